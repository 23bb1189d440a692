//! Pools of threads that end with their work.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};

use anyhow::{Context as _, Result};
use rayon::{ThreadPool, ThreadPoolBuilder};

/// Returns the number of threads that this process can run at once.
pub(crate) fn cores() -> usize {
    thread::available_parallelism().map_or(1, usize::from)
}

/// Locks a mutex, poisoned or not. A panic is reported where its thread is joined, so a poisoned
/// lock has nothing to add.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A pool whose threads have all ended once it has been dropped, so that the process may then be
/// copied.
pub(super) struct Pool {
    pub threads: ThreadPool,
    /// Joins the threads. Fields are dropped in order, so by then they have been told to end.
    _handles: Handles,
}

struct Handles(Vec<JoinHandle<()>>);

impl Drop for Handles {
    fn drop(&mut self) {
        for handle in self.0.drain(..) {
            let _ = handle.join();
        }
    }
}

impl Pool {
    pub(super) fn new(threads: usize) -> Result<Self> {
        // A main thread has this much stack, and a plugin's author has tested on that.
        const STACK_SIZE: usize = 8 << 20;
        let mut handles = Vec::new();
        let spawn = |thread: rayon::ThreadBuilder| {
            handles.push(thread::Builder::new().stack_size(STACK_SIZE).spawn(|| thread.run())?);
            Ok(())
        };
        let pool = ThreadPoolBuilder::new().num_threads(threads).spawn_handler(spawn).build();
        let threads = pool.context("cannot start the threads; try fewer --threads")?;
        Ok(Self { threads, _handles: Handles(handles) })
    }
}

/// Does `work` in a pool of its own.
pub(crate) fn with_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> Result<T> {
    Ok(Pool::new(threads)?.threads.install(work))
}
