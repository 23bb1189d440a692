//! Many streams made from a source as a user would hand them out, and interleaved into one.

use std::collections::VecDeque;

use anyhow::{Context, Result};

use super::filter::PIECE;
use super::read_ahead::ReadAhead;
use super::remarks::Remarks;
use super::resolved::Source;
use super::stream::{self, Stream};
use crate::os::clock::Deadline;
use crate::values::feed::{AnyFeed, Domain, Feed, Native, Values};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scheme {
    /// Consecutive seeds.
    Seeds,
    /// The generator's own stream numbers.
    Native,
    /// Each stream begins this far after the one before.
    Jump(u64),
    /// The streams take blocks of this length in turn. With 1 that is leapfrog.
    Blocks(u64),
    /// Each source is a stream.
    Given,
}

#[derive(Clone, Copy)]
pub struct StreamSet<'a> {
    pub sources: &'a [Source],
    pub scheme: Scheme,
    pub seed: u64,
    /// How many streams the user hands out.
    pub size: u64,
    /// Starting thousands of streams may take long.
    pub deadline: Deadline,
}

#[derive(Clone, Copy)]
pub struct Interleaving {
    /// The first so many of the set.
    pub streams: u64,
    /// How many numbers each gives at its turn.
    pub turn_length: usize,
    /// With a limit on each stream's length, only one is open at a time.
    pub length: Option<usize>,
}

