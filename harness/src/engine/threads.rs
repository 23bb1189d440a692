//! Pools of threads that end with their work.

use anyhow::{Context as _, Result};
use rayon::ThreadPoolBuilder;

pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// Does `work` in a pool of threads. All have ended when this returns, so the process may be copied.
pub fn with_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> Result<T> {
    // What a main thread has, since a plugin's author has tested on that.
    const STACK_SIZE: usize = 8 << 20;
    let mut handles = Vec::new();
    let spawn = |thread: rayon::ThreadBuilder| {
        handles.push(std::thread::Builder::new().stack_size(STACK_SIZE).spawn(|| thread.run())?);
        Ok(())
    };
    let pool = ThreadPoolBuilder::new().num_threads(threads).spawn_handler(spawn).build();
    let result = pool.context("cannot start the threads; try fewer --threads")?.install(work);
    handles.into_iter().for_each(|handle| _ = handle.join());
    Ok(result)
}
