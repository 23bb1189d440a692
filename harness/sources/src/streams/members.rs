//! Opens any one of the streams of a set.

use anyhow::{Context, Result};
use rngprobe_base::os::clock::Deadline;
use rngprobe_base::text::stream_names::StreamNames;
use rngprobe_base::values::feed::{Domain, Feed, Native, Values};

use super::scheme::Scheme;
use crate::opener::{Opener, Start};
use crate::remarks::Remarks;

pub struct Members {
    /// Each source, with its seed.
    pub openers: Vec<(Opener, u64)>,
    pub scheme: Scheme,
    pub names: StreamNames,
    pub deadline: Deadline,
}

impl Members {
    /// None if the source cannot jump so far.
    pub fn try_open(&self, index: u64, remarks: &Remarks) -> Result<Option<Values>> {
        self.deadline.check()?;
        let &(ref opener, seed) = &self.openers[index as usize % self.openers.len()];
        let start = match &self.scheme {
            Scheme::Seeds(seeds) => Start { seed: seeds.of(index), stream: 0 },
            Scheme::Native | Scheme::Given => Start { seed, stream: index },
            Scheme::Jump(_) | Scheme::Blocks(_) => Start { seed, stream: 0 },
        };
        let opened = opener.open(start, self.deadline, remarks);
        let mut values = opened.with_context(|| self.names.of(&[index]))?;
        let Scheme::Jump(distance) = self.scheme else { return Ok(Some(values)) };
        let steps = index.checked_mul(distance);
        let steps = steps
            .context("the last stream would start beyond number 2^64; try a shorter --block")?;
        Ok(values.feed.jump(steps)?.then_some(values))
    }

    pub fn open(&self, index: u64, remarks: &Remarks) -> Result<Values> {
        self.try_open(index, remarks)?.context("the source cannot jump")
    }

    /// One that must be of the type and the `domain` of the first.
    pub fn open_later<T: Native>(&self, index: u64, domain: Domain) -> Result<Box<dyn Feed<T>>> {
        let Values { feed, domain: its } = self.open(index, &Remarks::default())?;
        let unlike = || format!("{} differ in their type or range", self.names.of(&[0, index]));
        T::recover(feed).filter(|_| its == domain).with_context(unlike)
    }
}
