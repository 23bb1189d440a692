//! Many pieces of work at once, each with a pool of threads.

use std::collections::BTreeMap;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU64, AtomicUsize};
use std::{iter, thread};

use anyhow::{Context, Result};

use crate::engine::{SpareThreads, with_threads};

/// Does `work` for each item in order, with at most `most` under way, until it gives None. Most runs
/// are held back by their generator, so a thread each is the best use of the threads. Those
/// that find no item left become spare.
pub fn in_parallel<I: Sync, T: Send>(
    items: &[I],
    threads: usize,
    most: usize,
    work: impl Fn(&I, SpareThreads) -> Option<T> + Sync,
) -> Result<Vec<T>> {
    let (workers, next) = (threads.min(most).min(items.len()), AtomicUsize::new(0));
    let spare = AtomicU64::new(0);
    let (spare, work) = (SpareThreads(&spare), &work);
    let worker = |index: usize| {
        let claimed = iter::repeat_with(|| next.fetch_add(1, Relaxed))
            .take_while(|&index| index < items.len());
        let threads = (threads + index) / workers;
        let done = with_threads(threads, || {
            let done = claimed.map_while(|index| Some((index, work(&items[index], spare)?)));
            done.collect::<Vec<_>>()
        });
        spare.add(threads);
        done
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
