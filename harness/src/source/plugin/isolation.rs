//! Whatever touches a plugin runs in a copy of this process, so that a plugin that crashes, exits,
//! stalls or prints harms nothing else. The tests run there too, so no number crosses over.

use std::fmt;
use std::sync::OnceLock;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use anyhow::{Context, Result, anyhow};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::os::clock::{Deadline, TICK, Wait};
use crate::os::{self, CopyExit};

/// The calls into a plugin that have begun, those that have ended, and the latest.
static CALLS: OnceLock<&[AtomicU64; 3]> = OnceLock::new();

#[derive(Clone, Copy)]
pub enum Call {
    Load,
    Create,
    Fill,
    Extension,
    Destroy,
}

const PLACES: [&str; 5] =
    ["as it was loaded", "in create", "in fill", "in an extension", "in destroy"];

impl Call {
    pub fn place(self) -> &'static str {
        PLACES[self as usize]
    }

    /// Every call into a plugin goes through here.
    pub fn watched<T>(self, call: impl FnOnce() -> T) -> T {
        let Some([begun, ended, latest]) = CALLS.get() else { return call() };
        latest.store(self as u64, Relaxed);
        begun.fetch_add(1, Relaxed);
        let result = call();
        ended.fetch_add(1, Relaxed);
        result
    }
}

/// A plugin crashed, exited or stalled.
#[derive(Clone, Debug)]
pub struct Crash {
    pub(super) what: String,
    /// Whether the time ran out or a signal came before the stall was long enough to be an error.
    pub is_out_of_time: bool,
}

impl fmt::Display for Crash {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "the plugin {}", self.what)
    }
}

impl std::error::Error for Crash {}

/// How long a call may take once the run should have stopped, unless earlier calls were slow too.
pub const GRACE: Duration = Duration::from_millis(500);

/// Follows the counters of the calls from outside the copy.
struct StallWatch {
    counters: [u64; 3],
    since_change: Wait,
    /// The longest that a call has been seen to take and then return.
    slowest: Duration,
}

impl StallWatch {
    /// How long the plugin has been within one call.
    fn stalled_for(&mut self, counters @ [begun, ended, _]: [u64; 3]) -> Duration {
        let waited = self.since_change.elapsed();
        if counters == self.counters {
            return if begun > ended { waited } else { Duration::ZERO };
        }
        if self.counters[0] > self.counters[1] {
            self.slowest = self.slowest.max(waited);
        }
        (self.counters, self.since_change) = (counters, Wait::begin());
        Duration::ZERO
    }
}

/// Call this while no pool of threads is alive. `tidy_up` runs in the copy, after `work`.
pub fn isolated<T: Serialize + DeserializeOwned>(
    timeout: Duration,
    deadline: Deadline,
    work: impl FnOnce() -> Result<T>,
    tidy_up: fn(),
) -> Result<T> {
    if CALLS.get().is_none() {
        let _ = CALLS.set(os::shared_counters()?);
    }
    let calls = CALLS.get().context("no counters")?;
    calls.iter().for_each(|counter| counter.store(0, Relaxed));
    let read = || calls.each_ref().map(|counter| counter.load(Relaxed));
    let mut watch =
        StallWatch { counters: read(), since_change: Wait::begin(), slowest: Duration::ZERO };
    let mut is_out_of_time = false;
    let has_stalled = || {
        let stalled = watch.stalled_for(read());
        // A slow plugin is let finish its call, since stopping it loses the results.
        is_out_of_time |= deadline.has_passed() && stalled >= GRACE.max(3 * watch.slowest);
        is_out_of_time || stalled > Duration::ZERO && stalled >= timeout
    };
    let encoded = || {
        rmp_serde::to_vec_named(&work().map_err(|error| format!("{error:#}"))).unwrap_or_default()
    };
    let exit = os::in_a_copy(encoded, tidy_up, TICK, has_stalled)
        .context("cannot start a process for the plugin")?;
    let [begun, ended, latest] = read();
    let place = PLACES.get(latest as usize).filter(|_| begun > ended).unwrap_or(&"between calls");
    let what = match exit {
        CopyExit::Returned(bytes) => {
            let result: Result<T, String> =
                rmp_serde::from_slice(&bytes).context("the plugin garbled the results")?;
            return result.map_err(|message| anyhow!(message));
        }
        CopyExit::Died(status) => format!("{} {place}", os::ending(status)),
        CopyExit::Stopped if is_out_of_time => {
            format!("had stalled {place}, so it was stopped and its tests have no results")
        }
        CopyExit::Stopped => {
            let timeout = humantime::format_duration(timeout);
            format!("stalled {place} for {timeout} (--timeout allows longer)")
        }
    };
    Err(Crash { what, is_out_of_time }.into())
}
