//! Whatever touches a plugin runs in a copy of this process, so that a plugin that crashes, exits,
//! stalls or prints harms nothing else. The tests run there too, so no number crosses over.

use std::fmt;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::os::{self, Fate};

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
pub struct Crash(String);

impl fmt::Display for Crash {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "the plugin {}", self.0)
    }
}

impl std::error::Error for Crash {}

/// Call this while no pool of threads is alive.
pub fn isolated<T: Serialize + DeserializeOwned>(
    timeout: Duration,
    work: impl FnOnce() -> Result<T>,
) -> Result<T> {
    if CALLS.get().is_none() {
        let _ = CALLS.set(os::shared_counters()?);
    }
    let calls = CALLS.get().context("no counters")?;
    calls.iter().for_each(|counter| counter.store(0, Relaxed));
    let read = || calls.each_ref().map(|counter| counter.load(Relaxed));
    let mut last_change = (read(), Instant::now());
    let has_stalled = || {
        let now @ [begun, ended, _] = read();
        if now != last_change.0 {
            last_change = (now, Instant::now());
        }
        begun > ended && last_change.1.elapsed() >= timeout
    };
    let encoded = || {
        rmp_serde::to_vec_named(&work().map_err(|error| format!("{error:#}"))).unwrap_or_default()
    };
    let fate =
        os::in_a_copy(encoded, has_stalled).context("cannot start a process for the plugin")?;
    let [begun, ended, latest] = read();
    let place = PLACES.get(latest as usize).filter(|_| begun > ended).unwrap_or(&"between calls");
    match fate {
        Fate::Returned(bytes) => {
            let result: Result<T, String> =
                rmp_serde::from_slice(&bytes).context("the plugin garbled the results")?;
            result.map_err(|message| anyhow!(message))
        }
        Fate::Died(status) => Err(Crash(format!("{} {place}", os::ending(status))).into()),
        Fate::Stopped => {
            let timeout = humantime::format_duration(timeout);
            Err(Crash(format!("stalled {place} for {timeout} (--timeout allows longer)")).into())
        }
    }
}
