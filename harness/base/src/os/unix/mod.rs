//! Unix, where a plugin runs in a copy of this process.

#![allow(unsafe_code)]

mod children;
mod files;
mod fork;
mod memory;
mod signals;

pub use children::{end_group, shell, start_in_group};
pub use files::{into_file, open_without_waiting, readable, unbuffered, widen_pipe};
pub use fork::{ProcessCopy, take_standard_streams};
pub use memory::shared_counters;
pub(crate) use signals::on_interrupt;
