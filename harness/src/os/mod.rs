//! What the standard library lacks: waiting with a time limit, signals, a process to crash in, and
//! the choice of vector instructions.

pub mod atomic_file;
pub mod clock;
pub mod interrupt;
#[cfg(not(unix))]
mod other;
mod outcome;
pub mod simd;
#[cfg(unix)]
mod unix;

#[cfg(not(unix))]
pub use other::*;
pub use outcome::{CopyExit, ending};
#[cfg(unix)]
pub use unix::*;
