//! Files and pipes that are read with a time limit.

use std::fs::File;
use std::io;
use std::os::windows::io::{AsHandle, AsRawHandle, OwnedHandle};
use std::path::Path;
use std::ptr::null_mut;
use std::time::{Duration, Instant};

use windows_sys::Win32::System::Pipes::PeekNamedPipe;

/// Opens a standard stream again as a file, without the standard handle's buffer.
pub fn unbuffered(handle: impl AsHandle) -> io::Result<File> {
    handle.as_handle().try_clone_to_owned().map(File::from)
}

/// Returns standard input and output as files.
pub fn take_standard_streams() -> io::Result<[File; 2]> {
    Ok([unbuffered(io::stdin())?, unbuffered(io::stdout())?])
}

/// Turns one end of a pipe into a file.
pub fn into_file(pipe: impl Into<OwnedHandle>) -> File {
    File::from(pipe.into())
}

/// Opens a file for reading, which on Windows never waits for a writer.
pub fn open_without_waiting(path: &Path) -> io::Result<File> {
    File::open(path)
}

/// Does nothing, since Windows cannot enlarge the buffer of a pipe that exists.
pub fn widen_pipe(_pipe: &File) {}

/// The call fails on a pipe that has ended and on anything that is no pipe, and neither would wait.
fn is_ready(file: &File) -> bool {
    let mut waiting = 0;
    // SAFETY: the handle is open, and nothing is written but the count.
    let is_open_pipe = unsafe {
        PeekNamedPipe(file.as_raw_handle(), null_mut(), 0, null_mut(), &mut waiting, null_mut())
    };
    is_open_pipe == 0 || waiting > 0
}

/// Waits at most `limit` for either to have bytes or to end, and says which has. Pipes cannot be
/// waited on together, so they are asked in turn.
pub fn readable(file: &File, other: Option<&File>, limit: Duration) -> io::Result<[bool; 2]> {
    /// A sleep lasts a millisecond or more, which a busy producer should not have to wait.
    const BUSY: Duration = Duration::from_millis(2);
    let began = Instant::now();
    loop {
        let ready = [is_ready(file), other.is_some_and(is_ready)];
        match began.elapsed() {
            waited if ready != [false; 2] || waited >= limit => return Ok(ready),
            waited if waited < BUSY => std::thread::yield_now(),
            _ => std::thread::sleep(Duration::from_millis(1)),
        }
    }
}

/// Says whether two paths lead to one file that exists.
pub fn is_same_file(one: &Path, other: &Path) -> bool {
    match (one.canonicalize(), other.canonicalize()) {
        (Ok(one), Ok(other)) => one == other,
        _ => false,
    }
}
