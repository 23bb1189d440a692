//! Elsewhere than on Unix, reads have no time limit and a plugin runs in this process.

use std::fs::File;
use std::io;
use std::os::windows::io::{AsHandle, OwnedHandle};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::atomic::AtomicU64;
use std::time::Duration;

use super::outcome::CopyExit;

pub fn unbuffered(handle: impl AsHandle) -> io::Result<File> {
    handle.as_handle().try_clone_to_owned().map(File::from)
}

pub fn into_file(pipe: impl Into<OwnedHandle>) -> File {
    File::from(pipe.into())
}

pub fn open_without_waiting(path: &Path) -> io::Result<File> {
    File::open(path)
}

pub fn widen_pipe(_pipe: &File) {}

pub fn readable(_file: &File, _other: Option<&File>, _limit: Duration) -> io::Result<[bool; 2]> {
    Ok([true, false])
}

pub fn start_group(line: &str) -> io::Result<Child> {
    let mut shell = Command::new("cmd");
    shell.args(["/C", line]);
    shell.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()
}

pub fn end_group(child: &mut Child) {
    // It may well have ended by itself.
    let _ = child.kill();
    let _ = child.wait();
}

pub fn shared_counters<const N: usize>() -> io::Result<&'static [AtomicU64; N]> {
    Ok(Box::leak(Box::new([const { AtomicU64::new(0) }; N])))
}

pub fn on_interrupt(_may_go_on: fn() -> bool) {}

pub fn in_a_copy(
    work: impl FnOnce() -> Vec<u8>,
    _tidy_up: fn(),
    _tick: Duration,
    _must_stop: impl FnMut() -> bool,
) -> io::Result<CopyExit> {
    Ok(CopyExit::Returned(work()))
}
