//! When to stop, and how long something has kept us waiting.

use std::io;
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use super::interrupt;

/// How often a wait wakes to look at the time and for signals.
pub const TICK: Duration = Duration::from_millis(50);

/// The moment at which work must stop. Ctrl-C or SIGTERM brings any deadline forward to now.
#[derive(Clone, Copy)]
pub struct Deadline(Moment);

#[derive(Clone, Copy)]
enum Moment {
    Never,
    At(Instant),
    /// So long after the clock has been started.
    Held(Duration, &'static OnceLock<Instant>),
}

impl Deadline {
    /// The deadline of work that has no limit of time, which only a signal stops.
    pub const NONE: Self = Self(Moment::Never);

    /// Returns the deadline that lies `time` from now, or [`Self::NONE`] if no time is given.
    pub fn after(time: Option<Duration>) -> Self {
        match time.and_then(|time| Instant::now().checked_add(time)) {
            Some(moment) => Self(Moment::At(moment)),
            None => Self::NONE,
        }
    }

    /// Returns a deadline whose `time` begins to run only at [`Self::start_clock`]. Its copies share
    /// that clock, whose few bytes are never freed.
    pub fn held(time: Option<Duration>) -> Self {
        match time {
            Some(time) => Self(Moment::Held(time, Box::leak(Box::default()))),
            None => Self::NONE,
        }
    }

    /// Lets the time of a held deadline run from now on.
    pub fn start_clock(self) {
        if let Moment::Held(_, started) = self.0 {
            started.get_or_init(Instant::now);
        }
    }

    /// Returns the time that is left, or None if no clock is running.
    #[inline]
    pub fn left(self) -> Option<Duration> {
        match self.0 {
            Moment::Never => None,
            Moment::At(moment) => Some(moment.saturating_duration_since(Instant::now())),
            Moment::Held(time, started) => Some(time.saturating_sub(started.get()?.elapsed())),
        }
    }

    /// Says whether the time has run out or a signal has come.
    #[inline]
    pub fn has_passed(self) -> bool {
        interrupt::has_come() || self.left() == Some(Duration::ZERO)
    }

    /// Returns [`io::ErrorKind::TimedOut`] once the deadline has passed, which is no fault of the
    /// source.
    #[inline]
    pub fn check(self) -> io::Result<()> {
        if self.has_passed() { Err(io::ErrorKind::TimedOut.into()) } else { Ok(()) }
    }
}

/// Measures a wait without the time in which this process was stopped, as by Ctrl-Z or a batch
/// system. The source was most likely stopped too, so that time is no stall.
pub struct Wait {
    waited: Duration,
    asked: Instant,
}

impl Wait {
    /// Starts to measure a wait now.
    pub fn begin() -> Self {
        Self { waited: Duration::ZERO, asked: Instant::now() }
    }

    /// Returns the length of the wait so far. Ask once a [`TICK`] or more often, since a longer gap
    /// is taken for a stop.
    pub fn elapsed(&mut self) -> Duration {
        let now = Instant::now();
        self.waited += (now - std::mem::replace(&mut self.asked, now)).min(2 * TICK);
        self.waited
    }
}
