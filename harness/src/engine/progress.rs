//! How far a run has got, or several together.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

pub struct Progress {
    pub numbers: u64,
    /// An estimate; None for a run with no end in sight.
    pub total: Option<u64>,
}

pub type Watcher<'a> = &'a (dyn Fn(Progress) + Sync);

/// Adds up the progress of several runs.
#[derive(Default)]
pub struct Joined(AtomicU64);

impl Joined {
    /// The watcher of one of the runs. It shows `watcher` the numbers of them all, out of `total`.
    pub fn part(&self, watcher: Watcher, total: Option<u64>) -> impl Fn(Progress) + Sync {
        let reached = AtomicU64::new(0);
        move |progress| {
            let step = progress.numbers - reached.swap(progress.numbers, Relaxed);
            watcher(Progress { numbers: self.0.fetch_add(step, Relaxed) + step, total });
        }
    }
}
