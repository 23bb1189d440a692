//! How far a run has got, or several together.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use crate::results::Run;

/// How many numbers a run has read, and out of how many.
pub(crate) struct Progress {
    pub numbers: u64,
    /// An estimate of all that it will read, or None for a run with no end in sight.
    pub total: Option<u64>,
}

/// A function that is told the progress after each block.
pub(crate) type OnProgress<'a> = &'a (dyn Fn(Progress) + Sync);

/// A function that is given the unfinished run each time its length has doubled.
pub(crate) type OnLook<'a> = Option<&'a (dyn Fn(Run) + Sync)>;

/// Adds up the progress of several runs.
#[derive(Default)]
pub(crate) struct CombinedProgress(AtomicU64);

impl CombinedProgress {
    /// Returns the watcher for one of the runs. It shows `on_progress` the numbers of them all, out
    /// of `total`.
    pub(crate) fn part(
        &self,
        on_progress: OnProgress,
        total: Option<u64>,
    ) -> impl Fn(Progress) + Sync {
        let reached = AtomicU64::new(0);
        move |progress| {
            let before = reached.swap(progress.numbers, Relaxed);
            let step = progress.numbers - before;
            let numbers = self.0.fetch_add(step, Relaxed) + step;
            on_progress(Progress { numbers, total });
        }
    }
}
