//! splitmix64 (Steele, Lea and Flood; Vigna's form): a mixed counter.

use std::iter;

use rngprobe_base::os::simd::vectorized;
use rngprobe_sdk::{Error, Generator, Setup};

const GAMMA: u64 = 0x9E37_79B9_7F4A_7C15;

pub(crate) struct SplitMix64(u64);

impl SplitMix64 {
    /// The stream for `seed`, with which other generators expand theirs.
    pub(crate) fn outputs(seed: u64) -> impl Iterator<Item = u64> {
        let mut generator = Self(seed);
        iter::repeat_with(move || generator.step())
    }

    #[inline(always)]
    fn step(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(GAMMA);
        let z = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let z = (z ^ z >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        z ^ z >> 31
    }
}

/// Returns a number that looks random, and depends only on `index`.
pub(crate) fn scrambled(index: u64) -> u64 {
    SplitMix64(index.wrapping_mul(GAMMA)).step()
}

impl Generator for SplitMix64 {
    type Value = u64;
    const NAME: &str = "splitmix64";
    const DESCRIPTION: &str = "a mixed 64-bit counter, as in Java's SplittableRandom";

    fn new(setup: &Setup) -> Result<Self, Error> {
        Ok(Self(setup.seed()))
    }

    fn fill(&mut self, out: &mut [u64]) {
        self.0 = vectorized(
            #[inline(always)]
            || {
                // A copy, which the compiler knows that `out` cannot overlap.
                let mut copy = Self(self.0);
                for value in out {
                    *value = copy.step();
                }
                copy.0
            },
        );
    }

    fn jump(&mut self, steps: u64) -> bool {
        self.0 = self.0.wrapping_add(steps.wrapping_mul(GAMMA));
        true
    }
}