impl StreamSet<'_> {
    /// None if the source cannot jump so far.
    fn member(&self, index: u64, remarks: &Remarks) -> Result<Option<Values>> {
        self.deadline.check()?;
        let source = &self.sources[if self.scheme == Scheme::Given { index as usize } else { 0 }];
        let setup = match self.scheme {
            Scheme::Seeds => source.setup(self.seed.wrapping_add(index)),
            Scheme::Native => source.setup(self.seed).with_stream(index),
            Scheme::Given => source.setup(source.seed_or(self.seed)).with_stream(index),
            Scheme::Jump(_) | Scheme::Blocks(_) => source.setup(self.seed),
        };
        let mut values =
            source.values(&setup, self.deadline, remarks).with_context(|| self.name_of(index))?;
        let has_jumped = match self.scheme {
            Scheme::Jump(distance) => values.feed.jump(
                index
                    .checked_mul(distance)
                    .context("the streams reach past 2^64; try a shorter --block")?,
            )?,
            _ => true,
        };
        Ok(has_jumped.then_some(values))
    }

    /// As in "seed 7".
    pub fn name_of(&self, index: u64) -> String {
        match self.scheme {
            Scheme::Seeds => format!("seed {}", self.seed.wrapping_add(index)),
            Scheme::Given => self.sources[index as usize].label.clone(),
            _ => format!("stream {index}"),
        }
    }

    /// Whether the source offers this scheme.
    pub fn is_offered(&self) -> Result<bool> {
        let source = &self.sources[0];
        Ok(match self.scheme {
            Scheme::Seeds => source.takes("{seed}"),
            Scheme::Native if source.is_input() => source.takes("{stream}"),
            // A generator with only one stream ignores the number.
            Scheme::Native => {
                let mut words = [0; 128];
                let mut stream = self.interleave(Interleaving {
                    streams: 2,
                    turn_length: 64,
                    length: Some(64),
                })?;
                stream.read_numbers(&mut words, None)?;
                words[..64] != words[64..]
            }
            Scheme::Jump(_) => !source.is_input() && self.member(1, &Remarks::default())?.is_some(),
            Scheme::Blocks(_) | Scheme::Given => true,
        })
    }

    pub fn interleave(&self, order: Interleaving) -> Result<Box<dyn Stream>> {
        let remarks = Remarks::default();
        let first = self.member(0, &remarks)?.context("the source cannot jump")?;
        let domain = first.domain;
        let feed = match first.feed {
            // The blocks in their own order are the source itself.
            feed if self.scheme == Scheme::Blocks(order.turn_length as u64)
                && order.length.is_none() =>
            {
                feed
            }
            AnyFeed::U32(feed) => self.interleaver(feed, domain, order)?,
            AnyFeed::U64(feed) => self.interleaver(feed, domain, order)?,
            AnyFeed::F64(feed) => self.interleaver(feed, domain, order)?,
        };
        Ok(stream::of(Values { feed, domain }, remarks))
    }

    fn interleaver<T: Native>(
        &self,
        first: Box<dyn Feed<T>>,
        domain: Domain,
        order: Interleaving,
    ) -> Result<AnyFeed> {
        let Interleaving { streams, turn_length, length } = order;
        let mut queues = vec![VecDeque::new(); streams as usize];
        let supply = if let Scheme::Blocks(block) = self.scheme {
            Supply::Cut { feed: first, block, round: block * self.size.max(streams), phase: 0 }
        } else {
            let later = (1..streams).map(|index| {
                let Values { feed, domain: its } =
                    self.member(index, &Remarks::default())?.context("the source cannot jump")?;
                let feed = T::recover(feed).filter(|_| its == domain);
                feed.with_context(|| {
                    format!(
                        "{} and {} differ in their type or range",
                        self.name_of(0),
                        self.name_of(index)
                    )
                })
            });
            let mut open = Vec::new();
            for (queue, feed) in queues.iter_mut().zip([Ok(first)].into_iter().chain(later)) {
                match length {
                    Some(length) => queue.extend(ReadAhead::new(feed?, length).into_values()?),
                    None => open.push(feed?),
                }
            }
            Supply::Members(open)
        };
        let left = length.map_or(u64::MAX, |length| streams * length as u64);
        Ok(T::erase(Box::new(Interleaver {
            supply,
            queues,
            turn_length,
            turn: 0,
            given: 0,
            left,
            deadline: self.deadline,
            scratch: vec![T::zeroed(); PIECE],
        })))
    }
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{read, words};

    #[test]
    fn each_scheme_deals_the_streams_that_it_names() {
        // One generator that jumps and one that cannot.
        for name in ["pcg32", "r250"] {
            let (sources, whole) = (&[Source::resolve(name).unwrap()], words(name, 5, 2_000_000));
            let cut = |block: usize, size: usize, stream: usize| {
                whole.chunks(block).skip(stream).step_by(size).flatten().copied().collect()
            };
            type Streams<'a> = &'a dyn Fn(usize) -> Vec<u32>;
            let cases: [(Scheme, u64, Streams); 5] = [
                (Scheme::Seeds, 3, &|stream| words(name, 5 + stream as u64, 99)),
                (Scheme::Jump(1000), 3, &|stream| whole[1000 * stream..].to_vec()),
                (Scheme::Blocks(1), 3, &|stream| cut(1, 3, stream)),
                (Scheme::Blocks(1), 9000, &|stream| cut(1, 9000, stream)),
                (Scheme::Blocks(7), 5, &|stream| cut(7, 5, stream)),
            ];
            for (scheme, size, stream) in cases {
                let set = StreamSet { sources, scheme, seed: 5, size, deadline: Deadline::NONE };
                assert_eq!(
                    set.is_offered().unwrap(),
                    name == "pcg32" || scheme != Scheme::Jump(1000)
                );
                let streams = [0, 1, 2].map(stream);
                let expected: Vec<u32> = (0..9)
                    .flat_map(|turn| &streams[turn % 3][turn / 3 * 11..][..11])
                    .copied()
                    .collect();
                for length in [None, Some(33)].into_iter().filter(|_| set.is_offered().unwrap()) {
                    assert_eq!(
                        read(
                            set.interleave(Interleaving { streams: 3, turn_length: 11, length })
                                .unwrap()
                                .as_mut(),
                            99
                        ),
                        expected
                    );
                }
            }
        }
    }
}
