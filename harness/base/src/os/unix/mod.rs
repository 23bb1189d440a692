//! Unix, where a plugin runs in a copy of this process.

#![allow(unsafe_code)]

mod children;
mod files;
mod fork;
mod memory;
#[cfg(target_os = "linux")]
mod program;
mod signals;

pub use children::{end_group, shell, start_in_group, waits_for_terminal, was_asked_to_stop};
pub use files::{into_file, is_same_file, open_without_waiting, readable, unbuffered, widen_pipe};
pub use fork::{ProcessCopy, flush_c_streams, take_standard_streams};
pub(crate) use memory::prefer_huge_pages;
pub use memory::shared_counters;
#[cfg(target_os = "linux")]
pub use program::is_linked_into_program;
pub(crate) use signals::{beside_ctrl_c_handler, on_interrupt};
