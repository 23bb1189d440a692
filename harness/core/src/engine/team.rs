//! The threads of one run between two looks. Each fills a block, or takes one through all the tests
//! while it is in that core's cache.
//!
//! The calling thread leads. It alone reads the run's first stream, since a source may keep its
//! state in a thread. Helpers are rayon tasks that end as soon as they find nothing to do, so none
//! of them ever waits for another.

use std::ops::ControlFlow;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;

use rayon::Scope;
use rngprobe_sources::Stream;

use super::block_queue::{BlockQueue, Claim};
use super::consumer::Consumer;
use super::extra_readers::ExtraReaders;
use super::hand_off::HandOff;
use super::reader::{Halt, Reader};
use super::threads::lock;

/// The leader keeps no block for itself before this position, since until then the searches are at
/// their slowest.
const SLOW_START: u64 = 1 << 20;

/// The order in which a thread takes a block through the tests.
///
/// Threads that begin at opposite ends tend to keep to the same tests, whose tables then stay in
/// one core's cache.
#[derive(Clone, Copy)]
enum Direction {
    Forwards,
    Backwards,
}

/// The leader and the helpers of one run, and the queue of blocks that they share.
pub(super) struct Team<'a, 'b> {
    consumers: &'a [Consumer<'b>],
    extra_readers: &'a ExtraReaders<'a>,
    on_block: &'a (dyn Fn(u64) + Sync),
    most_helpers: usize,
    state: Mutex<State<'a, 'b>>,
    /// Wakes the leader when the state has changed.
    changed: Condvar,
}

struct State<'a, 'b> {
    queue: BlockQueue<'a, 'b>,
    /// The number of helpers at work.
    helpers: usize,
    is_leader_waiting: bool,
    /// Whether a test has panicked, after which it will never give its blocks back.
    has_panicked: bool,
}

/// Tells the leader if the helper that holds it panics.
struct PanicAlarm<'t, 'a, 'b>(&'t Team<'a, 'b>);

impl Drop for PanicAlarm<'_, '_, '_> {
    fn drop(&mut self) {
        if thread::panicking() {
            self.0.change(|state| state.has_panicked = true);
        }
    }
}

