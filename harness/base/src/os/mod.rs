//! What the standard library lacks: waiting with a time limit, signals, a process to crash in, and
//! the choice of vector instructions.

pub mod atomic_file;
pub mod big_table;
pub mod clock;
pub mod interrupt;
mod messages;
mod outcome;
pub mod own_command;
pub mod simd;
#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

pub use messages::Outbox;
pub use outcome::{CopyExit, ending};
#[cfg(unix)]
pub use unix::*;
#[cfg(windows)]
pub use windows::*;
