//! The streams of a set as one, in which they take turns.

use std::collections::VecDeque;

use anyhow::Result;
use rngprobe_base::os::clock::Deadline;
use rngprobe_base::values::feed::{AnyFeed, Domain, Feed, Native};

use super::members::Members;
use super::scheme::Scheme;
use crate::filter::PIECE;
use crate::read_ahead::ReadAhead;

#[derive(Clone, Copy)]
pub struct Interleaving {
    /// The first so many of the set.
    pub streams: u64,
    /// How many numbers each gives at its turn.
    pub turn_length: usize,
    /// With a limit on each stream's length, only one is open at a time.
    pub length: Option<usize>,
}

/// `first` is the first of `size` streams that are handed out.
pub fn interleaved<T: Native>(
    members: &Members,
    size: u64,
    first: Box<dyn Feed<T>>,
    domain: Domain,
    Interleaving { streams, turn_length, length }: Interleaving,
) -> Result<AnyFeed> {
    let mut queues = vec![VecDeque::new(); streams as usize];
    let supply = if let Scheme::Blocks(block) = members.scheme {
        Supply::Cut { feed: first, block, round: block * size.max(streams), phase: 0 }
    } else {
        let later = (1..streams).map(|index| members.open_later(index, domain));
        let mut open = Vec::new();
        for (queue, feed) in queues.iter_mut().zip([Ok(first)].into_iter().chain(later)) {
            match length {
                Some(length) => queue.extend(ReadAhead::new(feed?, length).into_values()?),
                None => open.push(feed?),
            }
        }
        Supply::Members(open)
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

enum Supply<T> {
    /// A feed for each stream, or none if all their numbers are in the queues.
    Members(Vec<Box<dyn Feed<T>>>),
    /// One feed, which has got to `phase` in a `round` of blocks for all the streams.
    Cut { feed: Box<dyn Feed<T>>, block: u64, round: u64, phase: u64 },
}

struct Interleaver<T> {
    supply: Supply<T>,
    queues: Vec<VecDeque<T>>,
    turn_length: usize,
    /// Whose turn it is, and how many numbers it has given in this turn.
    turn: usize,
    given: usize,
    left: u64,
    deadline: Deadline,
    scratch: Vec<T>,
}

impl<T: Native> Interleaver<T> {
    /// Reads some more, and says whether there was any.
    fn refill(&mut self) -> Result<bool> {
        let (feed, block, round, phase) = match &mut self.supply {
            Supply::Members(feeds) => {
                let count = feeds.get_mut(self.turn).map_or(Ok(0), |feed| {
                    feed.read(&mut self.scratch[..self.turn_length.clamp(512, PIECE)])
                })?;
                self.queues[self.turn].extend(&self.scratch[..count]);
                return Ok(count > 0);
            }
            Supply::Cut { feed, block, round, phase } => (feed, *block, *round, phase),
        };
        let wanted = block * self.queues.len() as u64;
        if *phase >= wanted && feed.jump(round - *phase)? {
            *phase = 0;
        }
        let most = if wanted == round {
            u64::MAX
        } else {
            (if *phase < wanted { wanted } else { round }) - *phase
        };
        let count = feed.read(&mut self.scratch[..most.min(PIECE as u64) as usize])?;
        let (mut stream, mut within) = ((*phase / block) as usize, *phase % block);
        for &value in if *phase < wanted { &self.scratch[..count] } else { &[] } {
            self.queues[stream].push_back(value);
            within += 1;
            if within == block {
                (stream, within) =
                    (if stream + 1 == self.queues.len() { 0 } else { stream + 1 }, 0);
            }
        }
        *phase = (*phase + count as u64) % round;
        Ok(count > 0)
    }
}

impl<T: Native> Feed<T> for Interleaver<T> {
    /// It ends with the first stream that ends.
    fn read(&mut self, out: &mut [T]) -> Result<usize> {
        let (most, mut count) = (self.left.min(out.len() as u64) as usize, 0);
        while count < most {
            let Some(value) = self.queues[self.turn].pop_front() else {
                // The next number of a stream may lie behind millions of the others'.
                if count > 0 && self.deadline.has_passed() {
                    break;
                }
                self.deadline.check()?;
                if self.refill()? { continue } else { break }
            };
            (out[count], count, self.given) = (value, count + 1, self.given + 1);
            if self.given == self.turn_length {
                (self.turn, self.given) =
                    (if self.turn + 1 == self.queues.len() { 0 } else { self.turn + 1 }, 0);
            }
        }
        self.left -= count as u64;
        Ok(count)
    }
}
