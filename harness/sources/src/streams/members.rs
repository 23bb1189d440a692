//! Opens any one of the streams of a set.

use std::sync::Arc;

use anyhow::{Context, Result, bail};
use rngprobe_base::os::clock::Deadline;
use rngprobe_base::text::stream_names::StreamNames;
use rngprobe_base::values::feed::{Domain, Feed, Native, Values};

use super::limited::limited;
use super::precision::Precisions;
use super::scheme::Scheme;
use crate::opener::{Opener, Start};
use crate::remarks::Remarks;

/// What it takes to open any stream of a set, without the sources themselves.
pub(crate) struct Members {
    /// The opener of each source, with the seed to give it.
    pub openers: Vec<(Opener, u64)>,
    pub scheme: Scheme,
    pub names: StreamNames,
    pub deadline: Deadline,
    pub(super) precisions: Option<Arc<Precisions>>,
}

impl Members {
    /// Opens stream number `index`, or returns None if that needs a jump which the source cannot
    /// make.
    pub(crate) fn try_open(&self, index: u64, remarks: &Remarks) -> Result<Option<Values>> {
        self.deadline.check()?;
        let (opener, seed) = &self.openers[index as usize % self.openers.len()];
        let start = match &self.scheme {
            Scheme::Seeds(seeds) => Start { seed: seeds.of(index), stream: 0 },
            Scheme::Native | Scheme::Given => Start { seed: *seed, stream: index },
            Scheme::Jump(_) | Scheme::Blocks(_) => Start { seed: *seed, stream: 0 },
        };
        let opened = opener.open(start, self.deadline, remarks);
        let mut values = opened.with_context(|| self.names.of(&[index]))?;
        if let Some(precisions) = &self.precisions {
            values = precisions.apply(index, values)?;
        }
        let Scheme::Jump(distance) = self.scheme else { return Ok(Some(values)) };
        let steps = index.checked_mul(distance);
        let steps = steps
            .context("the last stream would start beyond number 2^64; try a shorter --block")?;
        if !values.feed.jump(steps)? {
            return Ok(None);
        }
        Ok(Some(Values { feed: limited(values.feed, distance), ..values }))
    }

    /// Opens stream number `index`.
    pub(crate) fn open(&self, index: u64, remarks: &Remarks) -> Result<Values> {
        self.try_open(index, remarks)?.context("the source cannot jump")
    }

    /// Opens a stream after the first, whose type and `domain` it must have too.
    pub(crate) fn open_later<T: Native>(
        &self,
        index: u64,
        domain: Domain,
    ) -> Result<Box<dyn Feed<T>>> {
        let values = self.open(index, &Remarks::default())?;
        match T::recover(values.feed) {
            Some(feed) if values.domain == domain => Ok(feed),
            _ => bail!("{} differ in their type or range", self.names.of(&[0, index])),
        }
    }
}
