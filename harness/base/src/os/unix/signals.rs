//! The handlers of the signals that end a process.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use libc::c_int;

static MAY_GO_ON: OnceLock<fn(bool) -> bool> = OnceLock::new();
static BEFORE_DEATH: OnceLock<fn()> = OnceLock::new();
static OVERHEAR: OnceLock<fn()> = OnceLock::new();
/// The address of the handler of SIGINT that [`overhear`] has taken the place of.
static OVERHEARD: AtomicUsize = AtomicUsize::new(0);

const INTERRUPTS: [c_int; 2] = [libc::SIGINT, libc::SIGTERM];

/// What batch systems send some time before they end a job.
const WARNINGS: [c_int; 3] = [libc::SIGUSR1, libc::SIGUSR2, libc::SIGXCPU];

pub(crate) fn asks_to_stop(signal: c_int) -> bool {
    INTERRUPTS.contains(&signal) || WARNINGS.contains(&signal)
}

extern "C" fn handle(signal: c_int) {
    let is_warning = WARNINGS.contains(&signal);
    if asks_to_stop(signal) && MAY_GO_ON.get().is_some_and(|may_go_on| may_go_on(is_warning)) {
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

fn whole_action(signal: c_int) -> libc::sigaction {
    // SAFETY: zeros are a valid `sigaction`, and with no new action the call only reads.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action);
        action
    }
}

/// SIG_DFL, SIG_IGN or a handler.
pub(crate) fn action(signal: c_int) -> libc::sighandler_t {
    whole_action(signal).sa_sigaction
}

/// Calls `may_go_on` at each signal that asks to stop, and lets that end the process if it says no.
/// It is told whether the signal is only a warning. One that is ignored stays ignored.
pub(crate) fn on_interrupt(may_go_on: fn(bool) -> bool) {
    MAY_GO_ON.get_or_init(|| may_go_on);
    for signal in INTERRUPTS.into_iter().chain(WARNINGS) {
        if action(signal) != libc::SIG_IGN {
            install(signal);
        }
    }
}

/// Calls `clean_up` when a signal is about to end the process. One that is ignored, as under
/// nohup, stays ignored.
pub(crate) fn before_death(clean_up: fn()) {
    BEFORE_DEATH.get_or_init(|| clean_up);
    let fatal = INTERRUPTS.into_iter().chain(WARNINGS).chain([libc::SIGHUP, libc::SIGQUIT]);
    fatal.filter(|&signal| action(signal) == libc::SIG_DFL).for_each(install);
}

extern "C" fn overhear(signal: c_int) {
    if let Some(note) = OVERHEAR.get() {
        note();
    }
    // SAFETY: the address of a plain handler was stored before this one was installed.
    let own = unsafe { std::mem::transmute::<usize, extern "C" fn(c_int)>(OVERHEARD.load(SeqCst)) };
    own(signal);
}

/// Calls `note` at SIGINT, and then the handler that the process has. If it has no plain handler,
/// nothing changes.
pub(crate) fn beside_ctrl_c_handler(note: fn()) {
    OVERHEAR.get_or_init(|| note);
    let ours = overhear as *const () as libc::sighandler_t;
    let mut action = whole_action(libc::SIGINT);
    let is_plain = action.sa_flags & libc::SA_SIGINFO == 0;
    if is_plain && ![libc::SIG_DFL, libc::SIG_IGN, ours].contains(&action.sa_sigaction) {
        OVERHEARD.store(action.sa_sigaction, SeqCst);
        action.sa_sigaction = ours;
        // SAFETY: the action is the one that was in force, with a handler of the same type.
        unsafe { libc::sigaction(libc::SIGINT, &action, std::ptr::null_mut()) };
    }
}
