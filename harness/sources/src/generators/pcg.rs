//! O'Neill's permuted congruential generators, seeded as by the one-argument constructors of her
//! C++ library. Stream k has the increment 2 k above the usual one.

use rngprobe_sdk::{Error, Generator, Setup};

/// x <- a x + c, `steps` times, modulo 2^128 and so modulo any smaller power of two.
fn advance(mut x: u128, mut a: u128, mut c: u128, steps: u64) -> u128 {
    for power in 0..64 - steps.leading_zeros() {
        if steps >> power & 1 == 1 {
            x = x.wrapping_mul(a).wrapping_add(c);
        }
        (a, c) = (a.wrapping_mul(a), c.wrapping_mul(a).wrapping_add(c));
    }
    x
}

/// XSH RR: 32 bits from a 64-bit state.
pub(crate) struct Pcg32 {
    x: u64,
    increment: u64,
}

impl Pcg32 {
    pub(crate) const MULTIPLIER: u64 = 6_364_136_223_846_793_005;
    const INCREMENT: u64 = 1_442_695_040_888_963_407;

    pub(crate) fn permute(x: u64) -> u32 {
        (((x >> 18 ^ x) >> 27) as u32).rotate_right((x >> 59) as u32)
    }

    fn step(&mut self) {
        self.x = self.x.wrapping_mul(Self::MULTIPLIER).wrapping_add(self.increment);
    }
}

impl Generator for Pcg32 {
    type Value = u32;
    const NAME: &str = "pcg32";
    const DESCRIPTION: &str = "O'Neill's permuted congruential generator, XSH RR 64/32";

    fn new(setup: &Setup) -> Result<Self, Error> {
        let increment = Self::INCREMENT.wrapping_add(setup.stream() << 1);
        let mut generator = Self { x: increment.wrapping_add(setup.seed()), increment };
        generator.step();
        Ok(generator)
    }

    fn fill(&mut self, out: &mut [u32]) {
        for value in out {
            *value = Self::permute(self.x);
            self.step();
        }
    }

    fn jump(&mut self, steps: u64) -> bool {
        self.x =
            advance(self.x.into(), Self::MULTIPLIER.into(), self.increment.into(), steps) as u64;
        true
    }
}

/// The top 32 bits of pcg64's state, without its permutation.
pub(crate) struct Lcg128(Pcg64);

impl Generator for Lcg128 {
    type Value = u32;
    const NAME: &str = "lcg128";
    const DESCRIPTION: &str = "the top 32 bits of pcg64's congruential state, not permuted";

    fn new(setup: &Setup) -> Result<Self, Error> {
        Pcg64::new(setup).map(Self)
    }

    fn fill(&mut self, out: &mut [u32]) {
        for value in out {
            self.0.step();
            *value = (self.0.x >> 96) as u32;
        }
    }

    fn jump(&mut self, steps: u64) -> bool {
        self.0.jump(steps)
    }
}

/// XSL RR: 64 bits from a 128-bit state. Unlike pcg32, it steps before it outputs.
pub(crate) struct Pcg64 {
    x: u128,
    increment: u128,
}

impl Pcg64 {
    const MULTIPLIER: u128 = 0x2360_ED05_1FC6_5DA4_4385_DF64_9FCC_F645;
    const INCREMENT: u128 = 0x5851_F42D_4C95_7F2D_1405_7B7E_F767_814F;

    pub(super) fn seeded(seed: u128, increment: u128) -> Self {
        let mut generator = Self { x: increment.wrapping_add(seed), increment };
        generator.step();
        generator
    }

    fn step(&mut self) {
        self.x = self.x.wrapping_mul(Self::MULTIPLIER).wrapping_add(self.increment);
    }
}

impl Generator for Pcg64 {
    type Value = u64;
    const NAME: &str = "pcg64";
    const DESCRIPTION: &str = "O'Neill's permuted congruential generator, XSL RR 128/64";

    fn new(setup: &Setup) -> Result<Self, Error> {
        let increment = Self::INCREMENT.wrapping_add(u128::from(setup.stream()) << 1);
        Ok(Self::seeded(setup.seed().into(), increment))
    }

    fn fill(&mut self, out: &mut [u64]) {
        for value in out {
            self.step();
            *value = ((self.x >> 64) as u64 ^ self.x as u64).rotate_right((self.x >> 122) as u32);
        }
    }

    fn jump(&mut self, steps: u64) -> bool {
        self.x = advance(self.x, Self::MULTIPLIER, self.increment, steps);
        true
    }
}

/// DXSM: a stronger permutation of the state before the step, and a multiplier of only 64 bits.
pub(crate) struct Pcg64Dxsm {
    x: u128,
    increment: u128,
}

impl Pcg64Dxsm {
    const MULTIPLIER: u64 = 0xDA94_2042_E4DD_58B5;

    fn step(&mut self) {
        self.x = self.x.wrapping_mul(Self::MULTIPLIER.into()).wrapping_add(self.increment);
    }
}

impl Generator for Pcg64Dxsm {
    type Value = u64;
    const NAME: &str = "pcg64-dxsm";
    const DESCRIPTION: &str =
        "O'Neill's permuted congruential generator that NumPy calls PCG64DXSM";

    fn new(setup: &Setup) -> Result<Self, Error> {
        let increment = Pcg64::INCREMENT.wrapping_add(u128::from(setup.stream()) << 1);
        let mut generator = Self { x: increment.wrapping_add(setup.seed().into()), increment };
        generator.step();
        Ok(generator)
    }

    fn fill(&mut self, out: &mut [u64]) {
        for value in out {
            let high = (self.x >> 64) as u64;
            let mixed = (high ^ high >> 32).wrapping_mul(Self::MULTIPLIER);
            *value = (mixed ^ mixed >> 48).wrapping_mul(self.x as u64 | 1);
            self.step();
        }
    }

    fn jump(&mut self, steps: u64) -> bool {
        self.x = advance(self.x, Self::MULTIPLIER.into(), self.increment, steps);
        true
    }
}
