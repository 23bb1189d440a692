//! How far the search reads along each stream.

use super::scan::WINDOW;

/// How many numbers are read from each stream.
#[derive(Clone, Copy)]
pub struct Lengths {
    /// The numbers from each of the first two streams. Later streams give fewer.
    pub reach: u64,
    /// The most numbers from any stream.
    pub longest: u64,
    /// The number of streams.
    pub streams: u64,
}

impl Lengths {
    /// The fewest numbers from any stream. They fill two windows, so that a cycle within one shows.
    pub const LEAST: u64 = 2 * WINDOW;

    /// Returns how many numbers are read from the stream of this index.
    pub fn of(self, stream: u64) -> u64 {
        let halvings = if stream < 2 { 0 } else { 4 * (stream.ilog2() / 4 + 1) };
        (self.reach >> halvings).min(self.longest).max(Self::LEAST)
    }

    /// Returns how many numbers are read from each stream in turn.
    pub fn all(self) -> impl Iterator<Item = u64> + Send {
        (0..self.streams).map(move |stream| self.of(stream))
    }
}
