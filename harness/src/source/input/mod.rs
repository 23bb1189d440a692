//! Files, pipes and programs: finding out what form their numbers are in, and reading them once.

mod bytes;
mod detect;
mod hints;
mod layout;
mod npy;
mod numerals;
mod raw;
#[cfg(test)]
mod tests;
mod text;

pub use self::bytes::{Input, WaitLimits};
pub use self::detect::open;
pub use self::layout::{KEYS, Layout, Raw};
