//! The seeds that the jobs of a parallel run are given.

use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use rngprobe_sdk::parse_count;

#[derive(Clone, PartialEq, Eq)]
pub enum Seeds {
    Steps {
        first: u64,
        step: u64,
    },
    /// Consecutive numbers, each mixed into a seed of so many bits.
    Hashed {
        first: u64,
        bits: u32,
    },
    Listed(Arc<[u64]>),
}

/// One to one, so that it makes no copies of its own.
fn hashed(number: u64, bits: u32) -> u64 {
    (0..3).fold(number, |x, _| {
        let x = x.wrapping_mul(0x9E37_79B9_7F4A_7C15) & u64::MAX >> (64 - bits);
        x ^ x >> bits.div_ceil(2)
    })
}

impl Seeds {
    pub const MOST_LISTED: usize = 1 << 20;

    /// Whole numbers between spaces, commas or line ends. A `#` begins a comment.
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

    /// How many there are, if they come to an end.
    pub fn count(&self) -> Option<u64> {
        match self {
            Self::Steps { .. } => None,
            Self::Hashed { bits, .. } => 1_u64.checked_shl(*bits),
            Self::Listed(seeds) => Some(seeds.len() as u64),
        }
    }

    pub fn of(&self, index: u64) -> u64 {
        match self {
            Self::Steps { first, step } => first.wrapping_add(index.wrapping_mul(*step)),
            Self::Hashed { first, bits } => hashed(first.wrapping_add(index), *bits),
            Self::Listed(seeds) => seeds[index as usize % seeds.len()],
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn hashing_gives_each_seed_once() {
        for bits in [1, 7, 16] {
            let seeds: HashSet<u64> = (5..5 + (1 << bits)).map(|n| hashed(n, bits)).collect();
            assert_eq!(seeds, (0..1 << bits).collect());
        }
    }

    #[test]
    fn a_list_may_be_laid_out_freely() {
        let seeds = Seeds::parse("\u{FEFF}# jobs\r\n17, 0x10\t3 # late\n\n1e3;\n").unwrap();
        assert!(seeds == Seeds::Listed([17, 16, 3, 1000].into()));
        let error = |text| Seeds::parse(text).err().unwrap().to_string();
        assert!(error("1\n2\n-3").starts_with("line 3: '-3'") && error("7").contains("two seeds"));
    }
}
