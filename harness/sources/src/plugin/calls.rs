//! Counts the calls into a plugin, in memory that a copy of this process shares with the original.
//! That is how the original can tell a stall, and say where a crash happened.

use std::io;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, RwLock};

use rngprobe_base::os;

/// The counters of this process, which it has only if it is a copy.
static OWN: RwLock<Option<CallCounters>> = RwLock::new(None);

/// The counters of copies that have ended. Shared memory is never given back, so they are used
/// again.
static UNUSED: Mutex<Vec<CallCounters>> = Mutex::new(Vec::new());

/// A kind of call into a plugin.
#[derive(Clone, Copy)]
pub(crate) enum Call {
    Load,
    Create,
    Fill,
    Extension,
    Destroy,
}

/// What a message calls the place of each kind of [`Call`], in their order.
const PLACES: [&str; 5] =
    ["as it was loaded", "in create", "in fill", "in an extension", "in destroy"];

impl Call {
    /// Returns words that can follow "the plugin crashed" if it does so in this call.
    pub(crate) fn place(self) -> &'static str {
        PLACES[self as usize]
    }

    /// Makes `call` and counts it. Every call into a plugin goes through here.
    pub(crate) fn watched<T>(self, call: impl FnOnce() -> T) -> T {
        let own = OWN.read().ok().and_then(|own| *own);
        let Some(CallCounters { begun, ended, latest }) = own else { return call() };
        latest.store(self as u64, Relaxed);
        begun.fetch_add(1, Relaxed);
        let result = call();
        ended.fetch_add(1, Relaxed);
        result
    }
}

/// The counters that one copy writes and the original reads.
#[derive(Clone, Copy)]
pub(crate) struct CallCounters {
    begun: &'static AtomicU64,
    ended: &'static AtomicU64,
    /// The kind of the latest call, as its index in [`PLACES`].
    latest: &'static AtomicU64,
}

impl CallCounters {
    /// Returns counters at 0, which a copy that is made from now on shares.
    pub(crate) fn new() -> io::Result<Self> {
        if let Ok(mut unused) = UNUSED.lock()
            && let Some(counters) = unused.pop()
        {
            for counter in [counters.begun, counters.ended, counters.latest] {
                counter.store(0, Relaxed);
            }
            return Ok(counters);
        }
        let [begun, ended, latest] = os::shared_counters()?;
        Ok(Self { begun, ended, latest })
    }

    /// Counts this process's calls here from now on. Call this first thing in the copy.
    pub(crate) fn use_in_this_copy(self) {
        // The unused counters are still the original's to hand out.
        if let Ok(mut unused) = UNUSED.lock() {
            unused.clear();
        }
        if let Ok(mut own) = OWN.write() {
            *own = Some(self);
        }
    }

    /// Lets a later copy have these counters, now that theirs has ended.
    pub(crate) fn give_back(self) {
        if let Ok(mut unused) = UNUSED.lock() {
            unused.push(self);
        }
    }

    pub(crate) fn counts(self) -> CallCounts {
        CallCounts {
            begun: self.begun.load(Relaxed),
            ended: self.ended.load(Relaxed),
            latest: self.latest.load(Relaxed),
        }
    }
}

/// What the [`CallCounters`] held at one moment.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct CallCounts {
    begun: u64,
    ended: u64,
    latest: u64,
}

impl CallCounts {
    pub(crate) fn is_within_call(self) -> bool {
        self.begun > self.ended
    }

    /// Returns words that say where in the plugin the copy was.
    pub(crate) fn place(self) -> &'static str {
        match PLACES.get(self.latest as usize) {
            Some(place) if self.is_within_call() => place,
            _ => "between calls",
        }
    }
}
