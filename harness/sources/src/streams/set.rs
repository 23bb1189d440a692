//! The streams that one scheme makes of a source, and the orders in which they can be read.

use std::sync::Arc;

use anyhow::Result;
use rngprobe_base::os::clock::Deadline;
use rngprobe_base::text::stream_names::StreamNames;
use rngprobe_base::values::feed::{AnyFeed, Domain, Values, read_fully};

use super::in_sequence::Sequence;
use super::interleaver::{Interleaving, interleaved};
use super::members::Members;
use super::precision::{Precision, Precisions};
use super::scheme::Scheme;
use crate::remarks::Remarks;
use crate::resolved::ResolvedSource;
use crate::stream::{self, Stream};

/// How many of the streams that a caller supplies are examined for their precision.
const MOST_EXAMINED: u64 = 64;

/// The streams that a scheme makes of a source. None is opened until it is read.
#[derive(Clone)]
pub struct StreamSet<'a> {
    /// The source that the streams are made from, or one for each if they are given.
    pub sources: &'a [ResolvedSource],
    /// How the streams are handed out.
    pub scheme: Scheme,
    /// The seed of each source that has none of its own, unless the scheme gives the seeds.
    pub seed: u64,
    /// How many streams the user hands out.
    pub size: u64,
    /// How many numbers to drop from the start of each, beyond those that the source drops.
    pub discard: u64,
    /// When to give up, since starting thousands of streams may take long.
    pub deadline: Deadline,
    precisions: Option<Arc<Precisions>>,
}

impl<'a> StreamSet<'a> {
    /// Makes a set of `size` streams, with nothing discarded and no deadline.
    pub fn new(sources: &'a [ResolvedSource], scheme: Scheme, seed: u64, size: u64) -> Self {
        Self { sources, scheme, seed, size, discard: 0, deadline: Deadline::NONE, precisions: None }
    }

    /// Returns the set that another scheme makes of the same sources.
    pub fn with_scheme(&self, scheme: Scheme) -> Self {
        Self { scheme, ..self.clone() }
    }

    /// Returns the same set with another deadline.
    pub fn until(&self, deadline: Deadline) -> Self {
        Self { deadline, ..self.clone() }
    }

    /// Returns the same set with so many numbers dropped from each stream.
    pub fn discarding(&self, discard: u64) -> Self {
        Self { discard, ..self.clone() }
    }

    /// Returns the set that has only the first stream, which goes on past the end of any block.
    pub fn first_alone(&self) -> Self {
        let scheme = match &self.scheme {
            Scheme::Jump(_) => Scheme::Native,
            scheme => scheme.clone(),
        };
        Self { scheme, size: 1, ..self.clone() }
    }

    /// Returns the set whose streams are all read at the precision of the coarsest. Only streams
    /// that the user has made one by one can differ in that.
    pub fn at_common_precision(&self) -> Result<Self> {
        let examined = match self.sources[0].supplied_streams() {
            _ if self.size < 2 => 0,
            Some(_) => self.size.min(MOST_EXAMINED),
            None if self.scheme == Scheme::Given => self.size,
            None => 0,
        };
        let members = self.members()?;
        let mut each = Vec::new();
        for index in 0..examined {
            match Precision::of(members.open(index, &Remarks::default())?) {
                Some(precision) => each.push(precision),
                None => return Ok(self.clone()),
            }
        }
        Ok(Self { precisions: Precisions::of(each).map(Arc::new), ..self.clone() })
    }

    /// Returns the number of the stream whose precision the others are reduced to, if they are.
    pub fn coarsest_stream(&self) -> Option<u64> {
        self.precisions.as_ref()?.limiting_stream()
    }

    /// Returns what a report calls the streams.
    pub fn names(&self) -> StreamNames {
        match &self.scheme {
            Scheme::Seeds(seeds) => StreamNames::Seeds(seeds.clone()),
            Scheme::Given => {
                StreamNames::Labels(self.sources.iter().map(|own| own.label.clone()).collect())
            }
            _ => StreamNames::Numbers,
        }
    }

