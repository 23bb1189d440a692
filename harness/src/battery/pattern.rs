//! Which numbers of the stream a test sees.

/// All of the first `prelude` numbers, and then the first `take` of every `period`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pattern {
    prelude: u64,
    take: u64,
    period: u64,
}

impl Pattern {
    pub const ALL: Self = Self { prelude: u64::MAX, take: 1, period: 1 };

    /// One long stretch in every `parts`, for a test too dear to see everything. It still sees the
    /// whole of a short input.
    pub fn share(parts: u64) -> Self {
        const STRETCH: u64 = 1 << 20;
        match parts {
            1 => Self::ALL,
            _ => Self { prelude: 4 * STRETCH, take: STRETCH, period: parts * STRETCH },
        }
    }

    /// The first `take` numbers of every `period`.
    pub fn padded(take: u64, period: u64) -> Self {
        if take == period { Self::ALL } else { Self { prelude: 0, take, period } }
    }

    /// The same, with its gaps filled in if they are shorter than `gap`.
    pub fn bridging(self, gap: u64) -> Self {
        if self.period - self.take < gap { Self::ALL } else { self }
    }

    /// The length of stream that holds the first `seen` numbers that the test sees.
    pub fn span(self, seen: u64) -> u64 {
        if seen <= self.prelude {
            return seen;
        }
        let last = seen - self.prelude - 1;
        (last / self.take)
            .saturating_mul(self.period)
            .saturating_add(self.prelude + last % self.take + 1)
    }

    /// The first position from `position` on that is seen, and how many in a row are seen there.
    pub fn next_run(self, position: u64) -> (u64, u64) {
        match position.checked_sub(self.prelude).map(|later| later % self.period) {
            None => (position, self.prelude - position),
            Some(phase) if phase < self.take => (position, self.take - phase),
            Some(phase) => (position.saturating_add(self.period - phase), self.take),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn positions_and_runs_follow_the_definition() {
        let pattern = Pattern { prelude: 3, take: 2, period: 5 };
        let spans: Vec<u64> = (0..10).map(|seen| pattern.span(seen)).collect();
        assert_eq!(spans, [0, 1, 2, 3, 4, 5, 9, 10, 14, 15]);
        assert_eq!(
            [1, 4, 5, 8].map(|from| pattern.next_run(from)),
            [(1, 2), (4, 1), (8, 2), (8, 2)]
        );
    }
}
