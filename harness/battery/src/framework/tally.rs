//! Counts that add up.

use std::ops::{AddAssign, Deref, DerefMut};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

/// What a test has counted. Merging the tallies of disjoint samples gives the tally of them all.
pub trait Tally: Clone + Send + Sync + Serialize + DeserializeOwned {
    /// Adds the counts of `other` to these.
    fn merge(&mut self, other: &Self);

    /// Says whether `other` has as many counts as this, which one from a file may not. Only a tally
    /// whose type leaves its size open has to say.
    fn fits(&self, _other: &Self) -> bool {
        true
    }
}

pub(crate) fn add_counts<T: Copy + AddAssign>(mine: &mut [T], theirs: &[T]) {
    mine.iter_mut().zip(theirs).for_each(|(mine, &theirs)| *mine += theirs);
}

impl Tally for u64 {
    fn merge(&mut self, other: &Self) {
        *self = self.saturating_add(*other);
    }
}

impl<const N: usize> Tally for [u64; N]
where
    Self: Serialize + DeserializeOwned,
{
    fn merge(&mut self, other: &Self) {
        add_counts(self, other);
    }
}

impl<T: Copy + AddAssign + Send + Sync + Serialize + DeserializeOwned> Tally for Vec<T> {
    fn merge(&mut self, other: &Self) {
        add_counts(self, other);
    }

    fn fits(&self, other: &Self) -> bool {
        self.len() == other.len()
    }
}

/// Several tables of counts, each of its own length.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Tables(Vec<Vec<u64>>);

impl Tables {
    pub(crate) fn with_lengths(lengths: impl IntoIterator<Item = usize>) -> Self {
        Self(lengths.into_iter().map(|length| vec![0; length]).collect())
    }
}

impl Deref for Tables {
    type Target = [Vec<u64>];

    fn deref(&self) -> &[Vec<u64>] {
        &self.0
    }
}

impl DerefMut for Tables {
    fn deref_mut(&mut self) -> &mut [Vec<u64>] {
        &mut self.0
    }
}

impl Tally for Tables {
    fn merge(&mut self, other: &Self) {
        self.0.iter_mut().zip(&other.0).for_each(|(mine, theirs)| mine.merge(theirs));
    }

    fn fits(&self, other: &Self) -> bool {
        self.iter().map(Vec::len).eq(other.iter().map(Vec::len))
    }
}
