//! When runs go side by side, the threads of those that have finished help the others.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use rayon::Scope;

use super::threads::Pool;

/// Counts the threads that no run is using. The counter may be shared between processes.
#[derive(Clone, Copy)]
pub(crate) struct SpareThreads<'a>(pub &'a AtomicU64);

impl SpareThreads<'_> {
    pub(crate) fn add(self, threads: usize) {
        self.0.fetch_add(threads as u64, Relaxed);
    }

    /// Takes a thread from the count, and says whether there was one.
    fn take_one(self) -> bool {
        self.0.fetch_update(Relaxed, Relaxed, |count| count.checked_sub(1)).is_ok()
    }
}

/// The threads that help one run: the rest of its own pool, and any that it has borrowed.
pub(super) struct Helpers<'a> {
    spare: Option<SpareThreads<'a>>,
    borrowed: usize,
    /// The pool with a thread for each helper, which is made only once the run has borrowed.
    pool: Option<Pool>,
}

impl<'a> Helpers<'a> {
    pub(super) fn new(spare: Option<SpareThreads<'a>>) -> Self {
        Self { spare, borrowed: 0, pool: None }
    }

    pub(super) fn count(&self) -> usize {
        rayon::current_num_threads() - 1 + self.borrowed
    }

    pub(super) fn can_grow(&self) -> bool {
        self.spare.is_some_and(|spare| spare.0.load(Relaxed) > 0)
    }

    /// Borrows one more thread if any is spare. One that cannot be started is done without.
    pub(super) fn grow(&mut self) {
        let Some(spare) = self.spare else { return };
        if !spare.take_one() {
            return;
        }
        if let Ok(pool) = Pool::new(self.count() + 1) {
            self.pool = Some(pool);
            self.borrowed += 1;
        }
    }

    /// Does `work` on this thread. What it spawns runs on the helpers.
    pub(super) fn scope<'s>(&self, work: impl FnOnce(&Scope<'s>)) {
        match &self.pool {
            Some(pool) => pool.threads.in_place_scope(work),
            None => rayon::in_place_scope(work),
        }
    }
}

impl Drop for Helpers<'_> {
    fn drop(&mut self) {
        if let Some(spare) = self.spare {
            spare.add(self.borrowed);
        }
    }
}
