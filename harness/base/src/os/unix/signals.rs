//! The one handler of the signals that end a process.

use std::sync::OnceLock;

use libc::c_int;

static MAY_GO_ON: OnceLock<fn() -> bool> = OnceLock::new();
static BEFORE_DEATH: OnceLock<fn()> = OnceLock::new();

const INTERRUPTS: [c_int; 2] = [libc::SIGINT, libc::SIGTERM];

extern "C" fn handle(signal: c_int) {
    if INTERRUPTS.contains(&signal) && MAY_GO_ON.get().is_some_and(|may_go_on| may_go_on()) {
        return;
    }
    if let Some(clean_up) = BEFORE_DEATH.get() {
        clean_up();
    }
    restore_default(signal);
    // SAFETY: it may be called in a handler.
    unsafe { libc::raise(signal) };
}

fn install(signal: c_int) {
    // SAFETY: the handler reads a clock and atomics, sends signals, and takes no lock.
    unsafe { libc::signal(signal, handle as *const () as libc::sighandler_t) };
}

pub(crate) fn restore_default(signal: c_int) {
    // SAFETY: the default action is always valid.
    unsafe { libc::signal(signal, libc::SIG_DFL) };
}

/// SIG_DFL, SIG_IGN or a handler.
pub(crate) fn action(signal: c_int) -> libc::sighandler_t {
    // SAFETY: zeros are a valid `sigaction`, and with no new action the call only reads.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action);
        action.sa_sigaction
    }
}

/// Calls `may_go_on` at SIGINT and SIGTERM, and lets the signal end the process if it says no.
pub(crate) fn on_interrupt(may_go_on: fn() -> bool) {
    MAY_GO_ON.get_or_init(|| may_go_on);
    INTERRUPTS.into_iter().for_each(install);
}

/// Calls `clean_up` when a signal is about to end the process. One that is ignored, as under
/// nohup, stays ignored.
pub(crate) fn before_death(clean_up: fn()) {
    BEFORE_DEATH.get_or_init(|| clean_up);
    let fatal = INTERRUPTS.into_iter().chain([libc::SIGHUP, libc::SIGQUIT]);
    fatal.filter(|&signal| action(signal) == libc::SIG_DFL).for_each(install);
}
