#![allow(unsafe_code)]

use std::fs::{File, OpenOptions};
use std::io::{self, Read, Write};
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::fs::OpenOptionsExt;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::panic::{self, AssertUnwindSafe};
use std::path::Path;
use std::process::{Child, Command, ExitStatus};
use std::sync::atomic::AtomicU64;
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::retry_on_intr;
use rustix::mm::{MapFlags, ProtFlags, mmap_anonymous};
use rustix::process::{self, Pid, Signal, WaitOptions};

use super::Fate;

/// Without the standard handle's buffer.
pub fn unbuffered(handle: impl AsFd) -> io::Result<File> {
    handle.as_fd().try_clone_to_owned().map(File::from)
}

pub fn into_file(pipe: impl Into<OwnedFd>) -> File {
    File::from(pipe.into())
}

/// A named pipe would otherwise wait here for its writer, with no time limit.
pub fn open_without_waiting(path: &Path) -> io::Result<File> {
    OpenOptions::new().read(true).custom_flags(libc::O_NONBLOCK).open(path)
}

/// The usual 64 KiB stalls the producer whenever the reader is busy.
pub fn widen_pipe(_pipe: &File) {
    // This fails harmlessly on anything that is no pipe.
    #[cfg(target_os = "linux")]
    let _ = rustix::pipe::fcntl_setpipe_size(_pipe, 1 << 20);
}

/// Waits at most `limit` for either to have bytes or to end, and says which has.
pub fn readable(file: &File, other: Option<&File>, limit: Duration) -> io::Result<[bool; 2]> {
    let mut polled = [file, other.unwrap_or(file)].map(|file| PollFd::new(file, PollFlags::IN));
    let limit = Timespec::try_from(limit.min(Duration::from_secs(3600))).unwrap_or_default();
    retry_on_intr(|| poll(&mut polled, Some(&limit)))?;
    let [first, second] = polled.map(|polled| !polled.revents().is_empty());
    Ok([first, second && other.is_some()])
}

/// In a group of its own, so that all of a pipeline can be ended.
pub fn shell(line: &str) -> Command {
    let mut command = Command::new("sh");
    command.args(["-c", line]).process_group(0);
    command
}

/// Ends what [`shell`] started.
pub fn end_group(child: &mut Child) {
    // It may well have ended by itself.
    let _ = process::kill_process_group(Pid::from_child(child), Signal::KILL);
    let _ = child.wait();
}

/// Counters, all 0, that a copy made by [`in_a_copy`] shares with this process.
pub fn shared_counters<const N: usize>() -> io::Result<&'static [AtomicU64; N]> {
    let (size, access) = (size_of::<[AtomicU64; N]>(), ProtFlags::READ | ProtFlags::WRITE);
    // SAFETY: a new mapping is aligned and filled with zeros, and this one is never removed.
    unsafe { Ok(&*mmap_anonymous(std::ptr::null_mut(), size, access, MapFlags::SHARED)?.cast()) }
}

/// Calls `may_go_on` at SIGINT and SIGTERM, and lets the signal end the process if it says no.
pub fn on_interrupt(may_go_on: fn() -> bool) {
    static MAY_GO_ON: std::sync::OnceLock<fn() -> bool> = std::sync::OnceLock::new();
    extern "C" fn handle(signal: libc::c_int) {
        if !MAY_GO_ON.get().is_some_and(|may_go_on| may_go_on()) {
            // SAFETY: both may be called in a handler.
            unsafe {
                libc::signal(signal, libc::SIG_DFL);
                libc::raise(signal);
            }
        }
    }
    MAY_GO_ON.get_or_init(|| may_go_on);
    for signal in [libc::SIGINT, libc::SIGTERM] {
        // SAFETY: the handler reads a clock and atomics, and takes no lock.
        unsafe { libc::signal(signal, handle as *const () as libc::sighandler_t) };
    }
}

/// Does `work` in a copy of this process, whose standard output is this one's standard error and
/// whose standard input is empty. `must_stop` is asked at least ten times a second.
///
/// No other thread may be holding a lock that `work` needs, since only this one is copied.
pub fn in_a_copy(
    work: impl FnOnce() -> Vec<u8>,
    mut must_stop: impl FnMut() -> bool,
) -> io::Result<Fate> {
    let (reader, mut writer) = io::pipe()?;
    let nothing = File::open("/dev/null")?;
    // SAFETY: the caller vouches for the locks, and the copy never returns from this function.
    let forked = unsafe { libc::fork() };
    if forked < 0 {
        return Err(io::Error::last_os_error());
    }
    let Some(copy) = Pid::from_raw(forked) else {
        #[cfg(target_os = "linux")]
        let _ = process::set_parent_process_death_signal(Some(Signal::KILL));
        for signal in [libc::SIGSEGV, libc::SIGBUS] {
            // SAFETY: the default action is always valid. Rust's own handler would swallow a raised one.
            unsafe { libc::signal(signal, libc::SIG_DFL) };
        }
        let done = panic::catch_unwind(AssertUnwindSafe(|| {
            rustix::stdio::dup2_stdout(io::stderr())?;
            rustix::stdio::dup2_stdin(&nothing)?;
            let result = work();
            writer.write_all(&(result.len() as u64).to_le_bytes())?;
            writer.write_all(&result)
        }));
        // SAFETY: both are plain calls. What a plugin printed is flushed, and none of the original's
        // exit handlers runs.
        unsafe {
            libc::fflush(std::ptr::null_mut());
            libc::_exit(if matches!(done, Ok(Ok(()))) { 0 } else { 2 })
        }
    };
    drop(writer);
    let (mut reader, mut received, mut piece) = (into_file(reader), Vec::new(), [0; 1 << 16]);
    let mut receive = |limit| {
        let count = if readable(&reader, None, limit)?[0] { reader.read(&mut piece)? } else { 0 };
        received.extend(&piece[..count]);
        io::Result::Ok(count)
    };
    let mut is_stopped = false;
    // The end of the pipe cannot be waited for: a process that the copy started may hold it open.
    let status = loop {
        if let Some((_, status)) = process::waitpid(Some(copy), WaitOptions::NOHANG)? {
            break ExitStatus::from_raw(status.as_raw());
        }
        if receive(Duration::from_millis(100))? == 0 {
            std::thread::sleep(Duration::from_micros(200));
        }
        is_stopped |= must_stop() && process::kill_process(copy, Signal::KILL).is_ok();
    };
    while receive(Duration::ZERO)? > 0 {}
    Ok(match received.split_first_chunk() {
        Some((length, result)) if u64::from_le_bytes(*length) == result.len() as u64 => {
            Fate::Returned(result.to_vec())
        }
        _ if is_stopped => Fate::Stopped,
        _ => Fate::Died(status),
    })
}
