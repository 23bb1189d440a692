//! Many pieces of work at once, each with a pool of threads.

use std::collections::BTreeMap;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU64, AtomicUsize};
use std::{panic, thread};

use anyhow::{Context, Result};

use crate::engine::{SpareThreads, with_threads};

/// Does `work` for the items in their order, with at most `most` under way at once, and gives the
/// results in that order. A worker takes no more items once `work` has given it None.
///
/// Most runs are held back by their generator, so one thread for each is the best use of the
/// `threads`. Those that find no item left become spare, for the runs that are still going on.
pub(crate) fn in_parallel<I: Sync, T: Send>(
    items: &[I],
    threads: usize,
    most: usize,
    work: impl Fn(&I, SpareThreads) -> Option<T> + Sync,
) -> Result<Vec<T>> {
    let workers = threads.min(most).min(items.len());
    let next_item = AtomicUsize::new(0);
    let spare_count = AtomicU64::new(0);
    let spare = SpareThreads(&spare_count);
    let take_items = || {
        let mut results = Vec::new();
        loop {
            let index = next_item.fetch_add(1, Relaxed);
            let Some(item) = items.get(index) else { break };
            let Some(result) = work(item, spare) else { break };
            results.push((index, result));
        }
        results
    };
    let run_worker = |number: usize| {
        // These shares differ by one at most, and add up to all the threads.
        let own_threads = (threads + number) / workers;
        let results = with_threads(own_threads, take_items);
        spare.add(own_threads);
        results
    };
    thread::scope(|scope| {
        let mut handles = Vec::new();
        for number in 0..workers {
            handles.push(thread::Builder::new().spawn_scoped(scope, move || run_worker(number)));
        }
        let mut results_by_item = BTreeMap::new();
        for handle in handles {
            match handle.context("cannot start the threads; try fewer --threads")?.join() {
                Ok(results) => results_by_item.extend(results?),
                // It may come from the caller's own generator, whose test should see it as it was.
                Err(payload) => panic::resume_unwind(payload),
            }
        }
        Ok(results_by_item.into_values().collect())
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_results_come_in_the_order_of_the_items() {
        let items: Vec<u32> = (0..50).collect();
        let squares: Vec<u32> = items.iter().map(|item| item * item).collect();
        for threads in [1, 3, 64] {
            let results = in_parallel(&items, threads, threads, |item, _| Some(item * item));
            assert_eq!(results.unwrap(), squares);
        }
    }

    #[test]
    fn work_that_declines_an_item_is_given_no_more() {
        let results = in_parallel(&[1, 2, 0, 4], 4, 1, |&item, _| (item > 0).then_some(item));
        assert_eq!(results.unwrap(), [1, 2]);
    }

    #[test]
    fn a_single_item_gets_all_the_threads() {
        let threads = in_parallel(&[()], 3, 3, |_, _| Some(rayon::current_num_threads()));
        assert_eq!(threads.unwrap(), [3]);
    }
}
