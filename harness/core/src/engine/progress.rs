//! How far a run has got, or several together.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use crate::results::Run;

pub struct Progress {
    pub numbers: u64,
    /// An estimate; None for a run with no end in sight.
    pub total: Option<u64>,
}

pub type OnProgress<'a> = &'a (dyn Fn(Progress) + Sync);

/// Is given the unfinished run each time its length has doubled.
pub type OnLook<'a> = Option<&'a (dyn Fn(Run) + Sync)>;

/// Adds up the progress of several runs.
#[derive(Default)]
pub struct CombinedProgress(AtomicU64);

impl CombinedProgress {
    /// The watcher of one of the runs. It shows `on_progress` the numbers of them all, out of `total`.
    pub fn part(&self, on_progress: OnProgress, total: Option<u64>) -> impl Fn(Progress) + Sync {
        let reached = AtomicU64::new(0);
        move |progress| {
            let step = progress.numbers - reached.swap(progress.numbers, Relaxed);
            on_progress(Progress { numbers: self.0.fetch_add(step, Relaxed) + step, total });
        }
    }
}
