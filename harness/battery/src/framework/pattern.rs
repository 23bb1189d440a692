//! Which numbers of the stream a test sees.

/// All of the first `prelude` numbers, and then the first `take` of every `period`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pattern {
    prelude: u64,
    take: u64,
    period: u64,
}

/// The part of the stream that a battery gives to a test too slow to see everything: one stretch in
/// every `parts`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Share {
    /// The test sees one stretch in so many.
    pub parts: u64,
    /// The length of a stretch. With the usual one, the test also sees the whole of a short input.
    pub stretch: Option<u64>,
    /// How many numbers of the stream count as one in those lengths, as when they are packed.
    pub unit: u64,
}

impl Share {
    /// The share of a test that sees every number.
    pub const ALL: Self = Self::one_in(1);

    /// Returns the share that has one stretch of the usual length in every `parts`.
    pub const fn one_in(parts: u64) -> Self {
        Self { parts, stretch: None, unit: 1 }
    }

    /// Returns the positions that a test with this share sees.
    pub fn pattern(self) -> Pattern {
        let usual = self.unit << 20;
        match (self.parts, self.stretch) {
            (..=1, _) => Pattern::ALL,
            (parts, None) => Pattern { prelude: 4 * usual, take: usual, period: parts * usual },
            (parts, Some(stretch)) => {
                Pattern::padded(self.unit * stretch, parts * self.unit * stretch)
            }
        }
    }
}

impl Pattern {
    /// The pattern that takes every number.
    pub const ALL: Self = Self { prelude: u64::MAX, take: 1, period: 1 };

    /// The first `take` numbers of every `period`.
    pub(crate) fn padded(take: u64, period: u64) -> Self {
        if take == period { Self::ALL } else { Self { prelude: 0, take, period } }
    }

    /// Returns this pattern with its gaps filled in, if they are shorter than `gap`.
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

    /// How many of the positions before `position` are seen.
    fn seen_before(self, position: u64) -> u64 {
        match position.checked_sub(self.prelude) {
            None => position,
            Some(later) => {
                self.prelude
                    + later / self.period * self.take
                    + (later % self.period).min(self.take)
            }
        }
    }

    /// As [`next_run`](Self::next_run), for what `inner` picks from the numbers that this one gives.
    pub fn next_run_of(self, inner: Self, position: u64) -> (u64, u64) {
        let (index, length) = inner.next_run(self.seen_before(position));
        let start = self.span(index.saturating_add(1)) - 1;
        (start, length.min(self.next_run(start).1))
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
    fn one_pattern_picks_from_what_another_gives() {
        let outer = Pattern { prelude: 3, take: 4, period: 9 };
        let given: Vec<u64> = (0..200).filter(|at| *at < 3 || (at - 3) % 9 < 4).collect();
        let picked: Vec<u64> =
            given.chunks(5).flat_map(|five| five.iter().take(3)).copied().collect();
        let (mut found, mut at) = (Vec::new(), 0);
        while found.len() < 40 {
            let (start, length) = outer.next_run_of(Pattern::padded(3, 5), at);
            at = start + length;
            found.extend(start..at);
        }
        assert_eq!(found, picked[..found.len()]);
    }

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
