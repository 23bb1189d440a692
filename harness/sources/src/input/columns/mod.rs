//! Which columns of a table hold the values, whether the table is a text or an array.

mod choice;
mod column;
mod copies;
mod trial;

pub(crate) use self::choice::{asked_column, in_words, value_columns};
pub(crate) use self::column::{Column, is_index};
