//! Windows, where a plugin runs in this process.

#![allow(unsafe_code)]

mod children;
mod files;

use std::io;
use std::sync::OnceLock;
use std::sync::atomic::AtomicU64;
use std::time::Duration;

use windows_sys::Win32::System::Console::SetConsoleCtrlHandler;
use windows_sys::core::BOOL;

pub use self::children::{end_group, shell, start_in_group, waits_for_terminal, was_asked_to_stop};
pub use self::files::{
    into_file, is_same_file, open_without_waiting, readable, take_standard_streams, unbuffered,
    widen_pipe,
};
use super::messages::Outbox;
use super::outcome::CopyExit;

static MAY_GO_ON: OnceLock<fn(bool) -> bool> = OnceLock::new();

/// Returns counters, all 0, that last as long as the process. There is no copy to share them with.
pub fn shared_counters<const N: usize>() -> io::Result<&'static [AtomicU64; N]> {
    Ok(Box::leak(Box::new([const { AtomicU64::new(0) }; N])))
}

/// Calls `may_go_on` at Ctrl-C, and lets that end the process if it says no.
pub(crate) fn on_interrupt(may_go_on: fn(bool) -> bool) {
    extern "system" fn handle(_event: u32) -> BOOL {
        MAY_GO_ON.get().is_some_and(|may_go_on| may_go_on(false)).into()
    }
    MAY_GO_ON.get_or_init(|| may_go_on);
    // SAFETY: the handler lasts as long as the process.
    unsafe { SetConsoleCtrlHandler(Some(handle), 1) };
}

/// Calls `note` at Ctrl-C, and then the handlers that the process has.
pub(crate) fn beside_ctrl_c_handler(note: fn()) {
    static NOTE: OnceLock<fn()> = OnceLock::new();
    extern "system" fn overhear(_event: u32) -> BOOL {
        if let Some(note) = NOTE.get() {
            note();
        }
        false.into()
    }
    if NOTE.set(note).is_ok() {
        // SAFETY: the handler lasts as long as the process.
        unsafe { SetConsoleCtrlHandler(Some(overhear), 1) };
    }
}

/// Stands in for a copy of this process. The work is done before it has started.
pub struct ProcessCopy(Vec<u8>);

impl ProcessCopy {
    /// Does `work` here and now, and keeps what it returns.
    pub fn start(work: impl FnOnce(&Outbox) -> Vec<u8>, _tidy_up: fn()) -> io::Result<Self> {
        Ok(Self(work(&Outbox::new(io::sink()))))
    }

    /// Gives what the work returned, without waiting.
    pub fn poll(
        &mut self,
        _tick: Duration,
        _on_message: impl FnMut(Vec<u8>),
        _must_stop: impl FnOnce() -> bool,
    ) -> io::Result<Option<CopyExit>> {
        Ok(Some(CopyExit::Returned(std::mem::take(&mut self.0))))
    }
}

/// Huge pages need a privilege here, so they are done without.
pub(crate) fn prefer_huge_pages<T>(_memory: &mut [T]) {}

/// Does nothing, since each library may have a C runtime of its own here.
pub fn flush_c_streams() {}
