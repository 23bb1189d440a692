//! The threads of one run between two looks. Each fills a block, or takes one through all the tests
//! while it is in that core's cache.
//!
//! The calling thread leads. It alone reads the run's first stream, since a source may keep its state
//! in a thread. Helpers are rayon tasks that end as soon as they find nothing to do, so none of them
//! ever waits for another.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;

use rayon::Scope;
use rngprobe_sources::Stream;

use super::block::Block;
use super::block_queue::{BlockQueue, Claim};
use super::consumer::Consumer;
use super::extra_readers::ExtraReaders;
use super::hand_off::HandOff;
use super::reader::{Halt, Reader};
use super::threads::lock;

/// Up to here the searches are at their slowest, and no block is cheap enough to keep on one thread.
const OPENING: u64 = 1 << 20;

pub struct Team<'a, 'b> {
    consumers: &'a [Consumer<'b>],
    extra_readers: &'a ExtraReaders<'a>,
    on_block: &'a (dyn Fn(u64) + Sync),
    most_helpers: usize,
    state: Mutex<State<'a, 'b>>,
    /// Wakes the leader.
    changed: Condvar,
}

struct State<'a, 'b> {
    queue: BlockQueue<'a, 'b>,
    helpers: usize,
    is_leader_waiting: bool,
    /// A test that has panicked will never give its blocks back.
    has_panicked: bool,
}

struct PanicAlarm<'t, 'a, 'b>(&'t Team<'a, 'b>);

impl Drop for PanicAlarm<'_, '_, '_> {
    fn drop(&mut self) {
        if thread::panicking() {
            self.0.change(|state| state.has_panicked = true);
        }
    }
}

