//! xoshiro256++ (Blackman and Vigna), a twin of the built-in generator of that name. It shares no
//! code with the harness, so equal results show that the two paths are equal.

#![forbid(unsafe_code)]

use rngprobe_sdk::{Error, Generator, Setup};

struct Xoshiro([u64; 4]);

/// Output number `index` of splitmix64.
fn splitmix(seed: u64, index: u64) -> u64 {
    let mut z = seed.wrapping_add(index.wrapping_mul(0x9E37_79B9_7F4A_7C15));
    for (shift, multiplier) in [(30, 0xBF58_476D_1CE4_E5B9), (27, 0x94D0_49BB_1331_11EB), (31, 1)] {
        z = (z ^ (z >> shift)).wrapping_mul(multiplier);
    }
    z
}

impl Generator for Xoshiro {
    type Value = u64;
    const NAME: &str = "xoshiro256++";
    const DESCRIPTION: &str = "a twin of the built-in generator";

    fn new(setup: &Setup) -> Result<Self, Error> {
        Ok(Self([1, 2, 3, 4].map(|index| splitmix(setup.seed(), index))))
    }

    fn fill(&mut self, out: &mut [u64]) {
        for value in out {
            let [a, b, c, d] = self.0;
            *value = a.wrapping_add(d).rotate_left(23).wrapping_add(a);
            self.0 = [a ^ b ^ d, a ^ b ^ c, a ^ c ^ (b << 17), (b ^ d).rotate_left(45)];
        }
    }
}

rngprobe_sdk::export!(Xoshiro);
