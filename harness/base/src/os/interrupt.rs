//! Ctrl-C, SIGTERM and the warnings of batch systems as a request to stop, which a copy of this
//! process hears too.

use std::io;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// What this process and its copies have heard.
struct Heard {
    began: Instant,
    /// 1 once a request to stop has been made.
    stops: &'static AtomicU64,
    /// The milliseconds from `began` to the first Ctrl-C or SIGTERM, plus 1.
    first: &'static AtomicU64,
}

static HEARD: OnceLock<Heard> = OnceLock::new();

/// How often Ctrl-C has been overheard.
static CTRL_C_COUNT: AtomicU64 = AtomicU64::new(0);

/// Some launchers send a signal twice at once, so only a later one means "now".
const INSISTING_AFTER_MS: u64 = 1000;

/// Lets a request to stop reach the copies that are made from now on.
pub fn prepare() -> io::Result<()> {
    if HEARD.get().is_none() {
        let [stops, first] = super::shared_counters()?;
        HEARD.get_or_init(|| Heard { began: Instant::now(), stops, first });
    }
    Ok(())
}

/// Takes the signals as a request to stop from now on. A later Ctrl-C or SIGTERM ends the process.
pub fn listen() -> io::Result<()> {
    prepare().map(|()| super::on_interrupt(may_go_on))
}

/// Makes the request without a signal, or takes it back.
pub fn request(stops: bool) {
    // If this fails for lack of memory, no work can begin either.
    let _ = prepare();
    if let Some(heard) = HEARD.get() {
        heard.stops.store(stops.into(), Relaxed);
        heard.first.store(0, Relaxed);
    }
}

/// Records a signal, and says whether the process may go on to stop in good order. It always may
/// after a warning, since the system repeats SIGXCPU every second. This runs in a signal handler.
fn may_go_on(is_warning: bool) -> bool {
    let Some(heard) = HEARD.get() else { return false };
    heard.stops.store(1, Relaxed);
    if is_warning {
        return true;
    }
    let now = heard.began.elapsed().as_millis() as u64 + 1;
    match heard.first.compare_exchange(0, now, Relaxed, Relaxed) {
        Ok(_) => true,
        Err(then) => now < then + INSISTING_AFTER_MS,
    }
}

/// Says whether a request to stop has been made.
#[inline]
pub fn has_come() -> bool {
    HEARD.get().is_some_and(|heard| heard.stops.load(Relaxed) > 0)
}

/// Says whether a request to stop has been made, or is made within `limit`.
pub fn comes_within(limit: Duration) -> bool {
    let began = Instant::now();
    while !has_come() && began.elapsed() < limit {
        std::thread::sleep(Duration::from_millis(1));
    }
    has_come()
}

/// Counts each Ctrl-C from now on, in a process that has its own handler. That is still called.
pub fn overhear_ctrl_c() {
    super::beside_ctrl_c_handler(|| _ = CTRL_C_COUNT.fetch_add(1, Relaxed));
}

/// Returns how often Ctrl-C has been overheard.
pub fn ctrl_c_count() -> u64 {
    CTRL_C_COUNT.load(Relaxed)
}
