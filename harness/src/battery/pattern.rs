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

    /// Where in the stream the test's number `index` lies; both count from 0.
    pub fn position_of(self, index: u64) -> u64 {
        match index.checked_sub(self.prelude) {
            None => index,
            Some(later) => (later / self.take)
                .saturating_mul(self.period)
                .saturating_add(self.prelude + later % self.take),
        }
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
        let positions: Vec<u64> = (0..9).map(|index| pattern.position_of(index)).collect();
        assert_eq!(positions, [0, 1, 2, 3, 4, 8, 9, 13, 14]);
        assert_eq!(
            [1, 4, 5, 8].map(|from| pattern.next_run(from)),
            [(1, 2), (4, 1), (8, 2), (8, 2)]
        );
    }
}
