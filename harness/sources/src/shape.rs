//! What is done to any source's values before they are scaled: check the range, omit, discard, decimate,
//! take some bits, and take the view.

use anyhow::{Result, ensure};
use rngprobe_base::os::clock::Deadline;
use rngprobe_base::text::keys::Keys;
use rngprobe_base::values::distribution::{Distribution, Rows};
use rngprobe_base::values::feed::{AnyFeed, Domain, Feed, Native, Values};

use super::filter::{self, Discarding, Every};
use super::omission::Omission;
use super::view::{BitRange, VIEWS, View};

/// The keys that reshape any source.
#[derive(Clone, Copy)]
pub(crate) struct Shape {
    omission: Option<Omission>,
    pub discard: u64,
    every: u64,
    take: Option<BitRange>,
    view: Option<View>,
}

impl Shape {
    /// The shape of a source that has none of these keys.
    pub(crate) const PLAIN: Self =
        Self { omission: None, discard: 0, every: 1, take: None, view: None };

    pub(crate) fn from_keys(keys: &Keys) -> Result<Self> {
        Ok(Self {
            omission: Omission::from_keys(keys)?,
            discard: keys.count("discard", 0..=1 << 62)?.unwrap_or(0),
            every: keys.count("every", 1..=1 << 30)?.unwrap_or(1),
            take: keys.text("take").map(BitRange::parse).transpose()?,
            view: keys.choice("view", &VIEWS)?.flatten(),
        })
    }

    /// Returns the shape that drops `more` of the numbers which this one gives.
    pub(crate) fn discarding(self, more: u64) -> Self {
        Self { discard: self.discard.saturating_add(more.saturating_mul(self.every)), ..self }
    }

    /// Says whether the values stay as they are, apart from any that are dropped at the start.
    pub(crate) fn is_plain(&self) -> bool {
        self.omission.is_none() && self.every == 1 && self.take.is_none() && self.view.is_none()
    }

    /// Refuses keys that would spoil the indices of a discrete `distribution`, or its rows.
    pub(crate) fn suits(&self, distribution: Distribution) -> Result<()> {
        ensure!(
            self.take.is_none() && self.view.is_none(),
            "take= and view= pick bits of uniform numbers, and these values are {distribution}"
        );
        if let Distribution::Rows(Rows::Permutation { row, .. } | Rows::Sphere { row, .. }) =
            distribution
        {
            ensure!(
                self.is_plain() && self.discard.is_multiple_of(row as u64),
                "rows must stay whole, so every= and omit= cannot be used, and discard= must be a multiple of {row}"
            );
        }
        Ok(())
    }

    /// Checks the `values` against their range, and reshapes them as the keys say.
    pub(crate) fn apply(&self, values: Values, deadline: Deadline) -> Result<Values> {
        match values.feed {
            AnyFeed::U32(feed) => self.apply_to(feed, values.domain, deadline),
            AnyFeed::U64(feed) => self.apply_to(feed, values.domain, deadline),
            AnyFeed::F64(feed) => self.apply_to(feed, values.domain, deadline),
        }
    }

    fn apply_to<T: Native>(
        &self,
        feed: Box<dyn Feed<T>>,
        domain: Domain,
        deadline: Deadline,
    ) -> Result<Values> {
        let mut feed = filter::checked(feed, domain);
        if let Some(omission) = self.omission {
            feed = omission.apply(feed, deadline);
        }
        if self.discard > 0 {
            feed = Box::new(Discarding::new(feed, self.discard, deadline));
        }
        if self.every > 1 {
            feed = Box::new(Every::new(feed, self.every, deadline));
        }
        if let Some(range) = self.take {
            // The bits that are taken have a type of their own, which the view then works on.
            let taken = range.apply(feed, domain)?;
            return Self { view: self.view, ..Self::PLAIN }.apply(taken, deadline);
        }
        match self.view {
            Some(view) => view.apply(feed, domain),
            None => Ok(Values { feed: T::erase(feed), domain }),
        }
    }
}
