//! Ctrl-C and SIGTERM as a request to stop, which a copy of this process hears too.

use std::io;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Instant;

/// When listening began, and the milliseconds from then to the first signal, plus 1.
static HEARD: OnceLock<(Instant, &AtomicU64)> = OnceLock::new();

/// Some launchers send a signal twice at once, so only a later one means "now".
const INSISTING_AFTER_MS: u64 = 1000;

pub fn listen() -> io::Result<()> {
    let [first] = super::shared_counters()?;
    if HEARD.set((Instant::now(), first)).is_ok() {
        super::on_interrupt(is_first);
    }
    Ok(())
}

/// Runs in a signal handler.
fn is_first() -> bool {
    HEARD.get().is_some_and(|(began, first)| {
        let now = began.elapsed().as_millis() as u64 + 1;
        first
            .compare_exchange(0, now, Relaxed, Relaxed)
            .map_or_else(|then| now < then + INSISTING_AFTER_MS, |_| true)
    })
}

pub fn has_come() -> bool {
    HEARD.get().is_some_and(|(_, first)| first.load(Relaxed) > 0)
}
