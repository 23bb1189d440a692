//! One part of a test with the blocks that wait for it. One thread at a time gives it those, in order.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::{Arc, Mutex};

use super::block::Block;
use super::part_input::{PartInput, WantedPositions};
use super::reader::LEAST_JUMP;
use super::threads::lock;

pub struct Consumer<'a> {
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
    is_busy: bool,
}

impl<'a> Consumer<'a> {
    pub fn new(input: PartInput<'a>) -> Self {
        Self {
            wanted: input.wanted.bridging(LEAST_JUMP),
            wants_bits: input.wants_bits(),
            input: Mutex::new(input),
            inbox: Mutex::default(),
        }
    }

    pub fn next_run(&self, position: u64) -> Option<Range<u64>> {
        self.wanted.next_run(position)
    }

    pub fn wants_any(&self, positions: Range<u64>) -> bool {
        self.next_run(positions.start).is_some_and(|run| run.start < positions.end)
    }

    pub fn post(&self, block: &Arc<Block>) {
        if self.wants_any(block.position..block.end()) {
            lock(&self.inbox).blocks.push_back(Arc::clone(block));
        }
    }

    /// Gives the part its blocks up to the one at `position`. If another thread is busy with it, that
    /// one will. `after_each` gets the block if no other part needs it, and says whether to go on.
    ///
    /// If it says no, this gives the position that some thread must come by with again.
    pub fn catch_up(
        &self,
        position: u64,
        mut after_each: impl FnMut(Option<Block>) -> bool,
    ) -> Result<(), u64> {
        let mut inbox = lock(&self.inbox);
        inbox.due = inbox.due.max(position);
        if std::mem::replace(&mut inbox.is_busy, true) {
            return Ok(());
        }
        let mut goes_on = true;
        while goes_on && inbox.blocks.front().is_some_and(|block| block.position <= inbox.due) {
            let Some(block) = inbox.blocks.pop_front() else { break };
            drop(inbox);
            lock(&self.input).feed(block.position, block.numbers());
            goes_on = after_each(Arc::into_inner(block));
            inbox = lock(&self.inbox);
        }
        inbox.is_busy = false;
        if goes_on { Ok(()) } else { Err(inbox.due) }
    }
}
