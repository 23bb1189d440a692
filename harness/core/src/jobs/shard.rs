//! A part of a job's replicas.

use std::ops::Range;

use serde::{Deserialize, Serialize};

/// The most replicas that a run can be split into.
pub(crate) const MOST_REPLICAS: u64 = 1 << 20;

/// One of `count` equal parts of the replicas. Its `index` runs from 1 to `count`.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Shard {
    pub index: u64,
    pub count: u64,
}

impl Shard {
    pub(crate) const WHOLE: Self = Self { index: 1, count: 1 };

    /// The numbers of the replicas that fall to this shard, when there are so many in all.
    pub(crate) fn of(self, replicas: u64) -> Range<u64> {
        let start = (self.index - 1) * replicas / self.count;
        let end = self.index * replicas / self.count;
        start..end
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shards_cover_the_replicas_once() {
        let all: Vec<u64> = (1..=3).flat_map(|index| Shard { index, count: 3 }.of(8)).collect();
        assert_eq!(all, [0, 1, 2, 3, 4, 5, 6, 7]);
    }
}
