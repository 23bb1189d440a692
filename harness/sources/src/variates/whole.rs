//! Integers under `dist=uniform`. They are either uniform themselves, or reals that were rounded to
//! whole numbers, whose two ends then come half as often as the other values.

use anyhow::Result;
use rngprobe_base::values::feed::{AnyFeed, Domain, Feed, Native, REAL_BITS, Values};

use crate::grid::log_odds_of_whole_ends;
use crate::read_ahead::ReadAhead;

/// In a wider range the ends come too seldom to tell, and hardly matter.
const MOST_STEPS: u64 = 100_000;

/// How many values are read ahead for each step of the range, and how many at most.
const FOR_EACH_STEP: u64 = 256;
const MOST_VALUES: u64 = 1 << 22;

/// A feed of the reals that integers stand for.
struct AsReals<T> {
    inner: Box<dyn Feed<T>>,
    /// The least integer, and the real that it stands for.
    least: (u64, f64),
    integers: Vec<T>,
}

impl<T: Native> Feed<f64> for AsReals<T> {
    fn read(&mut self, out: &mut [f64]) -> Result<usize> {
        self.integers.resize(out.len(), T::zeroed());
        let count = self.inner.read(&mut self.integers)?;
        let (min, location) = self.least;
        for (real, value) in out.iter_mut().zip(&self.integers[..count]) {
            *real = location + (value.integer() as f64 - min as f64);
        }
        Ok(count)
    }
}

/// Returns a feed of the same values as reals.
pub(super) fn reals_of(values: Values) -> Box<dyn Feed<f64>> {
    match values.feed {
        AnyFeed::U32(inner) => Box::new(AsReals { inner, least: (0, 0.0), integers: Vec::new() }),
        AnyFeed::U64(inner) => Box::new(AsReals { inner, least: (0, 0.0), integers: Vec::new() }),
        AnyFeed::F64(feed) => feed,
    }
}

fn examined<T: Native>(feed: Box<dyn Feed<T>>, min: u64, max: u64, location: f64) -> Values {
    let steps = max - min;
    let ahead = ReadAhead::new(feed, (FOR_EACH_STEP * steps).clamp(1 << 12, MOST_VALUES) as usize);
    let count =
        |end: u64| ahead.values().iter().filter(|value| value.integer() == end).count() as u64;
    let (lowest, highest) = (count(min), count(max));
    // An end that never comes is a mistake in the range, and no rounding.
    let are_alike = 4 * lowest.min(highest) >= lowest.max(highest);
    let odds = log_odds_of_whole_ends(lowest + highest, ahead.values().len() as u64, steps);
    let inner: Box<dyn Feed<T>> = Box::new(ahead);
    if are_alike && odds < -3.0 {
        let reals = AsReals { inner, least: (min, location), integers: Vec::new() };
        Values { feed: AnyFeed::F64(Box::new(reals)), domain: Domain::Reals { bits: REAL_BITS } }
    } else {
        Values { feed: T::erase(inner), domain: Domain::Integers { min, max } }
    }
}

/// Returns the `values` as reals from `location` on, if they are integers that were rounded from
/// such reals. Any others stay as they are.
pub(super) fn as_reals_if_rounded(values: Values, location: f64) -> Values {
    let Domain::Integers { min, max } = values.domain else { return values };
    if !(2..=MOST_STEPS).contains(&(max - min)) {
        return values;
    }
    match values.feed {
        AnyFeed::U32(feed) => examined(feed, min, max, location),
        AnyFeed::U64(feed) => examined(feed, min, max, location),
        AnyFeed::F64(_) => values,
    }
}
