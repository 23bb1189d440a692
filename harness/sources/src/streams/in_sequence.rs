//! The beginnings of the streams of a set, one after the other. Only one is open at a time, and
//! none is held in memory.

use anyhow::{Error, Result};
use rngprobe_base::values::feed::{AnyFeed, Domain, Feed, Native};

use super::members::Members;
use crate::remarks::Remarks;
use crate::resolved::is_out_of_time;

/// The streams to read one after the other, and how much of each.
pub(crate) struct Sequence {
    pub members: Members,
    /// How many numbers to take from each stream.
    pub lengths: Box<dyn Iterator<Item = u64> + Send>,
    /// How many streams the user hands out. The source may refuse a later one, since the user never
    /// asks it for that.
    pub handed_out: u64,
    pub remarks: Remarks,
}

/// The feed that reads a [`Sequence`].
struct InSequence<T> {
    sequence: Sequence,
    domain: Domain,
    /// The number of the stream that is being read.
    index: u64,
    /// That stream's feed, or None once a stream has ended early or the last has given its numbers.
    feed: Option<Box<dyn Feed<T>>>,
    /// How many more numbers to take from that stream.
    left: u64,
    /// An error that is held back until the values before it have been delivered.
    error: Option<Error>,
}

impl Sequence {
    /// Returns the feed of the whole sequence, given that of its `first` stream.
    pub(crate) fn begin<T: Native>(mut self, first: Box<dyn Feed<T>>, domain: Domain) -> AnyFeed {
        let left = self.lengths.next().unwrap_or(0);
        let feed = Some(first);
        T::erase(Box::new(InSequence { sequence: self, domain, index: 0, feed, left, error: None }))
    }
}

impl<T: Native> InSequence<T> {
    fn open_next(&mut self) -> Result<()> {
        // A generator with global state must be closed before it is opened again.
        self.feed = None;
        self.index += 1;
        let Sequence { members, lengths, handed_out, remarks } = &mut self.sequence;
        let Some(length) = lengths.next() else { return Ok(()) };
        match members.open_later(self.index, self.domain) {
            Ok(feed) => {
                self.feed = Some(feed);
                self.left = length;
            }
            Err(error) if self.index < *handed_out || is_out_of_time(&error) => return Err(error),
            Err(error) => remarks.note(format!("the search for copies ended at {error:#}")),
        }
        Ok(())
    }

    fn read_some(&mut self, out: &mut [T]) -> Result<usize> {
        if self.left == 0 && self.feed.is_some() {
            self.open_next()?;
        }
        let Some(feed) = &mut self.feed else { return Ok(0) };
        let most = self.left.min(out.len() as u64) as usize;
        let count = feed.read(&mut out[..most])?;
        self.left -= count as u64;
        if count == 0 {
            self.feed = None;
        }
        Ok(count)
    }
}

impl<T: Native> Feed<T> for InSequence<T> {
    fn read(&mut self, out: &mut [T]) -> Result<usize> {
        let mut filled = 0;
        while self.error.is_none() && filled < out.len() {
            match self.read_some(&mut out[filled..]) {
                Ok(0) => break,
                Ok(count) => filled += count,
                Err(error) => self.error = Some(error),
            }
        }
        if filled == 0
            && let Some(error) = self.error.take()
        {
            return Err(error);
        }
        Ok(filled)
    }
}
