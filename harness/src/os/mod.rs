//! What the standard library lacks: waiting with a time limit, signals, and a process to crash in.

pub mod clock;
pub mod interrupt;
#[cfg(not(unix))]
mod other;
mod outcome;
#[cfg(unix)]
mod unix;

#[cfg(not(unix))]
pub use other::*;
pub use outcome::{Fate, ending};
#[cfg(unix)]
pub use unix::*;
