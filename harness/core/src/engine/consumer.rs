//! One part of a test with the blocks that wait for it. One thread at a time gives it those, in
//! order.

use std::collections::VecDeque;
use std::ops::{ControlFlow, Range};
use std::sync::{Arc, Mutex};

use super::block::Block;
use super::part_input::{PartInput, WantedPositions};
use super::reader::LEAST_JUMP;
use super::threads::lock;

/// A part of a test as the threads see it: the positions that it wants, and its inbox of blocks.
pub(super) struct Consumer<'a> {
    wanted: WantedPositions,
    pub wants_bits: bool,
    input: Mutex<PartInput<'a>>,
    inbox: Mutex<Inbox>,
}

#[derive(Default)]
struct Inbox {
    blocks: VecDeque<Arc<Block>>,
    /// The position of the latest block that some thread has come by with.
    due: u64,
    /// Whether some thread is giving blocks to the part now.
    is_busy: bool,
}

impl Inbox {
    /// Takes the first block, unless no thread has come by with it yet.
    fn take_due(&mut self) -> Option<Arc<Block>> {
        if self.blocks.front()?.position <= self.due { self.blocks.pop_front() } else { None }
    }
}

impl<'a> Consumer<'a> {
    pub(super) fn new(input: PartInput<'a>) -> Self {
        Self {
            wanted: input.wanted.bridging(LEAST_JUMP),
            wants_bits: input.wants_bits(),
            input: Mutex::new(input),
            inbox: Mutex::default(),
        }
    }

    /// Returns the next positions in a row that the part wants, from `position` on.
    pub(super) fn next_run(&self, position: u64) -> Option<Range<u64>> {
        self.wanted.next_run(position)
    }

    pub(super) fn wants_any(&self, positions: Range<u64>) -> bool {
        self.next_run(positions.start).is_some_and(|run| run.start < positions.end)
    }

    /// Puts the block in the inbox, if the part wants any of its numbers.
    pub(super) fn post(&self, block: &Arc<Block>) {
        if self.wants_any(block.position..block.end()) {
            lock(&self.inbox).blocks.push_back(Arc::clone(block));
        }
    }

    /// Gives the part its blocks up to the one at `position`. If another thread is busy with the
    /// part, that thread will.
    ///
    /// `after_each` gets each block that no other part needs, and says whether to go on. If it says
    /// no, this returns the position that some thread must come by with again.
    pub(super) fn catch_up(
        &self,
        position: u64,
        mut after_each: impl FnMut(Option<Block>) -> bool,
    ) -> ControlFlow<u64> {
        let mut inbox = lock(&self.inbox);
        inbox.due = inbox.due.max(position);
        if inbox.is_busy {
            return ControlFlow::Continue(());
        }
        inbox.is_busy = true;
        let mut goes_on = true;
        while goes_on && let Some(block) = inbox.take_due() {
            drop(inbox);
            lock(&self.input).feed(block.position, block.numbers());
            goes_on = after_each(Arc::into_inner(block));
            inbox = lock(&self.inbox);
        }
        inbox.is_busy = false;
        if goes_on { ControlFlow::Continue(()) } else { ControlFlow::Break(inbox.due) }
    }
}
