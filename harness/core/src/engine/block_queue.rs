//! Which stretch of the stream is made next, and the order in which the stretches reach the tests.

use std::collections::VecDeque;
use std::ops::DerefMut;
use std::sync::Arc;

use rngprobe_sources::Stream;

use super::block::{Block, BlockPool, end_of_block};
use super::consumer::Consumer;
use super::read_state::ReadState;
use super::reader::{Halt, LEAST_JUMP, Reader};

/// A block that one thread is to fill.
pub struct Claim {
    /// Counts the claims.
    number: usize,
    pub block: Block,
    pub until: u64,
    with_bits: bool,
    halt: Option<Halt>,
}

impl Claim {
    pub fn fill(&mut self, reader: &mut Reader<impl DerefMut<Target: Stream>>) {
        if self.halt.is_none() {
            self.halt = reader.fill(&mut self.block, self.until, self.with_bits).err();
        }
    }
}

pub struct BlockQueue<'a, 'b> {
    consumers: &'a [Consumer<'b>],
    place: &'a mut ReadState,
    pub pool: &'a mut BlockPool,
    /// Where the next claim begins, and where the last must end.
    claimed: u64,
    end: u64,
    /// The claims from number `delivered` on. One that is filled waits here for those before it.
    under_way: VecDeque<Option<Claim>>,
    delivered: usize,
    /// The positions of the delivered blocks that no thread has yet taken through the tests.
    pub untested: VecDeque<u64>,
    pub halt: Option<Halt>,
}

impl<'a, 'b> BlockQueue<'a, 'b> {
    pub fn new(
        consumers: &'a [Consumer<'b>],
        place: &'a mut ReadState,
        pool: &'a mut BlockPool,
        end: u64,
    ) -> Self {
        let (claimed, (under_way, untested)) = (place.position, Default::default());
        Self { consumers, place, pool, claimed, end, under_way, delivered: 0, untested, halt: None }
    }

    pub fn position(&self) -> u64 {
        self.place.position
    }

    pub fn can_claim(&self) -> bool {
        self.claimed < self.end && self.pool.has_room()
    }

    pub fn stop_claiming(&mut self) {
        self.end = self.claimed;
    }

    /// Whether every block has been delivered.
    pub fn is_drained(&self) -> bool {
        self.claimed >= self.end && self.under_way.is_empty()
    }

    /// Where the next numbers that any test wants begin and end.
    fn next_wanted(&self) -> (u64, u64) {
        let runs = || self.consumers.iter().filter_map(|consumer| consumer.next_run(self.claimed));
        let from = runs().map(|run| run.start).min().unwrap_or(self.end).min(self.end);
        let until = runs().filter(|run| run.start == from).map(|run| run.end).max();
        (from, until.unwrap_or(self.end).min(self.end))
    }

    /// Where no test wants the next numbers, `reader` jumps over them if it can.
    pub fn claim(&mut self, reader: &mut Reader<impl DerefMut<Target: Stream>>) -> Option<Claim> {
        if !self.can_claim() {
            return None;
        }
        let (from, until) = self.next_wanted();
        let jumped =
            if from - self.claimed >= LEAST_JUMP { reader.jump_to(from) } else { Ok(false) };
        let mut block = self.pool.take();
        block.position = if matches!(jumped, Ok(true)) { from } else { self.claimed };
        let until = until.min(end_of_block(block.position));
        let wants_bits =
            |consumer: &Consumer| consumer.wants_bits && consumer.wants_any(block.position..until);
        let with_bits = self.consumers.iter().any(wants_bits);
        let number = self.delivered + self.under_way.len();
        self.claimed = until;
        self.under_way.push_back(None);
        Some(Claim { number, block, until, with_bits, halt: jumped.err().map(Halt::from) })
    }

    /// Posts each block to the tests that want it, once all earlier ones have been posted.
    pub fn deliver(&mut self, claim: Claim) {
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
            self.consumers.iter().for_each(|consumer| consumer.post(&block));
            Arc::into_inner(block).into_iter().for_each(|block| self.pool.give_back(block));
            if halt.is_some() {
                self.halt = halt;
                self.stop_claiming();
            }
        }
    }
}