impl<'a, 'b> Team<'a, 'b> {
    pub fn new(
        consumers: &'a [Consumer<'b>],
        queue: BlockQueue<'a, 'b>,
        extra_readers: &'a ExtraReaders<'a>,
        most_helpers: usize,
        on_block: &'a (dyn Fn(u64) + Sync),
    ) -> Self {
        let state = State { queue, helpers: 0, is_leader_waiting: false, has_panicked: false };
        let (state, changed) = (Mutex::new(state), Condvar::new());
        Self { consumers, extra_readers, on_block, most_helpers, state, changed }
    }

    pub fn into_halt(self) -> Option<Halt> {
        self.state.into_inner().unwrap_or_else(PoisonError::into_inner).queue.halt
    }

    fn change<T>(&self, change: impl FnOnce(&mut State) -> T) -> T {
        let mut state = lock(&self.state);
        if std::mem::take(&mut state.is_leader_waiting) {
            self.changed.notify_one();
        }
        change(&mut state)
    }

    /// Gives the position of the latest block if the caller `keeps` that one to test.
    fn deliver(&self, claim: Claim, keeps: bool) -> Option<u64> {
        self.change(|State { queue, .. }| {
            queue.deliver(claim);
            (self.on_block)(queue.position());
            if keeps { queue.untested.pop_back() } else { None }
        })
    }

    fn give_back(&self, block: Option<Block>) {
        block.into_iter().for_each(|block| self.change(|state| state.queue.pool.give_back(block)));
    }

    /// Takes the blocks up to `position` through the tests, for as long as `goes_on` says.
    ///
    /// Threads that begin at opposite ends tend to keep to the same tests, whose tables then stay in
    /// one core's cache.
    fn test(&self, position: u64, is_backwards: bool, goes_on: impl Fn() -> bool) {
        let catch_up = |consumer: &Consumer| {
            consumer.catch_up(position, |block| {
                self.give_back(block);
                goes_on()
            })
        };
        let tested = match is_backwards {
            true => self.consumers.iter().rev().try_for_each(catch_up),
            false => self.consumers.iter().try_for_each(catch_up),
        };
        if let Err(due) = tested {
            lock(&self.state).queue.untested.push_front(due);
        }
    }

    fn help(&self, is_backwards: bool) {
        let _alarm = PanicAlarm(self);
        loop {
            let mut state = lock(&self.state);
            if let Some(position) = state.queue.untested.pop_front() {
                drop(state);
                self.test(position, is_backwards, || true);
            } else if self.extra_readers.are_available() && state.queue.can_claim() {
                drop(state);
                self.make_a_block();
            } else {
                state.helpers -= 1;
                return;
            }
        }
    }

    fn make_a_block(&self) {
        let Some(mut reader) = self.extra_readers.take() else { return };
        let claim = lock(&self.state).queue.claim(&mut reader);
        if let Some(mut claim) = claim {
            claim.fill(&mut reader);
            self.deliver(claim, false);
        }
        self.extra_readers.give_back(reader);
    }

    /// Starts helpers for the work that is waiting, and says whether there is work for more of them.
    fn call_helpers<'s>(&'s self, state: &mut State, scope: &Scope<'s>) -> bool {
        let can_make = self.extra_readers.are_available() && state.queue.can_claim();
        let wanted = if can_make { usize::MAX } else { state.queue.untested.len() };
        let called = wanted.min(self.most_helpers - state.helpers);
        for _ in 0..called {
            state.helpers += 1;
            let is_backwards = state.helpers % 2 == 1;
            scope.spawn(move |_| self.help(is_backwards));
        }
        wanted > called + 1 || self.most_helpers == 0
    }

    fn wait(&self, mut state: MutexGuard<State>) {
        state.is_leader_waiting = true;
        drop(self.changed.wait(state));
    }

    /// Goes on until the queue is drained. After each block, `must_stop` is told whether another
    /// thread would have work, and may end the reading early.
    pub fn lead<'s>(
        &'s self,
        reader: &mut Reader<&mut dyn Stream>,
        scope: &Scope<'s>,
        mut must_stop: impl FnMut(bool) -> bool,
    ) {
        let mut hand_off = HandOff::default();
        loop {
            let mut state = lock(&self.state);
            if state.queue.is_drained() || state.has_panicked {
                break;
            }
            // The only reader must keep the others supplied. One of several tests what it has made.
            let reads_alone = !self.extra_readers.are_available();
            let reads_now = reads_alone || state.queue.untested.is_empty();
            let claim = if reads_now { state.queue.claim(reader) } else { None };
            let untested = if claim.is_none() { state.queue.untested.pop_front() } else { None };
            let lacks_helpers = self.call_helpers(&mut state, scope);
            if let Some(claim) = claim {
                if must_stop(lacks_helpers) {
                    state.queue.stop_claiming();
                }
                drop(state);
                let is_shared = reads_alone && self.most_helpers > 0;
                self.make(claim, reader, is_shared.then_some(&mut hand_off));
            } else if let Some(position) = untested {
                drop(state);
                self.test(position, false, || self.may_go_on_testing(scope));
            } else {
                self.wait(state);
            }
        }
        let mut state = lock(&self.state);
        state.queue.stop_claiming();
        state.queue.untested = vec![u64::MAX; self.most_helpers].into();
        self.call_helpers(&mut state, scope);
        drop(state);
        self.test(u64::MAX, false, || true);
    }

    /// `hand_off` decides who tests the block, if the leader makes them all.
    fn make(
        &self,
        mut claim: Claim,
        reader: &mut Reader<&mut dyn Stream>,
        hand_off: Option<&mut HandOff>,
    ) {
        let Some(hand_off) = hand_off.filter(|_| claim.block.position >= OPENING) else {
            claim.fill(reader);
            self.deliver(claim, false);
            return;
        };
        let (stays, words) = (hand_off.is_staying(), claim.until - claim.block.position);
        if !stays {
            claim.block.reclaim(claim.until);
        }
        claim.fill(reader);
        match self.deliver(claim, stays) {
            Some(position) => hand_off.time(words, || self.test(position, false, || true)),
            None => hand_off.count_one_gone(),
        }
    }

    /// A slow test must not keep the leader from reading or from calling helpers.
    fn may_go_on_testing<'s>(&'s self, scope: &Scope<'s>) -> bool {
        if self.most_helpers == 0 {
            return true;
        }
        let mut state = lock(&self.state);
        self.call_helpers(&mut state, scope);
        self.extra_readers.are_available()
            || !state.queue.can_claim()
            || state.queue.untested.len() > 2 * self.most_helpers
    }
}
