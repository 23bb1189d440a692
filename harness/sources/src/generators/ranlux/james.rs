//! RANLUX (Lüscher; James's form): x[n] = x[n - 10] - x[n - 24] - borrow mod 2^24, keeping the
//! first 24 terms of each block. Seeded as in TestU01.
//!
//! The borrow runs from each term into the next, so neighbours cannot share a vector. Instead each
//! lane leaps to a stretch of blocks of its own.

use std::array;
use std::ops::RangeInclusive;

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, u32x16};
use rngprobe_base::os::simd::{self, transpose};
use rngprobe_sdk::{Error, Generator, Setup};
use serde::{Deserialize, Serialize};

use super::leap::{self, Digits};
use super::recurrence::{MASK, ORDER, SHORT_LAG};
use crate::generators::seeding::nonzero_residue;
use crate::generators::window::{LANES, Window};

pub(crate) const SEED_MODULUS: u64 = 2_147_483_563;

/// The blocks in a lane's stretch.
const BLOCKS: usize = 16;

#[derive(Serialize, Deserialize)]
pub(crate) struct Ranlux {
    block: usize,
    /// Where each lane's next stretch begins, and the leap over all their stretches.
    places: Digits<LANES>,
    leap: Digits<1>,
    kept: Window<u32>,
}

/// With the first borrow.
fn start_terms(setup: &Setup) -> Result<([u32; ORDER], bool), Error> {
    let mut z = nonzero_residue(setup, 314_159_265, SEED_MODULUS)?;
    let mut terms: [u32; ORDER] = array::from_fn(|_| {
        z = 40014 * z % SEED_MODULUS;
        z as u32 & MASK
    });
    terms.reverse();
    Ok((terms, terms[0] == 0))
}

/// Fills `out` with the kept terms of sixteen stretches.
#[inline(always)]
fn stretches<S: Simd>(simd: S, block: usize, places: &Digits<LANES>, out: &mut [u32]) {
    let (start, borrow) = leap::terms(places);
    let mut borrow = u32x16::load_array(simd, borrow);
    let mut terms = [borrow; 256];
    for (term, lanes) in terms.iter_mut().zip(&start) {
        *term = u32x16::load_array_ref(simd, lanes);
    }
    for index in 0..BLOCKS {
        for first in [0, ORDER - LANES] {
            let mut rows = [borrow; LANES];
            rows.copy_from_slice(&terms[first..][..LANES]);
            let columns = transpose(rows);
            for (column, out) in columns.iter().zip(out.chunks_exact_mut(BLOCKS * ORDER)) {
                column.store_slice(&mut out[index * ORDER + first..][..LANES]);
            }
        }
        let mut left = if index + 1 < BLOCKS { block } else { 0 };
        while let steps @ 1.. = left.min(terms.len() - ORDER) {
            for n in ORDER..ORDER + steps {
                let difference = terms[n - SHORT_LAG] - terms[n - ORDER] - borrow;
                (terms[n], borrow) = (difference & MASK, difference >> 31);
            }
            terms.copy_within(steps..steps + ORDER, 0);
            left -= steps;
        }
    }
}

impl Ranlux {
    pub(crate) fn starting_at(mut place: Digits<1>, block: u64) -> Self {
        let (mut places, one) = ([[0; LANES]; ORDER], leap::over(BLOCKS as u64 * block));
        for lane in 0..LANES {
            places.iter_mut().zip(place).for_each(|(digits, [digit])| digits[lane] = digit);
            place = leap::times(&place, &one);
        }
        let leap = (0..LANES.ilog2()).fold(one, |factor, _| leap::times(&factor, &factor));
        let kept = Window::of_batches(LANES * BLOCKS * ORDER);
        Self { block: block as usize, places, leap, kept }
    }

    pub(crate) fn skip(&mut self, steps: u128) {
        let (batches, rest) = self.kept.drop_ready(steps);
        if batches > 0 {
            simd::vectorized(
                #[inline(always)]
                || self.places = leap::times(&self.places, &leap::power(&self.leap, batches)),
            );
        }
        self.fill(&mut vec![0; rest]);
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
        let (terms, borrow) = start_terms(setup)?;
        Ok(Self::starting_at(leap::after(&terms, borrow), block))
    }

    fn fill(&mut self, out: &mut [u32]) {
        self.kept.fill(out, |kept| {
            dispatch!(simd::level(), simd => {
                stretches(simd, self.block, &self.places, kept);
                self.places = leap::times(&self.places, &self.leap);
            });
        });
    }

    fn jump(&mut self, steps: u64) -> bool {
        self.skip(steps.into());
        true
    }

    fn range(&self) -> RangeInclusive<u64> {
        0..=MASK.into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lanes_give_the_terms_of_the_plain_recurrence() {
        for (seed, block) in [(1, 24), (2, 25), (3, 97), (4, 232), (5, 389), (1 << 24, 2048)] {
            let setup = Setup::new(seed).with("block", &block.to_string());
            let (start, mut borrow) = start_terms(&setup).unwrap();
            let mut terms = start.to_vec();
            for n in ORDER..ORDER + 3000 * block {
                let difference = terms[n - 10] as i32 - terms[n - 24] as i32 - i32::from(borrow);
                borrow = difference < 0;
                terms.push(difference.rem_euclid(1 << 24) as u32);
            }
            let kept: Vec<u32> =
                terms[ORDER..].chunks(block).flat_map(|block| &block[..24]).copied().collect();
            let mut found = vec![0; kept.len()];
            Ranlux::new(&setup).unwrap().fill(&mut found);
            assert_eq!(found, kept, "{block}");
        }
    }
}
