//! Whatever touches a plugin runs in a copy of this process, so that a plugin that crashes, exits,
//! stalls or prints harms nothing else. The tests run there too, so no number crosses over.

use std::fmt;
use std::marker::PhantomData;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, RwLock};
use std::time::Duration;

use anyhow::{Context, Result, anyhow};
use rngprobe_base::os::clock::{Deadline, TICK, Wait};
use rngprobe_base::os::{self, CopyExit, Outbox, ProcessCopy};
use serde::Serialize;
use serde::de::DeserializeOwned;

/// The calls into a plugin that have begun, those that have ended, and the latest.
type Calls = &'static [AtomicU64; 3];

/// Set in a copy, and read by the process that made it.
static CALLS: RwLock<Option<Calls>> = RwLock::new(None);

/// Those of copies that have ended. Shared memory is never given back, so they are used again.
static UNUSED_CALLS: Mutex<Vec<Calls>> = Mutex::new(Vec::new());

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
        let Some([begun, ended, latest]) = CALLS.read().ok().and_then(|calls| *calls) else {
            return call();
        };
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

const NO_PROCESS: &str = "cannot start a process for the plugin";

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

/// Work that is going on in a copy of this process, and will give a `T`.
pub struct Isolated<T> {
    copy: ProcessCopy,
    calls: Calls,
    watch: StallWatch,
    timeout: Duration,
    deadline: Deadline,
    is_out_of_time: bool,
    result: PhantomData<T>,
}

fn counts(calls: Calls) -> [u64; 3] {
    calls.each_ref().map(|counter| counter.load(Relaxed))
}

impl<T: Serialize + DeserializeOwned> Isolated<T> {
    /// Call this while no pool of threads is alive. `tidy_up` runs in the copy, after `work`.
    pub fn start(
        timeout: Duration,
        deadline: Deadline,
        work: impl FnOnce(&Outbox) -> Result<T>,
        tidy_up: fn(),
    ) -> Result<Self> {
        let unused = UNUSED_CALLS.lock().ok().and_then(|mut unused| unused.pop());
        let calls = unused.map_or_else(os::shared_counters, Ok)?;
        calls.iter().for_each(|counter| counter.store(0, Relaxed));
        let encoded = |outbox: &Outbox| {
            UNUSED_CALLS.lock().iter_mut().for_each(|unused| unused.clear());
            CALLS.write().iter_mut().for_each(|own| **own = Some(calls));
            let result = work(outbox).map_err(|error| format!("{error:#}"));
            rmp_serde::to_vec_named(&result).unwrap_or_default()
        };
        let copy = ProcessCopy::start(encoded, tidy_up).context(NO_PROCESS)?;
        let watch =
            StallWatch { counters: [0; 3], since_change: Wait::begin(), slowest: Duration::ZERO };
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
            let stalled = self.watch.stalled_for(counts(self.calls));
            // A slow plugin is let finish its call, since stopping it loses the results.
            self.is_out_of_time |=
                self.deadline.has_passed() && stalled >= GRACE.max(3 * self.watch.slowest);
            self.is_out_of_time || stalled > Duration::ZERO && stalled >= self.timeout
        };
        let exit = self.copy.poll(tick, on_message, has_stalled).context(NO_PROCESS).transpose()?;
        Some(exit.and_then(|exit| self.result_of(exit)))
    }

    pub fn wait(mut self) -> Result<T> {
        loop {
            if let Some(result) = self.poll(TICK, drop) {
                return result;
            }
        }
    }

    fn result_of(&self, exit: CopyExit) -> Result<T> {
        let ([begun, ended, latest], is_out_of_time) = (counts(self.calls), self.is_out_of_time);
        UNUSED_CALLS.lock().iter_mut().for_each(|unused| unused.push(self.calls));
        let place =
            PLACES.get(latest as usize).filter(|_| begun > ended).unwrap_or(&"between calls");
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
                let timeout = humantime::format_duration(self.timeout);
                format!("stalled {place} for {timeout} (--timeout allows longer)")
            }
        };
        Err(Crash { what, is_out_of_time }.into())
    }
}
