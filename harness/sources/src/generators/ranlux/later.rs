//! The `ranlux24` and `ranlux48` of C++, and RANLUX++ (Sibidanov; Hahnfeld and Moneta) as in ROOT.
//! All three have RANLUX's recurrence. A term of 48 bits, with the lags 5 and 12, is two of its terms.

use std::ops::RangeInclusive;
use std::sync::LazyLock;

use rngprobe_sdk::{Error, Generator, Setup};
use serde::{Deserialize, Serialize};

use super::james::{Ranlux, SEED_MODULUS};
use super::leap::{self, Digits};
use super::recurrence::{MASK, ORDER};
use crate::generators::seeding::degenerate;
use crate::generators::window::Window;

/// The blocks that are taken from the recurrence at a time.
const BLOCKS: usize = 64;

/// The first `KEPT` values of each block, each made of `JOINED` terms with the earliest lowest.
#[derive(Serialize, Deserialize)]
pub(crate) struct Blocks<const JOINED: usize, const KEPT: usize> {
    terms: Ranlux,
    values: Window<u64>,
}

impl<const JOINED: usize, const KEPT: usize> Blocks<JOINED, KEPT> {
    const RANGE: RangeInclusive<u64> = 0..=(1 << (24 * JOINED)) - 1;

    /// `block` counts terms.
    fn starting_at(place: Digits<1>, block: u64) -> Self {
        Self { terms: Ranlux::starting_at(place, block), values: Window::of_batches(BLOCKS * KEPT) }
    }

    /// As the C++ standard seeds a `subtract_with_carry_engine`. `block` counts values.
    fn seeded(setup: &Setup, block: u64) -> Self {
        let mut z =
            (if setup.seed() == 0 { 19_780_503 } else { setup.seed() } % SEED_MODULUS).max(1);
        let mut terms = [0; ORDER];
        for value in terms.chunks_mut(JOINED) {
            let mut bits = 0;
            for word in 0..JOINED {
                z = 40014 * z % SEED_MODULUS;
                bits |= z << (32 * word);
            }
            (0..JOINED).for_each(|term| value[term] = (bits >> (24 * term)) as u32 & MASK);
        }
        let borrow = terms[ORDER - JOINED..].iter().all(|&term| term == 0);
        Self::starting_at(leap::after(&terms, borrow), block * JOINED as u64)
    }

    fn skip(&mut self, steps: u64) -> bool {
        let (batches, rest) = self.values.drop_ready(steps.into());
        self.terms.skip(u128::from(batches) * (BLOCKS * ORDER) as u128);
        self.give(&mut vec![0; rest]);
        true
    }

    fn give(&mut self, out: &mut [u64]) {
        self.values.fill(out, |values| {
            let mut terms = [0; BLOCKS * ORDER];
            self.terms.fill(&mut terms);
            for (values, terms) in values.chunks_exact_mut(KEPT).zip(terms.chunks_exact(ORDER)) {
                for (value, terms) in values.iter_mut().zip(terms.as_chunks::<JOINED>().0) {
                    *value =
                        terms.iter().rev().fold(0, |value, &term| value << 24 | u64::from(term));
                }
            }
        });
    }
}

pub(crate) type Ranlux24 = Blocks<1, 23>;
pub(crate) type Ranlux48 = Blocks<2, 11>;
pub(crate) type RanluxPlusPlus = Blocks<2, 12>;

impl Generator for Ranlux24 {
    type Value = u64;
    const NAME: &str = "ranlux24";
    const DESCRIPTION: &str = "the C++ engine: 24 bits, keeping 23 of each 223";

    fn new(setup: &Setup) -> Result<Self, Error> {
        Ok(Self::seeded(setup, 223))
    }

    fn fill(&mut self, out: &mut [u64]) {
        self.give(out);
    }

    fn jump(&mut self, steps: u64) -> bool {
        self.skip(steps)
    }

    fn range(&self) -> RangeInclusive<u64> {
        Self::RANGE
    }
}

impl Generator for Ranlux48 {
    type Value = u64;
    const NAME: &str = "ranlux48";
    const DESCRIPTION: &str = "the C++ engine: 48 bits, keeping 11 of each 389";

    fn new(setup: &Setup) -> Result<Self, Error> {
        Ok(Self::seeded(setup, 389))
    }

    fn fill(&mut self, out: &mut [u64]) {
        self.give(out);
    }

    fn jump(&mut self, steps: u64) -> bool {
        self.skip(steps)
    }

    fn range(&self) -> RangeInclusive<u64> {
        Self::RANGE
    }
}

impl Generator for RanluxPlusPlus {
    type Value = u64;
    const NAME: &str = "ranlux++";
    const DESCRIPTION: &str = "ROOT's RanluxppEngine2048: 48 bits, keeping 12 of each 1024";

    /// The seeds are 2^96 blocks apart.
    fn new(setup: &Setup) -> Result<Self, Error> {
        const BLOCK: u64 = 2048;
        static ONE_SEED: LazyLock<Digits<1>> =
            LazyLock::new(|| leap::power(&leap::power(&leap::over(BLOCK), 1 << 48), 1 << 48));
        if setup.seed() == 0 {
            return Err(degenerate(setup, "it starts from the state 1, and gives zeros at first"));
        }
        Ok(Self::starting_at(leap::power(&ONE_SEED, setup.seed()), BLOCK))
    }

    fn fill(&mut self, out: &mut [u64]) {
        self.give(out);
    }

    fn jump(&mut self, steps: u64) -> bool {
        self.skip(steps)
    }

    fn range(&self) -> RangeInclusive<u64> {
        Self::RANGE
    }
}
