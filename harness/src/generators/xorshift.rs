//! Vigna's xorshift128+ and Blackman and Vigna's xoshiro256++, seeded from splitmix64 as their
//! authors advise.

use rngprobe_sdk::{Error, Generator, Setup};

use super::splitmix::SplitMix64;

fn expand<const N: usize>(setup: &Setup) -> Result<[u64; N], Error> {
    let mut words = [0; N];
    SplitMix64::new(setup)?.fill(&mut words);
    Ok(words)
}

/// Shifts 23, 18 and 5, summing before the update.
pub struct Xorshift128Plus([u64; 2]);

impl Generator for Xorshift128Plus {
    type Value = u64;
    const NAME: &str = "xorshift128+";
    const DESCRIPTION: &str = "Vigna's xorshift with a sum; shifts 23, 18, 5";

    fn new(setup: &Setup) -> Result<Self, Error> {
        expand(setup).map(Self)
    }

    fn fill(&mut self, out: &mut [u64]) {
        for value in out {
            let [a, b] = self.0;
            *value = a.wrapping_add(b);
            let t = a ^ a << 23;
            self.0 = [b, t ^ b ^ t >> 18 ^ b >> 5];
        }
    }
}

pub struct Xoshiro256PlusPlus([u64; 4]);

impl Generator for Xoshiro256PlusPlus {
    type Value = u64;
    const NAME: &str = "xoshiro256++";
    const DESCRIPTION: &str = "Blackman and Vigna's all-purpose generator";

    fn new(setup: &Setup) -> Result<Self, Error> {
        expand(setup).map(Self)
    }

    fn fill(&mut self, out: &mut [u64]) {
        for value in out {
            let [a, b, c, d] = self.0;
            *value = a.wrapping_add(d).rotate_left(23).wrapping_add(a);
            self.0 = [a ^ b ^ d, a ^ b ^ c, a ^ c ^ b << 17, (b ^ d).rotate_left(45)];
        }
    }
}
