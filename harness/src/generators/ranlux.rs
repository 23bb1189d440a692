//! RANLUX (Lüscher; James's form): x[n] = x[n - 10] - x[n - 24] - borrow mod 2^24, keeping the
//! first 24 terms of each block. Seeded as in TestU01.
//!
//! The borrow runs from each term into the next, so two neighbours are one 48-bit digit that obeys
//! the same rule with lags 5 and 12. That halves the chain of dependent steps.

use std::array;
use std::ops::RangeInclusive;

use rngprobe_sdk::{Error, Generator, Setup};
use serde::{Deserialize, Serialize};

use super::seeding::nonzero_residue;
use super::window::Window;

const KEPT: usize = 24;
const MASK: u64 = (1 << 24) - 1;
const SEED_MODULUS: u64 = 2_147_483_563;

#[derive(Serialize, Deserialize)]
pub struct Ranlux {
    digits: Digits,
    dropped: usize,
    kept: Window<u32>,
    /// How many terms of the current block are already in `kept`.
    taken: usize,
}

#[derive(Serialize, Deserialize)]
struct Digits {
    /// Twelve digits, oldest first, each with its earlier term in its low half.
    digits: [u64; 12],
    borrow: u64,
    /// The next term among those 24, or a later one.
    next: usize,
}

impl Digits {
    #[inline(always)]
    fn advance(&mut self) {
        for n in 0..12 {
            let difference = self.digits[(n + 7) % 12].wrapping_sub(self.digits[n]);
            let difference = difference.wrapping_sub(self.borrow);
            self.borrow = difference >> 63;
            self.digits[n] = difference & ((1 << 48) - 1);
        }
    }

    /// Writes terms up to the end of the 24 in hand, and says how many.
    #[inline(always)]
    fn take(&mut self, out: &mut [u32]) -> usize {
        while self.next >= 24 {
            self.advance();
            self.next -= 24;
        }
        let terms = self.digits.map(|digit| [(digit & MASK) as u32, (digit >> 24) as u32]);
        let count = out.len().min(24 - self.next);
        out[..count].copy_from_slice(&terms.as_flattened()[self.next..][..count]);
        self.next += count;
        count
    }
}

impl Generator for Ranlux {
    type Value = u32;
    const NAME: &str = "ranlux";
    const DESCRIPTION: &str = "subtract with borrow, keeping 24 of each block, as ranlux:block=223";
    const KEYS: &[&str] = &["block"];

    fn new(setup: &Setup) -> Result<Self, Error> {
        let block = setup.count("block", 24..=100_000)?;
        let block = block.ok_or("the key block is needed, or a level from ranlux0 to ranlux4")?;
        let mut z = nonzero_residue(setup, 314_159_265, SEED_MODULUS)?;
        let mut terms: [u64; 24] = array::from_fn(|_| {
            z = 40014 * z % SEED_MODULUS;
            z & MASK
        });
        terms.reverse();
        let digits = Digits {
            digits: array::from_fn(|n| terms[2 * n] | terms[2 * n + 1] << 24),
            borrow: u64::from(terms[0] == 0),
            next: 24,
        };
        Ok(Self { digits, dropped: block as usize - KEPT, kept: Window::after(&[]), taken: 0 })
    }

    fn fill(&mut self, out: &mut [u32]) {
        self.kept.fill(out, |mut terms| {
            while !terms.is_empty() {
                let wanted = terms.len().min(KEPT - self.taken);
                let count = self.digits.take(&mut terms[..wanted]);
                terms = &mut terms[count..];
                self.taken += count;
                if self.taken == KEPT {
                    self.taken = 0;
                    self.digits.next += self.dropped;
                }
            }
        });
    }

    fn range(&self) -> RangeInclusive<u64> {
        0..=MASK
    }
}
