//! How many of some values have each bit set.

use fearless_simd::prelude::*;
use fearless_simd::u64x8;

/// The values that a [`BitCounter`] takes at a time.
pub(crate) const GROUP: usize = 64;

/// Adds `weight` to `counts[b]` for each of `values` that has bit b set.
#[inline(always)]
pub(crate) fn count_bits(values: &[u64], weight: u64, counts: &mut [u64]) {
    const LOWEST_OF_EACH_BYTE: u64 = u64::MAX / 0xFF;
    // A byte can count so many.
    for values in values.chunks(248) {
        for shift in 0..8 {
            let bytes = values
                .iter()
                .fold(0_u64, |sum, v| sum.wrapping_add(v >> shift & LOWEST_OF_EACH_BYTE));
            for (count, byte) in counts.iter_mut().skip(shift).step_by(8).zip(bytes.to_le_bytes()) {
                *count += weight * u64::from(byte);
            }
        }
    }
}

/// Adds the bits in binary, a vector for each digit, so that only one value in eight is left to count.
pub(crate) struct BitCounter<S: Simd> {
    digits: [u64x8<S>; 3],
    eights: Vec<u64>,
}

impl<S: Simd> BitCounter<S> {
    #[inline(always)]
    pub(crate) fn new(simd: S) -> Self {
        Self { digits: [u64x8::splat(simd, 0); 3], eights: Vec::new() }
    }

    /// Adds two to a digit, and gives the carry.
    #[inline(always)]
    fn carry(&mut self, digit: usize, a: u64x8<S>, b: u64x8<S>) -> u64x8<S> {
        let old = self.digits[digit];
        self.digits[digit] = old ^ a ^ b;
        (a & b) | (old & (a ^ b))
    }

    #[inline(always)]
    pub(crate) fn add(&mut self, [a, b, c, d, e, f, g, h]: [u64x8<S>; 8]) {
        let twos =
            [self.carry(0, a, b), self.carry(0, c, d), self.carry(0, e, f), self.carry(0, g, h)];
        let fours = [self.carry(1, twos[0], twos[1]), self.carry(1, twos[2], twos[3])];
        let eights = self.carry(2, fours[0], fours[1]);
        self.eights.extend_from_slice(eights.as_slice());
    }

    #[inline(always)]
    pub(crate) fn finish(self, counts: &mut [u64]) {
        if self.eights.is_empty() {
            return;
        }
        count_bits(&self.eights, 8, counts);
        for (power, digit) in self.digits.iter().enumerate() {
            count_bits(digit.as_slice(), 1 << power, counts);
        }
    }
}
