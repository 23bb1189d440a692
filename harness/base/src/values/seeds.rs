//! The seeds that the jobs of a parallel run are given.

use std::collections::HashSet;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use rngprobe_sdk::parse_count;

/// A rule that gives each job of a parallel run its seed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Seeds {
    /// The seeds rise by equal steps.
    Steps {
        /// The seed of the first job.
        first: u64,
        /// The difference between the seeds of neighbouring jobs.
        step: u64,
    },
    /// The seeds are consecutive numbers, each mixed by a hash.
    Hashed {
        /// The number that is mixed for the first job.
        first: u64,
        /// The width of each seed.
        bits: u32,
    },
    /// The seeds are those of the user's list.
    Listed(Arc<[u64]>),
    /// The seeds have few bits set, or nearly all.
    Sparse(Arc<[u64]>),
}

/// Mixes a number into a seed of `bits` bits. It is one to one, so it makes no copies of its own.
fn hashed(number: u64, bits: u32) -> u64 {
    (0..3).fold(number, |x, _| {
        let x = x.wrapping_mul(0x9E37_79B9_7F4A_7C15) & u64::MAX >> (64 - bits);
        x ^ x >> bits.div_ceil(2)
    })
}

impl Seeds {
    /// The greatest number of seeds that a list may hold.
    const MOST_LISTED: usize = 1 << 20;

    /// Reads a list of whole numbers between spaces, commas or line ends. A `#` begins a comment.
    pub fn parse(text: &str) -> Result<Self> {
        let mut seeds = Vec::new();
        for (line, number) in text.trim_start_matches('\u{FEFF}').lines().zip(1..) {
            let line = line.split('#').next().unwrap_or_default();
            let words = line.split(|letter: char| letter.is_whitespace() || ",;".contains(letter));
            for word in words.filter(|word| !word.is_empty()) {
                let seed = parse_count(word).ok().and_then(|seed| u64::try_from(seed).ok());
                seeds.push(seed.with_context(|| {
                    format!("line {number}: '{word}' is not a whole number from 0 to 2^64 - 1")
                })?);
            }
            ensure!(seeds.len() <= Self::MOST_LISTED, "it holds more than 2^20 seeds, the limit");
        }
        ensure!(seeds.len() >= 2, "it must hold two seeds or more, one for each job");
        Ok(Self::Listed(seeds.into()))
    }

    /// Returns the seeds of so many `bits` that have one bit set or one bit clear, and then those with
    /// two. Many generators put another seed in place of 0, so that is left out.
    pub fn sparse(bits: u32) -> Vec<u64> {
        let all = u64::MAX >> (64 - bits.clamp(1, 64));
        let single = (0..bits).map(|bit| 1_u64 << bit);
        let double = (1..bits).flat_map(|high| (0..high).map(move |low| 1 << high | 1 << low));
        let mut seen = HashSet::from([0]);
        let both_kinds = single.chain(double).flat_map(|seed| [seed, all ^ seed]);
        both_kinds.filter(|&seed| seen.insert(seed)).collect()
    }

    /// Returns the number of seeds, or None if they never run out.
    pub fn count(&self) -> Option<u64> {
        match self {
            Self::Steps { .. } => None,
            Self::Hashed { bits, .. } => 1_u64.checked_shl(*bits),
            Self::Listed(seeds) | Self::Sparse(seeds) => Some(seeds.len() as u64),
        }
    }

    /// Returns the seed of job number `index`, counted from 0.
    pub fn of(&self, index: u64) -> u64 {
        match self {
            Self::Steps { first, step } => first.wrapping_add(index.wrapping_mul(*step)),
            Self::Hashed { first, bits } => hashed(first.wrapping_add(index), *bits),
            Self::Listed(seeds) | Self::Sparse(seeds) => seeds[index as usize % seeds.len()],
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hashing_gives_each_seed_once() {
        for bits in [1, 7, 16] {
            let seeds: HashSet<u64> = (5..5 + (1 << bits)).map(|n| hashed(n, bits)).collect();
            assert_eq!(seeds, (0..1 << bits).collect());
        }
    }

    #[test]
    fn sparse_seeds_have_one_or_two_bits_set_or_clear() {
        assert_eq!(Seeds::sparse(3), [1, 6, 2, 5, 4, 3]);
        let seeds = Seeds::sparse(64);
        assert_eq!(seeds.len(), 2 * (64 + 64 * 63 / 2));
        assert!(seeds.iter().all(|seed| [1, 2, 62, 63].contains(&seed.count_ones())));
    }

    #[test]
    fn a_list_may_be_laid_out_freely() {
        let seeds = Seeds::parse("\u{FEFF}# jobs\r\n17, 0x10\t3 # late\n\n1e3;\n").unwrap();
        assert_eq!(seeds, Seeds::Listed([17, 16, 3, 1000].into()));
        let error = |text| Seeds::parse(text).err().unwrap().to_string();
        assert!(error("1\n2\n-3").starts_with("line 3: '-3'"));
        assert!(error("7").contains("two seeds"));
    }
}
