//! Work in a copy of this process, which may crash or be killed with no harm to the original.

use std::fs::File;
use std::io::{self, Read};
use std::os::unix::process::ExitStatusExt;
use std::panic::{self, AssertUnwindSafe};
use std::process::ExitStatus;
use std::time::{Duration, Instant};

use rustix::process::{self, Pid, Signal, WaitOptions};

use super::files::{into_file, readable, unbuffered};
use super::{children, signals};
use crate::os::messages::{Inbox, Outbox};
use crate::os::outcome::CopyExit;

/// How long the copy may take to tidy up once it has sent its result.
const TIDYING: Duration = Duration::from_secs(1);

/// A copy of this process, whose standard output is this one's standard error and whose standard
/// input is empty.
pub struct ProcessCopy {
    pid: Pid,
    reader: File,
    inbox: Inbox,
    /// When its result had come.
    finished: Option<Instant>,
    is_stopped: bool,
    has_ended: bool,
}

impl ProcessCopy {
    /// Makes a copy of this process, which does `work` and then `tidy_up`.
    ///
    /// No other thread may be holding a lock that `work` needs, since only this one is copied.
    pub fn start(work: impl FnOnce(&Outbox) -> Vec<u8>, tidy_up: fn()) -> io::Result<Self> {
        children::prepare()?;
        let (reader, writer) = io::pipe()?;
        // The copy would write again whatever is waiting in these buffers.
        flush_c_streams();
        // SAFETY: the caller vouches for the locks, and the copy never returns from this function.
        let forked = unsafe { libc::fork() };
        if forked < 0 {
            return Err(io::Error::last_os_error());
        }
        let Some(pid) = Pid::from_raw(forked) else {
            be_the_copy(work, tidy_up, Outbox::new(writer))
        };
        let (reader, inbox) = (into_file(reader), Inbox::default());
        Ok(Self { pid, reader, inbox, finished: None, is_stopped: false, has_ended: false })
    }

    /// Says whether anything came within `limit`.
    fn receive(&mut self, limit: Duration) -> io::Result<bool> {
        let mut piece = [0; 1 << 16];
        let is_ready = readable(&self.reader, None, limit)?[0];
        let count = if is_ready { self.reader.read(&mut piece)? } else { 0 };
        self.inbox.add(&piece[..count]);
        Ok(count > 0)
    }

    /// Waits for about a `tick` at most, and gives its end once that has come.
    pub fn poll(
        &mut self,
        tick: Duration,
        on_message: impl FnMut(Vec<u8>),
        must_stop: impl FnOnce() -> bool,
    ) -> io::Result<Option<CopyExit>> {
        // The end of the pipe cannot be waited for: a process that the copy started may hold it
        // open.
        let ended = process::waitpid(Some(self.pid), WaitOptions::NOHANG)?;
        self.has_ended = ended.is_some();
        let began = Instant::now();
        if self.has_ended {
            while self.receive(Duration::ZERO)? {}
        } else if self.receive(tick)? {
            while began.elapsed() < tick && self.inbox.is_within_message() && self.receive(tick)? {}
        } else {
            std::thread::sleep(Duration::from_micros(200));
        }
        self.inbox.messages.drain(..).for_each(on_message);
        let Some((_, status)) = ended else {
            let is_due = match self.inbox.result {
                Some(_) => self.finished.get_or_insert_with(Instant::now).elapsed() >= TIDYING,
                None => must_stop(),
            };
            self.is_stopped |= is_due && process::kill_process(self.pid, Signal::KILL).is_ok();
            return Ok(None);
        };
        Ok(Some(match self.inbox.result.take() {
            Some(result) => CopyExit::Returned(result),
            None if self.is_stopped => CopyExit::Stopped,
            None => CopyExit::Died(ExitStatus::from_raw(status.as_raw())),
        }))
    }
}

impl Drop for ProcessCopy {
    fn drop(&mut self) {
        if !self.has_ended && process::kill_process(self.pid, Signal::KILL).is_ok() {
            let _ = process::waitpid(Some(self.pid), WaitOptions::empty());
        }
        children::end_groups_of(self.pid);
    }
}

/// What a plugin prints goes to standard error, and it has nothing to read.
fn make_ready_for_plugin() -> io::Result<()> {
    // Rust's own handler would swallow a raised one.
    [libc::SIGSEGV, libc::SIGBUS].into_iter().for_each(signals::restore_default);
    rustix::stdio::dup2_stdout(io::stderr())?;
    Ok(rustix::stdio::dup2_stdin(File::open("/dev/null")?)?)
}

/// Returns standard input and output as files, which nothing else in this process can use from now
/// on.
pub fn take_standard_streams() -> io::Result<[File; 2]> {
    let streams = [unbuffered(io::stdin())?, unbuffered(io::stdout())?];
    make_ready_for_plugin().map(|()| streams)
}

/// Writes out what C code has printed so far.
pub fn flush_c_streams() {
    // SAFETY: a plain call, for which null means every stream.
    unsafe { libc::fflush(std::ptr::null_mut()) };
}

fn be_the_copy(work: impl FnOnce(&Outbox) -> Vec<u8>, tidy_up: fn(), outbox: Outbox) -> ! {
    #[cfg(target_os = "linux")]
    let _ = process::set_parent_process_death_signal(Some(Signal::KILL));
    // gfortran holds back what goes to a file, and a crash would lose it.
    // SAFETY: the copy has no other thread yet.
    unsafe { libc::setenv(c"GFORTRAN_UNBUFFERED_PRECONNECTED".as_ptr(), c"y".as_ptr(), 0) };
    let done = panic::catch_unwind(AssertUnwindSafe(|| {
        make_ready_for_plugin()?;
        let result = work(&outbox);
        flush_c_streams();
        outbox.send_result(&result).map(|()| tidy_up())
    }));
    flush_c_streams();
    // SAFETY: a plain call. None of the original's exit handlers runs.
    unsafe { libc::_exit(if matches!(done, Ok(Ok(()))) { 0 } else { 2 }) }
}
