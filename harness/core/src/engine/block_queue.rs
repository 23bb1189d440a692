//! Which stretch of the stream is made next, and the order in which the stretches reach the tests.

use std::collections::VecDeque;
use std::ops::{DerefMut, Range};
use std::sync::Arc;

use rngprobe_sources::Stream;

use super::block::{Block, BlockPool, end_of_block};
use super::consumer::Consumer;
use super::read_state::ReadState;
use super::reader::{Halt, LEAST_JUMP, Reader};

/// A block that one thread is to fill.
pub(super) struct Claim {
    /// How many claims were made before this one.
    number: usize,
    pub block: Block,
    /// The position up to which the block is to be filled.
    pub until: u64,
    with_bits: bool,
    /// Why the block could not be filled, if it could not.
    halt: Option<Halt>,
}

impl Claim {
    pub(super) fn fill(&mut self, reader: &mut Reader<impl DerefMut<Target: Stream>>) {
        if self.halt.is_none() {
            self.halt = reader.fill(&mut self.block, self.until, self.with_bits).err();
        }
    }
}

/// Hands out the stretches of the stream to fill, and passes the filled ones on in order.
pub(super) struct BlockQueue<'a, 'b> {
    consumers: &'a [Consumer<'b>],
    place: &'a mut ReadState,
    pub pool: &'a mut BlockPool,
    /// The position at which the next claim begins.
    claimed: u64,
    /// The position at which the last claim must end.
    end: u64,
    /// The claims from number `delivered` on. One that is filled waits here for those before it.
    under_way: VecDeque<Option<Claim>>,
    delivered: usize,
    /// The positions of the delivered blocks that no thread has yet taken through the tests.
    pub untested: VecDeque<u64>,
    /// Why the reading stopped before `end`, if it did.
    pub halt: Option<Halt>,
}

impl<'a, 'b> BlockQueue<'a, 'b> {
    pub(super) fn new(
        consumers: &'a [Consumer<'b>],
        place: &'a mut ReadState,
        pool: &'a mut BlockPool,
        end: u64,
    ) -> Self {
        Self {
            consumers,
            claimed: place.position,
            place,
            pool,
            end,
            under_way: VecDeque::new(),
            delivered: 0,
            untested: VecDeque::new(),
            halt: None,
        }
    }

    pub(super) fn position(&self) -> u64 {
        self.place.position
    }

    pub(super) fn can_claim(&self) -> bool {
        self.claimed < self.end && self.pool.has_room()
    }

    pub(super) fn stop_claiming(&mut self) {
        self.end = self.claimed;
    }

    /// Says whether every block has been delivered.
    pub(super) fn is_drained(&self) -> bool {
        self.claimed >= self.end && self.under_way.is_empty()
    }

    /// Returns the positions of the next numbers that any test wants.
    fn next_wanted(&self) -> Range<u64> {
        let runs = || self.consumers.iter().filter_map(|consumer| consumer.next_run(self.claimed));
        let from = runs().map(|run| run.start).min().unwrap_or(self.end).min(self.end);
        let until = runs().filter(|run| run.start == from).map(|run| run.end).max();
        from..until.unwrap_or(self.end).min(self.end)
    }

    /// Takes the next block to fill, if there is one and the pool has room. Where no test wants the
    /// next numbers, `reader` jumps over them if it can.
    pub(super) fn claim(
        &mut self,
        reader: &mut Reader<impl DerefMut<Target: Stream>>,
    ) -> Option<Claim> {
        if !self.can_claim() {
            return None;
        }
        let wanted = self.next_wanted();
        let mut position = self.claimed;
        let mut halt = None;
        if wanted.start - position >= LEAST_JUMP {
            match reader.jump_to(wanted.start) {
                Ok(true) => position = wanted.start,
                Ok(false) => {}
                Err(error) => halt = Some(Halt::from(error)),
            }
        }
        let mut block = self.pool.take();
        block.position = position;
        let until = wanted.end.min(end_of_block(position));
        let wants_bits =
            |consumer: &Consumer| consumer.wants_bits && consumer.wants_any(position..until);
        let with_bits = self.consumers.iter().any(wants_bits);
        let number = self.delivered + self.under_way.len();
        self.claimed = until;
        self.under_way.push_back(None);
        Some(Claim { number, block, until, with_bits, halt })
    }

    /// Posts each block to the tests that want it, once all earlier ones have been posted.
    pub(super) fn deliver(&mut self, claim: Claim) {
        let index = claim.number - self.delivered;
        self.under_way[index] = Some(claim);
        while let Some(Claim { block, halt, .. }) =
            self.under_way.front_mut().and_then(Option::take)
        {
            self.under_way.pop_front();
            self.delivered += 1;
            // What other threads made beyond a halt does not count.
            if self.halt.is_some() {
                self.pool.give_back(block);
                continue;
            }
            self.place.pass(block.position, block.numbers().words);
            self.untested.push_back(block.position);
            let block = Arc::new(block);
            for consumer in self.consumers {
                consumer.post(&block);
            }
            if let Some(unwanted) = Arc::into_inner(block) {
                self.pool.give_back(unwanted);
            }
            if halt.is_some() {
                self.halt = halt;
                self.stop_claiming();
            }
        }
    }
}
