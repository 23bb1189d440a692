//! Ctrl-C and SIGTERM as a request to stop, which a copy of this process hears too.

use std::io;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Instant;

/// When listening began, and the milliseconds from then to the first signal, plus 1.
static HEARD: OnceLock<(Instant, &AtomicU64)> = OnceLock::new();

/// Some launchers send a signal twice at once, so only a later one means "now".
const INSISTING_AFTER_MS: u64 = 1000;

/// Lets [`request`] reach the copies that are made from now on.
pub fn prepare() -> io::Result<()> {
    if HEARD.get().is_none() {
        let [first] = super::shared_counters()?;
        HEARD.get_or_init(|| (Instant::now(), first));
    }
    Ok(())
}

/// Takes Ctrl-C and SIGTERM as a request to stop from now on. A later one ends the process.
pub fn listen() -> io::Result<()> {
    prepare().map(|()| super::on_interrupt(is_first))
}

/// Makes the request without a signal, or takes it back.
pub fn request(stops: bool) {
    if let Some((_, first)) = HEARD.get() {
        first.store(stops.into(), Relaxed);
    }
}

/// Records a signal, and says whether it is the first or came together with that. This runs in a
/// signal handler.
fn is_first() -> bool {
    let Some((began, first)) = HEARD.get() else { return false };
    let now = began.elapsed().as_millis() as u64 + 1;
    match first.compare_exchange(0, now, Relaxed, Relaxed) {
        Ok(_) => true,
        Err(then) => now < then + INSISTING_AFTER_MS,
    }
}

/// Says whether a request to stop has been made.
#[inline]
pub fn has_come() -> bool {
    HEARD.get().is_some_and(|(_, first)| first.load(Relaxed) > 0)
}
