//! The first values of a source, kept as they pass so that they can be examined if the run fails.

use rngprobe_base::values::distribution::Continuous;
use rngprobe_base::values::feed::{Domain, Native};

use super::integers::{self, Range};
use super::note::Doubt;
use crate::variates::guess;

const MOST_VALUES: usize = 1 << 16;

/// So many reals in order are no accident.
const LEAST_SORTED: usize = 40;

pub(crate) struct FirstValues<T> {
    values: Vec<T>,
    domain: Domain,
    /// What to add to an integer to get the one that the user wrote.
    offset: i128,
}

impl<T: Native> FirstValues<T> {
    /// `moved_from` is the least integer, if all were moved up to begin at 0.
    pub(crate) fn new(domain: Domain, moved_from: Option<i128>) -> Self {
        Self { values: Vec::new(), domain, offset: moved_from.unwrap_or(0) }
    }

    pub(crate) fn add(&mut self, values: &[T]) {
        self.values.extend(&values[..values.len().min(MOST_VALUES - self.values.len())]);
    }

    /// `has_keys` says whether the source's keys can change its range.
    pub(crate) fn doubt(&self, has_keys: bool) -> Option<Doubt> {
        if let Domain::Integers { min, max } = self.domain {
            let written = |value: u64| i128::from(value) + self.offset;
            let values = self.values.iter().map(|value| written(value.integer())).collect();
            return integers::doubt(
                values,
                Range { min: written(min), max: written(max), has_keys },
            );
        }
        let reals: Vec<f64> = self.values.iter().map(|value| value.real()).collect();
        let is_sorted = reals.is_sorted() || reals.iter().rev().is_sorted();
        if reals.len() >= LEAST_SORTED && is_sorted && reals.first() != reals.last() {
            return Some(integers::sorted());
        }
        match self.domain {
            Domain::Reals { .. } => guess::doubt(&reals, Continuous::UNIT),
            _ => None,
        }
    }
}
