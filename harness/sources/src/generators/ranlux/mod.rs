//! The generators that are made of Lüscher's RANLUX.

mod james;
mod later;
mod leap;
mod recurrence;

pub(crate) use self::james::Ranlux;
pub(crate) use self::later::{Ranlux24, Ranlux48, RanluxPlusPlus};
