//! The streams of a set as one, in which they take turns.

use std::collections::VecDeque;

use anyhow::Result;
use rngprobe_base::os::clock::Deadline;
use rngprobe_base::values::feed::{AnyFeed, Domain, Feed, Native};

use super::members::Members;
use super::scheme::Scheme;
use crate::filter::PIECE;
use crate::read_ahead::ReadAhead;
use crate::remarks::Remarks;
use crate::resolved::is_out_of_time;

/// The order in which some streams of a set take turns.
#[derive(Clone, Copy)]
pub struct Interleaving {
    /// How many streams take part, from the first of the set on.
    pub streams: u64,
    /// How many numbers each stream gives at its turn.
    pub turn_length: usize,
    /// A limit on the numbers of each stream. With one, only one stream is open at a time.
    pub length: Option<usize>,
}

/// Returns the feed in which the streams take turns. `first` is the feed of the first of the `size`
/// streams that are handed out.
pub(crate) fn interleaved<T: Native>(
    members: &Members,
    size: u64,
    first: Box<dyn Feed<T>>,
    domain: Domain,
    remarks: &Remarks,
    Interleaving { streams, turn_length, length }: Interleaving,
) -> Result<AnyFeed> {
    let mut queues = vec![VecDeque::new(); streams as usize];
    let supply = if let Scheme::Blocks(block) = members.scheme {
        Refill::Cut(BlockCutter { feed: first, block, round: block * size.max(streams), phase: 0 })
    } else {
        let mut first = Some(first);
        let mut open = Vec::new();
        for (index, queue) in (0..).zip(&mut queues) {
            let opened = match first.take() {
                Some(feed) => Ok(feed),
                None => members.open_later(index, domain),
            };
            let feed = match opened {
                Ok(feed) => feed,
                Err(error) if index < size || is_out_of_time(&error) => return Err(error),
                // The source may refuse a stream that the user never asks it for.
                Err(error) => {
                    remarks.note(format!("the scan of the first numbers ended at {error:#}"));
                    break;
                }
            };
            match length {
                Some(length) => queue.extend(ReadAhead::new(feed, length).into_values()?),
                None => open.push(feed),
            }
        }
        Refill::Members(open)
    };
    Ok(T::erase(Box::new(Interleaver {
        supply,
        queues,
        turn_length,
        turn: 0,
        given: 0,
        left: length.map_or(u64::MAX, |length| streams * length as u64),
        deadline: members.deadline,
        scratch: vec![T::zeroed(); PIECE],
    })))
}

/// Where the numbers for the queues come from.
enum Refill<T> {
    /// Each stream has its own feed. There are none if all their numbers are in the queues.
    Members(Vec<Box<dyn Feed<T>>>),
    /// All the streams are cut from one feed.
    Cut(BlockCutter<T>),
}

/// One feed that is dealt out to the streams in blocks.
struct BlockCutter<T> {
    feed: Box<dyn Feed<T>>,
    /// The length of a block.
    block: u64,
    /// The length of a round, which has a block for each stream that is handed out.
    round: u64,
    /// How far the feed has got in the present round.
    phase: u64,
}

impl<T: Native> BlockCutter<T> {
    /// Reads some values and adds each to its stream's queue. It returns how many it read, with
    /// those of streams that have no queue.
    fn deal(&mut self, queues: &mut [VecDeque<T>], scratch: &mut [T]) -> Result<usize> {
        let Self { block, round, .. } = *self;
        // The blocks of the streams that take part lie at the start of each round.
        let wanted = block * queues.len() as u64;
        if self.phase >= wanted && self.feed.jump(round - self.phase)? {
            self.phase = 0;
        }
        let is_wanted = self.phase < wanted;
        let most = if wanted == round {
            u64::MAX
        } else if is_wanted {
            wanted - self.phase
        } else {
            round - self.phase
        };
        let count = self.feed.read(&mut scratch[..most.min(PIECE as u64) as usize])?;
        if is_wanted {
            let mut stream = (self.phase / block) as usize;
            let mut within = self.phase % block;
            for &value in &scratch[..count] {
                queues[stream].push_back(value);
                within += 1;
                if within == block {
                    stream = if stream + 1 == queues.len() { 0 } else { stream + 1 };
                    within = 0;
                }
            }
        }
        self.phase = (self.phase + count as u64) % round;
        Ok(count)
    }
}

/// The feed that takes numbers from the queue of each stream in turn.
struct Interleaver<T> {
    supply: Refill<T>,
    queues: Vec<VecDeque<T>>,
    turn_length: usize,
    /// The stream whose turn it is.
    turn: usize,
    /// How many numbers that stream has given in this turn.
    given: usize,
    /// How many more numbers may be given in all.
    left: u64,
    deadline: Deadline,
    scratch: Vec<T>,
}

impl<T: Native> Interleaver<T> {
    /// Reads some more numbers into the queues, and says whether there were any.
    fn refill(&mut self) -> Result<bool> {
        let count = match &mut self.supply {
            Refill::Members(feeds) => {
                let Some(feed) = feeds.get_mut(self.turn) else { return Ok(false) };
                let count = feed.read(&mut self.scratch[..self.turn_length.clamp(512, PIECE)])?;
                self.queues[self.turn].extend(&self.scratch[..count]);
                count
            }
            Refill::Cut(cutter) => cutter.deal(&mut self.queues, &mut self.scratch)?,
        };
        Ok(count > 0)
    }
}

impl<T: Native> Feed<T> for Interleaver<T> {
    /// Gives the numbers in turn, and ends with the first stream that ends.
    fn read(&mut self, out: &mut [T]) -> Result<usize> {
        let most = self.left.min(out.len() as u64) as usize;
        let mut count = 0;
        while count < most {
            let Some(value) = self.queues[self.turn].pop_front() else {
                // The next number of a stream may lie behind millions of the others'.
                if count > 0 && self.deadline.has_passed() {
                    break;
                }
                self.deadline.check()?;
                if self.refill()? { continue } else { break }
            };
            out[count] = value;
            count += 1;
            self.given += 1;
            if self.given == self.turn_length {
                self.turn = if self.turn + 1 == self.queues.len() { 0 } else { self.turn + 1 };
                self.given = 0;
            }
        }
        self.left -= count as u64;
        Ok(count)
    }
}