    /// Returns how many streams the scheme could make.
    pub fn most(&self) -> u64 {
        match &self.scheme {
            Scheme::Seeds(seeds) => seeds.count().unwrap_or(u64::MAX),
            Scheme::Native => self.sources[0].supplied_streams().unwrap_or(u64::MAX),
            Scheme::Jump(distance) => (u64::MAX / distance).max(self.size),
            Scheme::Blocks(_) | Scheme::Given => self.size,
        }
    }

    fn members(&self) -> Result<Members> {
        let mut openers = Vec::new();
        for source in self.sources {
            let mut opener = source.opener()?;
            opener.shape = opener.shape.discarding(self.discard);
            openers.push((opener, source.seed_or(self.seed)));
        }
        Ok(Members {
            openers,
            scheme: self.scheme.clone(),
            names: self.names(),
            deadline: self.deadline,
            precisions: self.precisions.clone(),
        })
    }

    fn stream_of(&self, values: Values, remarks: Remarks) -> Box<dyn Stream> {
        match (&self.precisions, values) {
            (
                Some(precisions),
                Values { feed: AnyFeed::F64(feed), domain: Domain::Reals { .. } },
            ) => stream::on_grid(feed, precisions.common().grid, remarks),
            (_, values) => stream::of(values, remarks),
        }
    }

    /// Opens stream number `index`. With blocks, this opens the source that they are cut from.
    pub fn open(&self, index: u64) -> Result<Box<dyn Stream>> {
        let remarks = Remarks::default();
        Ok(self.stream_of(self.members()?.open(index, &remarks)?, remarks))
    }

    /// Returns enough of a stream's first numbers to tell it from any other.
    pub fn opening(&self, index: u64) -> Result<Vec<u32>> {
        let mut stream = self.open(index)?;
        let mut words = vec![0; 128];
        let (_, result) = read_fully(&mut words, |out| stream.read_numbers(out, None));
        result?;
        Ok(words)
    }

    /// Says whether the generator has streams of its own. One with only one stream ignores the
    /// number. One with faulty streams may ignore a part of it, so each bit is tried.
    fn has_native_streams(&self) -> Result<bool> {
        let first = self.opening(0)?;
        let differs = |index| self.opening(index).is_ok_and(|other| other != first);
        Ok(self.opening(1)? != first || (1..20).map(|bit| 1 << bit).any(differs))
    }

    /// Says whether the source offers this scheme.
    pub fn is_offered(&self) -> Result<bool> {
        let source = &self.sources[0];
        Ok(match self.scheme {
            Scheme::Seeds(_) => source.takes("{seed}"),
            Scheme::Native if source.is_input() => source.takes("{stream}"),
            Scheme::Native if source.supplied_streams().is_some() => true,
            Scheme::Native => self.has_native_streams()?,
            Scheme::Jump(_) => {
                !source.is_input() && self.members()?.try_open(1, &Remarks::default())?.is_some()
            }
            Scheme::Blocks(_) | Scheme::Given => true,
        })
    }

    /// Opens one stream in which those of the set take turns.
    pub fn interleave(&self, order: Interleaving) -> Result<Box<dyn Stream>> {
        let members = self.members()?;
        let remarks = Remarks::default();
        let Values { feed, domain } = members.open(0, &remarks)?;
        // The blocks in their own order are the source itself.
        let is_source =
            self.scheme == Scheme::Blocks(order.turn_length as u64) && order.length.is_none();
        let feed = match feed {
            feed if is_source => feed,
            AnyFeed::U32(feed) => interleaved(&members, self.size, feed, domain, &remarks, order)?,
            AnyFeed::U64(feed) => interleaved(&members, self.size, feed, domain, &remarks, order)?,
            AnyFeed::F64(feed) => interleaved(&members, self.size, feed, domain, &remarks, order)?,
        };
        Ok(self.stream_of(Values { feed, domain }, remarks))
    }

