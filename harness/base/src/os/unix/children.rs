//! The programs that this process starts, none of which may outlive it.
//!
//! Each has a process group of its own, so that all of a pipeline can be ended. Ctrl-C therefore
//! does not reach it, and the groups are listed here to be ended from the signal handler.

use std::io;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Command, ExitStatus};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rustix::process::{self, Pid, Signal, WaitId, WaitIdOptions};

use super::memory::shared_counters;
use super::signals;

/// Each is 0, or a group in its low half and the process that started it in its high half. There
/// are more than the streams and threads that any command has open.
static GROUPS: OnceLock<&[AtomicU64; 4096]> = OnceLock::new();

/// Call this before starting any process.
pub(crate) fn prepare() -> io::Result<()> {
    if GROUPS.get().is_none() && GROUPS.set(shared_counters()?).is_ok() {
        // Some launchers pass this on, and the system then throws away each child's exit status.
        if signals::action(libc::SIGCHLD) == libc::SIG_IGN {
            signals::restore_default(libc::SIGCHLD);
        }
        signals::before_death(|| end_listed(|_| true));
    }
    Ok(())
}

fn entries() -> impl Iterator<Item = &'static AtomicU64> {
    GROUPS.get().into_iter().copied().flatten()
}

/// Runs in a signal handler too.
fn end_listed(is_chosen: impl Fn(u64) -> bool) {
    for cell in entries().filter(|cell| is_chosen(cell.load(Relaxed))) {
        if let Some(group) = Pid::from_raw(cell.swap(0, Relaxed) as i32) {
            // It may well have ended by itself.
            let _ = process::kill_process_group(group, Signal::KILL);
        }
    }
}

/// Returns the command that has the system's shell run `line`.
pub fn shell(line: &str) -> Command {
    let mut shell = Command::new("sh");
    shell.args(["-c", line]);
    shell
}

/// Starts `command` so that [`end_group`] can end it together with all that it starts.
pub fn start_in_group(mut command: Command) -> io::Result<Child> {
    prepare()?;
    let child = command.process_group(0).spawn()?;
    let entry = u64::from(std::process::id()) << 32 | u64::from(child.id());
    entries().any(|cell| cell.compare_exchange(0, entry, Relaxed, Relaxed).is_ok());
    Ok(child)
}

/// Ends what [`start_in_group`] started.
pub fn end_group(child: &mut Child) {
    end_listed(|entry| entry as u32 == child.id());
    // The list may have been full.
    let _ = process::kill_process_group(Pid::from_child(child), Signal::KILL);
    let _ = child.wait();
}

/// Ends what a copy of this process, now dead, had started.
pub(crate) fn end_groups_of(copy: Pid) {
    end_listed(|entry| (entry >> 32) as i32 == copy.as_raw_pid());
}

/// Says whether the system has stopped `child` for using the terminal, which only the process group
/// in the foreground may do.
pub fn waits_for_terminal(child: &Child) -> bool {
    let options = WaitIdOptions::STOPPED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
    match process::waitid(WaitId::Pid(Pid::from_child(child)), options) {
        Ok(Some(status)) => matches!(status.stopping_signal(), Some(libc::SIGTTIN | libc::SIGTTOU)),
        _ => false,
    }
}

/// Says whether a process was ended by a signal that asks to stop. A shell whose command was ended
/// in that way exits with 128 more than the signal.
pub fn was_asked_to_stop(status: ExitStatus) -> bool {
    status.signal().or(status.code().map(|code| code - 128)).is_some_and(signals::asks_to_stop)
}
