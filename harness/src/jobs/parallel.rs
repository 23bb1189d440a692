//! Many pieces of work at once, each with a pool of threads.

use std::collections::BTreeMap;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::{iter, thread};

use anyhow::{Context, Result};

use crate::engine::with_threads;

/// Does `work` for each item in order, with at most `most` under way, until it gives None. Most runs
/// are held back by their generator, so a thread each is the best use of the threads.
pub fn in_parallel<I: Sync, T: Send>(
    items: &[I],
    threads: usize,
    most: usize,
    work: impl Fn(&I) -> Option<T> + Sync,
) -> Result<Vec<T>> {
    let (workers, next) = (threads.min(most).min(items.len()), AtomicUsize::new(0));
    let worker = |index: usize| {
        let claimed = iter::repeat_with(|| next.fetch_add(1, Relaxed))
            .take_while(|&index| index < items.len());
        with_threads((threads + index) / workers, || {
            claimed.map_while(|index| Some((index, work(&items[index])?))).collect::<Vec<_>>()
        })
    };
    let mut done = BTreeMap::new();
    thread::scope(|scope| {
        let started: Vec<_> = (0..workers)
            .map(|index| thread::Builder::new().spawn_scoped(scope, move || worker(index)))
            .collect();
        for worker in started {
            done.extend(
                worker
                    .context("cannot start the threads; try fewer --threads")?
                    .join()
                    .ok()
                    .context("a run broke")??,
            );
        }
        Ok(done.into_values().collect())
    })
}
