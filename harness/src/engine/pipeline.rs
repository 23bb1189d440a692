//! From one reader to many tests, with no thread waiting for another between looks.
//!
//! The calling thread reads blocks and posts them to the tests, which work through their own
//! inboxes as rayon tasks. There are only so many blocks, which bounds the memory; when none is
//! free the reader works on the tests too. A source is thus always read from the same thread.

use std::collections::VecDeque;
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use rayon::Yield;

use super::reader::{Block, Reader};
use super::slot::{Appetite, Slot};

pub struct Pipeline {
    /// The most recently used is on top, as it is the most likely to be in a cache.
    free: Vec<Block>,
    home: Sender<Block>,
    returned: Receiver<Block>,
}

/// A block that goes home when the last test has done with it.
struct Loan {
    block: Block,
    home: Sender<Block>,
}

impl Drop for Loan {
    fn drop(&mut self) {
        // The pipeline outlives its loans, so this cannot fail.
        let _ = self.home.send(std::mem::take(&mut self.block));
    }
}

struct Consumer<'a> {
    appetite: Appetite,
    slot: Mutex<&'a mut Slot>,
    /// None when no task is working on it.
    inbox: Mutex<Option<VecDeque<Arc<Loan>>>>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Consumer<'_> {
    /// Says whether a task must be started to [`drain`](Self::drain) the inbox.
    fn post(&self, loan: Arc<Loan>) -> bool {
        let mut inbox = lock(&self.inbox);
        let was_idle = inbox.is_none();
        inbox.get_or_insert_default().push_back(loan);
        was_idle
    }

    fn drain(&self) {
        let mut slot = lock(&self.slot);
        while let Some(loan) = self.next() {
            slot.feed(loan.block.position, loan.block.words());
        }
    }

    fn next(&self) -> Option<Arc<Loan>> {
        let mut inbox = lock(&self.inbox);
        let next = inbox.as_mut()?.pop_front();
        inbox.take_if(|_| next.is_none());
        next
    }
}

impl Pipeline {
    pub fn new() -> Self {
        // One thread does best within its own cache. More need slack, within the cache they share.
        let (count, size) =
            if rayon::current_num_threads() == 1 { (1, 1 << 14) } else { (16, 1 << 17) };
        let (home, returned) = mpsc::channel();
        Self { free: (0..count).map(|_| Block::new(size)).collect(), home, returned }
    }

    /// Reads up to position `end`, or until the reader halts, and returns once the tests have had
    /// all that was read.
    pub fn advance(
        &mut self,
        reader: &mut Reader,
        slots: &mut [Slot],
        end: u64,
        on_block: &dyn Fn(u64),
    ) {
        let consumers: Vec<Consumer> = slots
            .iter_mut()
            .map(|slot| Consumer {
                appetite: slot.appetite(),
                slot: Mutex::new(slot),
                inbox: Mutex::new(None),
            })
            .collect();
        rayon::in_place_scope_fifo(|scope| {
            while reader.position() < end && !reader.has_halted() {
                let Some(mut block) = self.free_block(&consumers) else { break };
                let runs = || {
                    consumers
                        .iter()
                        .filter_map(|consumer| consumer.appetite.next_run(reader.position()))
                };
                let from = runs().map(|run| run.start).min().unwrap_or(end).min(end);
                let until =
                    runs().filter(|run| run.start == from).map(|run| run.end).max().unwrap_or(end);
                reader.fill(&mut block, from, until.min(end));
                on_block(reader.position());

                let loan = Arc::new(Loan { block, home: self.home.clone() });
                for consumer in &consumers {
                    let run = consumer.appetite.next_run(loan.block.position);
                    if run.is_some_and(|run| run.start < reader.position())
                        && consumer.post(Arc::clone(&loan))
                    {
                        scope.spawn_fifo(|_| consumer.drain());
                    }
                }
            }
        });
    }

    /// None if a test has panicked, and so will never return its blocks.
    fn free_block(&mut self, consumers: &[Consumer]) -> Option<Block> {
        loop {
            self.free.extend(self.returned.try_iter());
            if let Some(block) = self.free.pop() {
                return Some(block);
            }
            if consumers.iter().any(|consumer| consumer.slot.is_poisoned()) {
                return None;
            }
            if rayon::yield_now() != Some(Yield::Executed) {
                // Briefly, since work that could be stolen does not end this wait.
                self.free.extend(self.returned.recv_timeout(Duration::from_micros(30)));
            }
        }
    }
}
