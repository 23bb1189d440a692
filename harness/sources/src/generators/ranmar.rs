//! RANMAR (Marsaglia, Zaman and Tsang; James's form): x[n] = x[n - 97] - x[n - 33] mod 2^24, less
//! an arithmetic sequence mod 2^24 - 3. Seeded as in GSL.

use std::array;
use std::ops::RangeInclusive;

use rngprobe_base::os::simd::vectorized;
use rngprobe_sdk::{Error, Generator, Setup};
use serde::{Deserialize, Serialize};

use super::window::Window;

const MASK: u32 = (1 << 24) - 1;
const MODULUS: u32 = 16_777_213;
const DECREMENT: u32 = 7_654_321;
const RUN: usize = 128;

#[derive(Serialize, Deserialize)]
pub(crate) struct Ranmar {
    lagged: Window<u32>,
    c: u32,
    /// What c loses in 1, 2, ... steps, so that no term waits for the one before.
    decrements: Vec<u32>,
}

#[inline(always)]
fn minus(c: u32, decrement: u32) -> u32 {
    let difference = c.wrapping_sub(decrement);
    difference.min(difference.wrapping_add(MODULUS))
}

impl Generator for Ranmar {
    type Value = u32;
    const NAME: &str = "ranmar";
    const DESCRIPTION: &str = "x[n-97] - x[n-33] mod 2^24, less an arithmetic sequence";

    fn new(setup: &Setup) -> Result<Self, Error> {
        let (ij, kl) = (setup.seed() / 30082, setup.seed() % 30082);
        let (mut p, mut q, mut r) = (ij / 177 % 177 + 2, ij % 177 + 2, kl / 169 % 178 + 1);
        let mut l = kl % 169;
        let mut bit = || {
            (p, q, r) = (q, r, p * q * r % 179);
            l = (53 * l + 1) % 169;
            u32::from(l * r % 64 >= 32)
        };
        let mut start: [u32; 97] = array::from_fn(|_| (0..24).fold(0, |word, _| word << 1 | bit()));
        start.reverse();
        let decrements = (1..=RUN as u32).map(|steps| steps * DECREMENT % MODULUS).collect();
        Ok(Self { lagged: Window::after(&start), c: 362_436, decrements })
    }

    fn fill(&mut self, out: &mut [u32]) {
        self.lagged.fill_lagged(out, [97, 33], |[a, b]| a.wrapping_sub(b));
        vectorized(
            #[inline(always)]
            || {
                for run in out.chunks_mut(RUN) {
                    let c = self.c;
                    for (value, &decrement) in run.iter_mut().zip(&self.decrements) {
                        *value = value.wrapping_sub(minus(c, decrement)) & MASK;
                    }
                    self.c = minus(c, self.decrements[run.len() - 1]);
                }
            },
        );
    }

    fn range(&self) -> RangeInclusive<u64> {
        0..=MASK.into()
    }
}
