//! The beginnings of the streams of a set, one after the other. Only one is open at a time, and none
//! is held in memory.

use anyhow::{Error, Result};
use rngprobe_base::values::feed::{AnyFeed, Domain, Feed, Native};

use super::members::Members;
use crate::remarks::Remarks;
use crate::resolved::is_out_of_time;

pub struct Sequence {
    pub members: Members,
    /// How many numbers to take from each stream.
    pub lengths: Box<dyn Iterator<Item = u64> + Send>,
    /// The source may refuse a stream past these, since the user never asks it for one.
    pub handed_out: u64,
    pub remarks: Remarks,
}

struct InSequence<T> {
    sequence: Sequence,
    domain: Domain,
    index: u64,
    /// None once a stream has ended early, or the last has given its numbers.
    feed: Option<Box<dyn Feed<T>>>,
    left: u64,
    /// Held back until the values before it have been delivered.
    error: Option<Error>,
}

impl Sequence {
    pub fn begin<T: Native>(mut self, first: Box<dyn Feed<T>>, domain: Domain) -> AnyFeed {
        let (left, feed) = (self.lengths.next().unwrap_or(0), Some(first));
        T::erase(Box::new(InSequence { sequence: self, domain, index: 0, feed, left, error: None }))
    }
}

impl<T: Native> InSequence<T> {
    fn open_next(&mut self) -> Result<()> {
        // A generator with global state must be closed before it is opened again.
        (self.feed, self.index) = (None, self.index + 1);
        let Sequence { members, lengths, handed_out, remarks } = &mut self.sequence;
        let Some(length) = lengths.next() else { return Ok(()) };
        match members.open_later(self.index, self.domain) {
            Ok(feed) => (self.feed, self.left) = (Some(feed), length),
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
        self.feed.take_if(|_| count == 0);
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
        self.error.take_if(|_| filled == 0).map_or(Ok(filled), Err)
    }
}