    /// Opens one stream that has the beginning of each of the set's, with these `lengths`. The
    /// scheme must not be blocks.
    pub fn in_sequence(
        &self,
        lengths: impl Iterator<Item = u64> + Send + 'static,
    ) -> Result<Box<dyn Stream>> {
        let members = self.members()?;
        let remarks = Remarks::default();
        let Values { feed, domain } = members.open(0, &remarks)?;
        let sequence = Sequence {
            members,
            lengths: Box::new(lengths),
            handed_out: self.size,
            remarks: remarks.clone(),
        };
        let feed = match feed {
            AnyFeed::U32(feed) => sequence.begin(feed, domain),
            AnyFeed::U64(feed) => sequence.begin(feed, domain),
            AnyFeed::F64(feed) => sequence.begin(feed, domain),
        };
        Ok(self.stream_of(Values { feed, domain }, remarks))
    }
}

#[cfg(test)]
mod tests {
    use rngprobe_base::values::seeds::Seeds;
    use rngprobe_testing::words;

    use super::*;
    use crate::testing::read;

    #[test]
    fn each_scheme_deals_the_streams_that_it_names() {
        // One generator that jumps and one that cannot.
        for name in ["pcg32", "r250"] {
            let sources = &[ResolvedSource::resolve(name).unwrap()];
            let whole = words(name, 5, 2_000_000);
            let cut = |block: usize, size: usize, stream: usize| {
                whole.chunks(block).skip(stream).step_by(size).flatten().copied().collect()
            };
            type Streams<'a> = &'a dyn Fn(usize) -> Vec<u32>;
            let cases: [(Scheme, u64, Streams); 5] = [
                (Scheme::Seeds(Seeds::Steps { first: 5, step: 1 }), 3, &|stream| {
                    words(name, 5 + stream as u64, 99)
                }),
                (Scheme::Jump(1000), 3, &|stream| whole[1000 * stream..].to_vec()),
                (Scheme::Blocks(1), 3, &|stream| cut(1, 3, stream)),
                (Scheme::Blocks(1), 9000, &|stream| cut(1, 9000, stream)),
                (Scheme::Blocks(7), 5, &|stream| cut(7, 5, stream)),
            ];
            for (scheme, size, stream) in cases {
                let set = StreamSet::new(sources, scheme, 5, size);
                let is_offered = name == "pcg32" || set.scheme != Scheme::Jump(1000);
                assert_eq!(set.is_offered().unwrap(), is_offered);
                if !is_offered {
                    continue;
                }
                let streams = [0, 1, 2].map(stream);
                let expected: Vec<u32> = (0..9)
                    .flat_map(|turn| &streams[turn % 3][turn / 3 * 11..][..11])
                    .copied()
                    .collect();
                for length in [None, Some(33)] {
                    let order = Interleaving { streams: 3, turn_length: 11, length };
                    assert_eq!(read(set.interleave(order).unwrap().as_mut(), 99), expected);
                }
            }
        }
    }

    #[test]
    fn a_sequence_has_the_beginning_of_each_stream() {
        let sources = &[ResolvedSource::resolve("pcg32:every=2").unwrap()];
        let seeds = Scheme::Seeds(Seeds::Listed([9, 4, 7].into()));
        let set = StreamSet::new(sources, seeds, 1, 3).discarding(3);
        let start = |(seed, length): (u64, usize)| words("pcg32:every=2,discard=6", seed, length);
        let expected = [(9, 5000), (4, 1), (7, 30)].map(start).concat();
        let mut stream = set.in_sequence([5000, 1, 30].into_iter()).unwrap();
        assert_eq!(read(stream.as_mut(), 5031), expected);
        assert_eq!(stream.read_numbers(&mut [0], None).unwrap(), 0);
    }
}
