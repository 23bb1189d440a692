//! Files, pipes and programs: finding out what form their numbers are in, and reading them once.

mod bytes;
mod columns;
mod detect;
mod layout;
mod misread;
mod npy;
mod numerals;
mod origin;
mod other_reading;
mod raw;
mod real_form;
#[cfg(test)]
mod table_tests;
#[cfg(test)]
mod tests;
mod text;
mod unpack;

pub(crate) use self::detect::open;
pub(crate) use self::layout::{KEYS, Layout, Raw};
pub(crate) use self::origin::{Input, WaitLimits};
