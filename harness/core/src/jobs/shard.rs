//! A part of a job's replicas.

use std::ops::Range;

use serde::{Deserialize, Serialize};

pub const MOST_REPLICAS: u64 = 1 << 20;

/// One of `count` equal parts of the replicas, from 1.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    pub index: u64,
    pub count: u64,
}

impl Shard {
    pub const WHOLE: Self = Self { index: 1, count: 1 };

    pub fn of(self, replicas: u64) -> Range<u64> {
        (self.index - 1) * replicas / self.count..self.index * replicas / self.count
    }
}
