//! Files and pipes that are read with a time limit.

use std::fs::{File, OpenOptions};
use std::io;
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
use std::path::Path;
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::retry_on_intr;

/// Opens a standard stream again as a file, without the standard handle's buffer.
pub fn unbuffered(handle: impl AsFd) -> io::Result<File> {
    handle.as_fd().try_clone_to_owned().map(File::from)
}

/// Turns one end of a pipe into a file.
pub fn into_file(pipe: impl Into<OwnedFd>) -> File {
    File::from(pipe.into())
}

/// Opens a file for reading at once. A named pipe would otherwise wait here for its writer, with no
/// time limit.
pub fn open_without_waiting(path: &Path) -> io::Result<File> {
    OpenOptions::new().read(true).custom_flags(libc::O_NONBLOCK).open(path)
}

/// Enlarges a pipe's buffer if the system can. The usual 64 KiB stalls the producer whenever the
/// reader is busy.
pub fn widen_pipe(_pipe: &File) {
    // This fails harmlessly on anything that is no pipe.
    #[cfg(target_os = "linux")]
    let _ = rustix::pipe::fcntl_setpipe_size(_pipe, 1 << 20);
}

/// Waits at most `limit` for either to have bytes or to end, and says which has.
pub fn readable(file: &File, other: Option<&File>, limit: Duration) -> io::Result<[bool; 2]> {
    let mut polled = [file, other.unwrap_or(file)].map(|file| PollFd::new(file, PollFlags::IN));
    let limit = Timespec::try_from(limit).unwrap_or_default();
    retry_on_intr(|| poll(&mut polled, Some(&limit)))?;
    let [first, second] = polled.map(|polled| !polled.revents().is_empty());
    Ok([first, second && other.is_some()])
}

/// Says whether two paths lead to one file that exists.
pub fn is_same_file(one: &Path, other: &Path) -> bool {
    match (one.metadata(), other.metadata()) {
        (Ok(one), Ok(other)) => one.dev() == other.dev() && one.ino() == other.ino(),
        _ => false,
    }
}
