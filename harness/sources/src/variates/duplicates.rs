//! How many different values a sampler of doubles can give, judged by how often two are equal.

use rustc_hash::FxHashSet;

/// How many of the first values are looked at.
const WATCHED: u64 = 1 << 21;

/// Only one value in so many is kept, which a hash of it chooses.
const THINNING: u64 = 16;

/// Good doubles give so many pairs in fewer than one run in 1e12.
const LEAST_PAIRS: u64 = 4;

/// Counts the equal ones among the first values.
#[derive(Default)]
pub(super) struct Duplicates {
    seen: u64,
    kept: FxHashSet<u64>,
    pairs: u64,
}

impl Duplicates {
    /// Takes the next values, and says whether it wants more.
    pub(super) fn add(&mut self, values: &[f64]) -> bool {
        for value in values.iter().take((WATCHED - self.seen) as usize) {
            let hash = value.to_bits().wrapping_mul(0x9E37_79B9_7F4A_7C15);
            if hash <= u64::MAX / THINNING && !self.kept.insert(hash) {
                self.pairs += 1;
            }
            self.seen += 1;
        }
        self.seen < WATCHED
    }

    /// Returns a note if the values are far fewer than doubles could be.
    pub(super) fn note(&self) -> Option<String> {
        if self.pairs < LEAST_PAIRS {
            return None;
        }
        let compared = (self.seen as f64).powi(2) / 2.0 / THINNING as f64;
        // Once most values are duplicates, each stands for many pairs, and all have been seen.
        let is_exhausted = self.pairs > self.kept.len() as u64;
        let all = (self.kept.len() as u64 * THINNING) as f64;
        let different = if is_exhausted { all } else { compared / self.pairs as f64 };
        Some(format!(
            "the values have all the digits of doubles, but exact duplicates come as often as if \
             there were only about 2^{:.0} different values; a sampler that makes each from one \
             short integer does that, and it matters where ties or tiny distances do",
            libm::log2(different)
        ))
    }
}

#[cfg(test)]
mod tests {
    use rngprobe_testing::words;

    use super::*;

    #[test]
    fn doubles_from_one_word_are_noted_and_those_from_two_are_not() {
        let words = words("pcg32", 1, 1 << 22);
        let note = |real: fn(&[u32; 2]) -> f64| {
            let mut duplicates = Duplicates::default();
            duplicates.add(&words.as_chunks().0.iter().map(real).collect::<Vec<_>>());
            duplicates.note()
        };
        assert!(note(|[word, _]| f64::from(word >> 2).sqrt()).unwrap().contains("about 2^30 "));
        assert_eq!(note(|&[high, low]| f64::from(high) + f64::from(low) / 4e9), None);
    }
}
