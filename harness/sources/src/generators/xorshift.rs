//! Vigna's xorshift128+ and Blackman and Vigna's xoshiro256++ and xoshiro256**, seeded from splitmix64 as their
//! authors advise.

use rngprobe_sdk::{Error, Generator, Setup};

use super::splitmix::SplitMix64;
use super::xor_jump::XorJump;

fn expand<const N: usize>(setup: &Setup) -> Result<[u64; N], Error> {
    let mut words = [0; N];
    SplitMix64::new(setup)?.fill(&mut words);
    Ok(words)
}

/// Shifts 23, 18 and 5, summing before the update.
pub(crate) struct Xorshift128Plus([u64; 2]);

impl Xorshift128Plus {
    fn step([a, b]: [u64; 2]) -> [u64; 2] {
        let t = a ^ a << 23;
        [b, t ^ b ^ t >> 18 ^ b >> 5]
    }
}

impl Generator for Xorshift128Plus {
    type Value = u64;
    const NAME: &str = "xorshift128+";
    const DESCRIPTION: &str = "Vigna's xorshift with a sum; shifts 23, 18, 5";

    fn new(setup: &Setup) -> Result<Self, Error> {
        expand(setup).map(Self)
    }

    fn fill(&mut self, out: &mut [u64]) {
        for value in out {
            *value = self.0[0].wrapping_add(self.0[1]);
            self.0 = Self::step(self.0);
        }
    }

    fn jump(&mut self, steps: u64) -> bool {
        static JUMP: XorJump<2> = XorJump::new();
        self.0 = JUMP.jump(self.0, steps, Self::step);
        true
    }
}

pub(crate) struct Xoshiro256PlusPlus([u64; 4]);

impl Xoshiro256PlusPlus {
    fn step([a, b, c, d]: [u64; 4]) -> [u64; 4] {
        [a ^ b ^ d, a ^ b ^ c, a ^ c ^ b << 17, (b ^ d).rotate_left(45)]
    }
}

impl Generator for Xoshiro256PlusPlus {
    type Value = u64;
    const NAME: &str = "xoshiro256++";
    const DESCRIPTION: &str = "Blackman and Vigna's all-purpose generator";

    fn new(setup: &Setup) -> Result<Self, Error> {
        expand(setup).map(Self)
    }

    fn fill(&mut self, out: &mut [u64]) {
        for value in out {
            let [a, .., d] = self.0;
            *value = a.wrapping_add(d).rotate_left(23).wrapping_add(a);
            self.0 = Self::step(self.0);
        }
    }

    fn jump(&mut self, steps: u64) -> bool {
        static JUMP: XorJump<4> = XorJump::new();
        self.0 = JUMP.jump(self.0, steps, Self::step);
        true
    }
}

/// The state of xoshiro256++, with another scrambler.
pub(crate) struct Xoshiro256StarStar(Xoshiro256PlusPlus);

impl Generator for Xoshiro256StarStar {
    type Value = u64;
    const NAME: &str = "xoshiro256**";
    const DESCRIPTION: &str =
        "Blackman and Vigna's generator that gfortran uses, and .NET if it is not seeded";

    fn new(setup: &Setup) -> Result<Self, Error> {
        Xoshiro256PlusPlus::new(setup).map(Self)
    }

    fn fill(&mut self, out: &mut [u64]) {
        let state = &mut self.0.0;
        for value in out {
            *value = state[1].wrapping_mul(5).rotate_left(7).wrapping_mul(9);
            *state = Xoshiro256PlusPlus::step(*state);
        }
    }

    fn jump(&mut self, steps: u64) -> bool {
        self.0.jump(steps)
    }
}
