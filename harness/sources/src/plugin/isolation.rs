//! Whatever touches a plugin runs in a copy of this process, so that a plugin that crashes, exits,
//! stalls or prints harms nothing else. The tests run there too, so no number crosses over.

use std::fmt;
use std::marker::PhantomData;
use std::time::Duration;

use anyhow::{Context, Result, anyhow};
use rngprobe_base::os::clock::{Deadline, TICK, Wait};
use rngprobe_base::os::{self, CopyExit, Outbox, ProcessCopy};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::calls::{CallCounters, CallCounts};

/// The error for a plugin that has crashed, exited or stalled.
#[derive(Clone, Debug)]
pub struct Crash {
    /// What the plugin did, in words that can follow "the plugin".
    pub(super) what: String,
    /// Whether the time ran out or a signal came before the stall was long enough to be an error.
    pub(crate) is_out_of_time: bool,
}

impl fmt::Display for Crash {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "the plugin {}", self.what)
    }
}

impl std::error::Error for Crash {}

/// How long a call may take once the run should have stopped, unless earlier calls were slow too.
pub(crate) const GRACE: Duration = Duration::from_millis(500);

const NO_PROCESS: &str = "cannot start a process for the plugin";

/// Follows the counters of the calls from outside the copy.
struct StallWatch {
    counts: CallCounts,
    since_change: Wait,
    /// The longest that a call has been seen to take and then return.
    slowest: Duration,
}

impl StallWatch {
    /// Returns how long the plugin has been within one call, given the latest `counts`.
    fn stalled_for(&mut self, counts: CallCounts) -> Duration {
        let waited = self.since_change.elapsed();
        if counts == self.counts {
            return if counts.is_within_call() { waited } else { Duration::ZERO };
        }
        if self.counts.is_within_call() {
            self.slowest = self.slowest.max(waited);
        }
        self.counts = counts;
        self.since_change = Wait::begin();
        Duration::ZERO
    }
}

/// Work that is going on in a copy of this process, and will give a `T`.
pub struct Isolated<T> {
    copy: ProcessCopy,
    calls: CallCounters,
    watch: StallWatch,
    timeout: Duration,
    deadline: Deadline,
    is_out_of_time: bool,
    result: PhantomData<T>,
}

impl<T: Serialize + DeserializeOwned> Isolated<T> {
    /// Begins `work` in a copy of this process, which runs `tidy_up` afterwards. Call this while no
    /// pool of threads is alive.
    pub(crate) fn start(
        timeout: Duration,
        deadline: Deadline,
        work: impl FnOnce(&Outbox) -> Result<T>,
        tidy_up: fn(),
    ) -> Result<Self> {
        let calls = CallCounters::new()?;
        let encoded = |outbox: &Outbox| {
            calls.use_in_this_copy();
            let result = work(outbox).map_err(|error| format!("{error:#}"));
            rmp_serde::to_vec_named(&result).unwrap_or_default()
        };
        let copy = ProcessCopy::start(encoded, tidy_up).context(NO_PROCESS)?;
        let watch = StallWatch {
            counts: CallCounts::default(),
            since_change: Wait::begin(),
            slowest: Duration::ZERO,
        };
        Ok(Self {
            copy,
            calls,
            watch,
            timeout,
            deadline,
            is_out_of_time: false,
            result: PhantomData,
        })
    }

    /// Waits for about a `tick` at most, and gives the result once the work has ended.
    pub fn poll(&mut self, tick: Duration, on_message: impl FnMut(Vec<u8>)) -> Option<Result<T>> {
        let has_stalled = || {
            let stalled = self.watch.stalled_for(self.calls.counts());
            // A slow plugin may finish its call, since stopping it loses the latest results.
            if self.deadline.has_passed() && stalled >= GRACE.max(3 * self.watch.slowest) {
                self.is_out_of_time = true;
            }
            self.is_out_of_time || (stalled > Duration::ZERO && stalled >= self.timeout)
        };
        match self.copy.poll(tick, on_message, has_stalled).context(NO_PROCESS) {
            Ok(None) => None,
            Ok(Some(exit)) => Some(self.result_of(exit)),
            Err(error) => Some(Err(error)),
        }
    }

    /// Waits until the work has ended, and gives its result.
    pub fn wait(mut self) -> Result<T> {
        loop {
            if let Some(result) = self.poll(TICK, drop) {
                return result;
            }
        }
    }

    /// Decodes what the work returned, or else describes the crash.
    fn result_of(&self, exit: CopyExit) -> Result<T> {
        let is_out_of_time = self.is_out_of_time;
        let place = self.calls.counts().place();
        self.calls.give_back();
        let what = match exit {
            CopyExit::Returned(bytes) => {
                let result: Result<T, String> =
                    rmp_serde::from_slice(&bytes).context("the plugin garbled the results")?;
                return result.map_err(|message| anyhow!(message));
            }
            CopyExit::Died(status) => format!("{} {place}", os::ending(status)),
            CopyExit::Stopped if is_out_of_time => {
                format!("had stalled {place}, so it was stopped")
            }
            CopyExit::Stopped => {
                let timeout = humantime::format_duration(self.timeout);
                format!("stalled {place} for {timeout} (--timeout allows longer)")
            }
        };
        Err(Crash { what, is_out_of_time }.into())
    }
}
