//! From one reader to many tests, with no thread waiting for another between looks.
//!
//! The calling thread reads blocks and posts them to the tests' inboxes. One rayon task for each
//! block then takes it through all the tests, while it is in that core's cache. There are only so
//! many blocks, which bounds the memory; when none is free the reader takes on tasks too. A source
//! is thus always read from the same thread.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use rayon::Yield;
use rayon::prelude::*;

use super::findings::Findings;
use super::hand_off::HandOff;
use super::part_input::{PartInput, WantedPositions};
use super::reader::{Block, LEAST_JUMP, Reader};
use super::running_test::RunningTest;

/// Words in a block. It fits in a core's second-level cache, and holds a turn of any test's part.
const BLOCK: usize = 1 << 17;

/// Up to here the looks are too close for many blocks to be under way, and the searches are at their
/// slowest, so the threads share out the tests of each block instead.
const OPENING: u64 = 1 << 20;

pub struct Pipeline {
    /// The most recently used is on top, as it is the most likely to be in a cache.
    free: Vec<Block>,
    free_sender: Sender<Block>,
    returned: Receiver<Block>,
}

/// A block that is freed when the last test has done with it.
struct SharedBlock {
    block: Block,
    free_sender: Sender<Block>,
}

impl Drop for SharedBlock {
    fn drop(&mut self) {
        // The pipeline outlives its blocks, so this cannot fail.
        let _ = self.free_sender.send(std::mem::take(&mut self.block));
    }
}

struct Consumer<'a> {
    wanted: WantedPositions,
    wants_bits: bool,
    input: Mutex<PartInput<'a>>,
    inbox: Mutex<Inbox>,
}

#[derive(Default)]
struct Inbox {
    blocks: VecDeque<Arc<SharedBlock>>,
    /// The position of the latest block whose task has come by.
    due: u64,
    is_busy: bool,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Consumer<'_> {
    fn wants_any(&self, positions: Range<u64>) -> bool {
        self.wanted.next_run(positions.start).is_some_and(|run| run.start < positions.end)
    }

    /// Has the test take the blocks up to the one at `position`. If another task is busy with it,
    /// that one will.
    fn catch_up(&self, position: u64) {
        let mut inbox = lock(&self.inbox);
        inbox.due = inbox.due.max(position);
        if std::mem::replace(&mut inbox.is_busy, true) {
            return;
        }
        while inbox.blocks.front().is_some_and(|shared| shared.block.position <= inbox.due) {
            let shared = inbox.blocks.pop_front();
            drop(inbox);
            shared.inspect(|shared| {
                lock(&self.input).feed(shared.block.position, shared.block.numbers())
            });
            inbox = lock(&self.inbox);
        }
        inbox.is_busy = false;
    }
}

/// Where the next numbers that any test wants begin and end, between `position` and `end`.
fn next_wanted(consumers: &[Consumer], position: u64, end: u64) -> (u64, u64) {
    let runs = || consumers.iter().filter_map(|consumer| consumer.wanted.next_run(position));
    let from = runs().map(|run| run.start).min().unwrap_or(end).min(end);
    let until = runs().filter(|run| run.start == from).map(|run| run.end).max().unwrap_or(end);
    (from, until.min(end))
}

impl Pipeline {
    pub fn new() -> Self {
        // Several threads need slack, within the cache that they share.
        let count = match rayon::current_num_threads() {
            1 => 1,
            threads => (8 * threads).min(64),
        };
        let (free_sender, returned) = mpsc::channel();
        Self { free: (0..count).map(|_| Block::new(BLOCK)).collect(), free_sender, returned }
    }

    /// Reads up to position `end`, or until the reader halts, and returns once the tests have had
    /// all that was read.
    pub fn advance(
        &mut self,
        reader: &mut Reader,
        findings: &mut Findings,
        end: u64,
        on_block: &dyn Fn(u64),
    ) {
        let consumers: Vec<Consumer> = findings
            .running_tests
            .iter_mut()
            .flat_map(RunningTest::inputs)
            .chain(findings.events.input())
            .map(|input| Consumer {
                wanted: input.wanted.bridging(LEAST_JUMP),
                wants_bits: input.wants_bits(),
                input: Mutex::new(input),
                inbox: Mutex::default(),
            })
            .collect();
        let consumers = consumers.as_slice();
        let mut hand_off = HandOff::default();
        rayon::in_place_scope_fifo(|scope| {
            while reader.position() < end && !reader.has_halted() {
                let Some(mut block) = self.free_block(consumers) else { break };
                let (from, until) = next_wanted(consumers, reader.position(), end);
                let until = until.min(block.end_from(from));
                let with_bits = consumers.iter().any(|consumer| {
                    consumer.wants_bits && consumer.wants_any(reader.position()..until)
                });
                if !hand_off.is_staying() && rayon::current_num_threads() > 1 {
                    block.reclaim(until - reader.position());
                }
                reader.fill(&mut block, from, until, with_bits);
                on_block(reader.position());

                let position = block.position;
                self.post(block, reader.position(), consumers);
                let catch_up = move |consumer: &Consumer| consumer.catch_up(position);
                // Threads that begin at opposite ends tend to keep to the same tests, whose tables
                // then stay in one core's cache.
                let task = move || match rayon::current_thread_index() {
                    Some(thread) if thread % 2 == 1 => consumers.iter().rev().for_each(catch_up),
                    _ => consumers.iter().for_each(catch_up),
                };
                if position < OPENING {
                    consumers.par_iter().with_max_len(1).for_each(catch_up);
                } else if hand_off.is_staying() {
                    hand_off.time(reader.position() - position, task);
                } else {
                    hand_off.count_one_gone();
                    scope.spawn_fifo(move |_| task());
                }
            }
        });
    }

    /// Puts a block that ends at `end` in the inbox of each test that wants some of it.
    fn post(&self, block: Block, end: u64, consumers: &[Consumer]) {
        let positions = block.position..end;
        let shared = Arc::new(SharedBlock { block, free_sender: self.free_sender.clone() });
        for consumer in consumers.iter().filter(|consumer| consumer.wants_any(positions.clone())) {
            lock(&consumer.inbox).blocks.push_back(Arc::clone(&shared));
        }
    }

    /// None if a test has panicked, and so will never return its blocks.
    fn free_block(&mut self, consumers: &[Consumer]) -> Option<Block> {
        loop {
            self.free.extend(self.returned.try_iter());
            if let Some(block) = self.free.pop() {
                return Some(block);
            }
            if consumers.iter().any(|consumer| consumer.input.is_poisoned()) {
                return None;
            }
            if rayon::yield_now() != Some(Yield::Executed) {
                // Briefly, since work that could be stolen does not end this wait.
                self.free.extend(self.returned.recv_timeout(Duration::from_micros(30)));
            }
        }
    }
}
