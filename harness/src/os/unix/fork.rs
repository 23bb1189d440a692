//! Work in a copy of this process, which may crash or be killed with no harm to the original.

use std::fs::File;
use std::io::{self, PipeWriter, Read, Write};
use std::os::unix::process::ExitStatusExt;
use std::panic::{self, AssertUnwindSafe};
use std::process::ExitStatus;
use std::time::Duration;

use rustix::process::{self, Pid, Signal, WaitOptions};

use super::files::{into_file, readable, unbuffered};
use super::{children, signals};
use crate::os::outcome::CopyExit;

/// How long the copy may take to tidy up once it has sent its result.
const TIDYING: Duration = Duration::from_secs(1);

/// Does `work` and then `tidy_up` in a copy of this process, whose standard output is this one's
/// standard error and whose standard input is empty. `must_stop` is asked once a `tick` or more often.
///
/// No other thread may be holding a lock that `work` needs, since only this one is copied.
pub fn in_a_copy(
    work: impl FnOnce() -> Vec<u8>,
    tidy_up: fn(),
    tick: Duration,
    must_stop: impl FnMut() -> bool,
) -> io::Result<CopyExit> {
    children::prepare()?;
    let (reader, writer) = io::pipe()?;
    // SAFETY: the caller vouches for the locks, and the copy never returns from this function.
    let forked = unsafe { libc::fork() };
    if forked < 0 {
        return Err(io::Error::last_os_error());
    }
    let Some(copy) = Pid::from_raw(forked) else { be_the_copy(work, tidy_up, writer) };
    drop(writer);
    let exit = watch(copy, into_file(reader), tick, must_stop);
    children::end_groups_of(copy);
    exit
}

/// What a plugin prints goes to standard error, and it has nothing to read.
fn make_ready_for_plugin() -> io::Result<()> {
    // Rust's own handler would swallow a raised one.
    [libc::SIGSEGV, libc::SIGBUS].into_iter().for_each(signals::restore_default);
    rustix::stdio::dup2_stdout(io::stderr())?;
    Ok(rustix::stdio::dup2_stdin(File::open("/dev/null")?)?)
}

/// Standard input and output, which nothing else in this process can use from now on.
pub fn take_standard_streams() -> io::Result<[File; 2]> {
    let streams = [unbuffered(io::stdin())?, unbuffered(io::stdout())?];
    make_ready_for_plugin().map(|()| streams)
}

fn be_the_copy(work: impl FnOnce() -> Vec<u8>, tidy_up: fn(), mut writer: PipeWriter) -> ! {
    #[cfg(target_os = "linux")]
    let _ = process::set_parent_process_death_signal(Some(Signal::KILL));
    // gfortran holds back what goes to a file, and a crash would lose it.
    // SAFETY: the copy has no other thread yet.
    unsafe { libc::setenv(c"GFORTRAN_UNBUFFERED_PRECONNECTED".as_ptr(), c"y".as_ptr(), 0) };
    // SAFETY: a plain call, for which null means every stream of C's.
    let flush = || unsafe { libc::fflush(std::ptr::null_mut()) };
    let done = panic::catch_unwind(AssertUnwindSafe(|| {
        make_ready_for_plugin()?;
        let result = work();
        flush();
        writer.write_all(&(result.len() as u64).to_le_bytes())?;
        writer.write_all(&result).map(|()| tidy_up())
    }));
    flush();
    // SAFETY: a plain call. None of the original's exit handlers runs.
    unsafe { libc::_exit(if matches!(done, Ok(Ok(()))) { 0 } else { 2 }) }
}

/// The result, once all of it has come.
fn whole(received: &[u8]) -> Option<&[u8]> {
    let (length, result) = received.split_first_chunk()?;
    (u64::from_le_bytes(*length) == result.len() as u64).then_some(result)
}

fn watch(
    copy: Pid,
    mut reader: File,
    tick: Duration,
    mut must_stop: impl FnMut() -> bool,
) -> io::Result<CopyExit> {
    let (mut received, mut piece) = (Vec::new(), [0; 1 << 16]);
    let mut receive = |received: &mut Vec<u8>, limit| {
        let count = if readable(&reader, None, limit)?[0] { reader.read(&mut piece)? } else { 0 };
        received.extend(&piece[..count]);
        io::Result::Ok(count)
    };
    let (mut is_stopped, mut whole_since) = (false, None);
    // The end of the pipe cannot be waited for: a process that the copy started may hold it open.
    let status = loop {
        if let Some((_, status)) = process::waitpid(Some(copy), WaitOptions::NOHANG)? {
            break ExitStatus::from_raw(status.as_raw());
        }
        if receive(&mut received, tick)? == 0 {
            std::thread::sleep(Duration::from_micros(200));
        }
        let is_due = match whole(&received) {
            Some(_) => whole_since.get_or_insert_with(std::time::Instant::now).elapsed() >= TIDYING,
            None => must_stop(),
        };
        is_stopped |= is_due && process::kill_process(copy, Signal::KILL).is_ok();
    };
    while receive(&mut received, Duration::ZERO)? > 0 {}
    Ok(match whole(&received) {
        Some(result) => CopyExit::Returned(result.to_vec()),
        None if is_stopped => CopyExit::Stopped,
        None => CopyExit::Died(status),
    })
}