impl<'a, 'b> Team<'a, 'b> {
    pub(super) fn new(
        consumers: &'a [Consumer<'b>],
        queue: BlockQueue<'a, 'b>,
        extra_readers: &'a ExtraReaders<'a>,
        most_helpers: usize,
        on_block: &'a (dyn Fn(u64) + Sync),
    ) -> Self {
        let state = State { queue, helpers: 0, is_leader_waiting: false, has_panicked: false };
        Self {
            consumers,
            extra_readers,
            on_block,
            most_helpers,
            state: Mutex::new(state),
            changed: Condvar::new(),
        }
    }

    pub(super) fn into_halt(self) -> Option<Halt> {
        self.state.into_inner().unwrap_or_else(PoisonError::into_inner).queue.halt
    }

    /// Changes the shared state, and wakes the leader if that is waiting for a change.
    fn change<T>(&self, change: impl FnOnce(&mut State) -> T) -> T {
        let mut state = lock(&self.state);
        if state.is_leader_waiting {
            state.is_leader_waiting = false;
            self.changed.notify_one();
        }
        change(&mut state)
    }

    /// Delivers a block for any thread to test.
    fn deliver(&self, claim: Claim) {
        self.change(|State { queue, .. }| {
            queue.deliver(claim);
            (self.on_block)(queue.position());
        });
    }

    /// Delivers a block that the caller is to test itself, and returns its position.
    fn deliver_and_keep(&self, claim: Claim) -> Option<u64> {
        self.change(|State { queue, .. }| {
            queue.deliver(claim);
            (self.on_block)(queue.position());
            queue.untested.pop_back()
        })
    }

    /// Takes the blocks up to `position` through the tests, for as long as `goes_on` says.
    fn test(&self, position: u64, direction: Direction, goes_on: impl Fn() -> bool) {
        let catch_up = |consumer: &Consumer| {
            consumer.catch_up(position, |used_up| {
                if let Some(block) = used_up {
                    self.change(|state| state.queue.pool.give_back(block));
                }
                goes_on()
            })
        };
        let tested = match direction {
            Direction::Forwards => self.consumers.iter().try_for_each(catch_up),
            Direction::Backwards => self.consumers.iter().rev().try_for_each(catch_up),
        };
        if let ControlFlow::Break(due) = tested {
            lock(&self.state).queue.untested.push_front(due);
        }
    }

    /// Tests and makes blocks as a helper, until there is nothing to do.
    fn help(&self, direction: Direction) {
        let _alarm = PanicAlarm(self);
        loop {
            let mut state = lock(&self.state);
            if let Some(position) = state.queue.untested.pop_front() {
                drop(state);
                self.test(position, direction, || true);
            } else if self.extra_readers.are_available() && state.queue.can_claim() {
                drop(state);
                self.make_a_block();
            } else {
                state.helpers -= 1;
                return;
            }
        }
    }

    /// Fills and delivers one block from an extra reader.
    fn make_a_block(&self) {
        let Some(mut reader) = self.extra_readers.take() else { return };
        let claim = lock(&self.state).queue.claim(&mut reader);
        if let Some(mut claim) = claim {
            claim.fill(&mut reader);
            self.deliver(claim);
        }
        self.extra_readers.give_back(reader);
    }

    /// Starts helpers for the work that is waiting, and says whether there is work for more of
    /// them.
    fn call_helpers<'s>(&'s self, state: &mut State, scope: &Scope<'s>) -> bool {
        let can_make = self.extra_readers.are_available() && state.queue.can_claim();
        let wanted = if can_make { usize::MAX } else { state.queue.untested.len() };
        let called = wanted.min(self.most_helpers - state.helpers);
        for _ in 0..called {
            state.helpers += 1;
            let direction =
                if state.helpers % 2 == 1 { Direction::Backwards } else { Direction::Forwards };
            scope.spawn(move |_| self.help(direction));
        }
        wanted > called + 1 || self.most_helpers == 0
    }

    fn wait(&self, mut state: MutexGuard<State>) {
        state.is_leader_waiting = true;
        drop(self.changed.wait(state));
    }

    /// Leads the team until the queue is drained. After each block, `must_stop` is told whether
    /// another thread would have work, and may end the reading early.
    pub(super) fn lead<'s>(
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
                let hand_off = if is_shared { Some(&mut hand_off) } else { None };
                self.make(claim, reader, hand_off);
            } else if let Some(position) = untested {
                drop(state);
                self.test(position, Direction::Forwards, || self.may_go_on_testing(scope));
            } else {
                self.wait(state);
            }
        }
        self.finish(scope);
    }

    /// Has every thread take all the blocks that are left through the tests.
    fn finish<'s>(&'s self, scope: &Scope<'s>) {
        let mut state = lock(&self.state);
        state.queue.stop_claiming();
        state.queue.untested = vec![u64::MAX; self.most_helpers].into();
        self.call_helpers(&mut state, scope);
        drop(state);
        self.test(u64::MAX, Direction::Forwards, || true);
    }

    /// Fills and delivers a block on the leader's thread. If the leader makes all the blocks,
    /// `hand_off` decides who tests this one.
    fn make(
        &self,
        mut claim: Claim,
        reader: &mut Reader<&mut dyn Stream>,
        hand_off: Option<&mut HandOff>,
    ) {
        let is_past_start = claim.block.position >= SLOW_START;
        match hand_off {
            Some(hand_off) if is_past_start && hand_off.is_staying() => {
                let words = claim.until - claim.block.position;
                claim.fill(reader);
                if let Some(position) = self.deliver_and_keep(claim) {
                    hand_off.time(words, || self.test(position, Direction::Forwards, || true));
                }
            }
            Some(hand_off) if is_past_start => {
                claim.block.reclaim(claim.until);
                claim.fill(reader);
                self.deliver(claim);
                hand_off.count_one_gone();
            }
            _ => {
                claim.fill(reader);
                self.deliver(claim);
            }
        }
    }

    /// Says whether the leader has nothing more urgent to do than to test. A slow test must not
    /// keep it from reading or from calling helpers.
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
