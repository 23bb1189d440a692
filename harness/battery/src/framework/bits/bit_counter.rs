//! How many of some vectors have each bit set.

use fearless_simd::prelude::*;
use fearless_simd::u64x8;

const LOWEST_OF_EACH_BYTE: u64 = u64::MAX / 0xFF;

/// The most vectors that one [`BitCounter`] can count, since it counts the sixty-fours in bytes.
pub(crate) const MOST_VECTORS: usize = 254 * 64;

/// Adds the bits in binary, with a vector for each digit, so that only one vector in 64 is left to count.
pub(crate) struct BitCounter<S: Simd> {
    simd: S,
    low_digits: [u64x8<S>; 3],
    /// The carries out of the low digits that have yet to go into the high ones.
    eights: [u64x8<S>; 8],
    waiting: usize,
    high_digits: [u64x8<S>; 3],
    /// For each bit of a byte, how often it has been carried out of the high digits.
    sixty_fours: [u64x8<S>; 8],
}

/// Adds two vectors to a digit, and returns the carry.
#[inline(always)]
fn add_two<S: Simd>(digit: &mut u64x8<S>, a: u64x8<S>, b: u64x8<S>) -> u64x8<S> {
    let old = *digit;
    *digit = old ^ a ^ b;
    (old & a) | (!*digit & (old | a))
}

/// Adds eight vectors to three digits, and returns the carry.
#[inline(always)]
fn add_eight<S: Simd>(digits: &mut [u64x8<S>; 3], terms: &[u64x8<S>; 8]) -> u64x8<S> {
    let ([ones, twos, fours], [a, b, c, d, e, f, g, h]) = (digits, *terms);
    let first = add_two(twos, add_two(ones, a, b), add_two(ones, c, d));
    let second = add_two(twos, add_two(ones, e, f), add_two(ones, g, h));
    add_two(fours, first, second)
}

impl<S: Simd> BitCounter<S> {
    #[inline(always)]
    pub(crate) fn new(simd: S) -> Self {
        let zero = u64x8::splat(simd, 0);
        Self {
            simd,
            low_digits: [zero; 3],
            eights: [zero; 8],
            waiting: 0,
            high_digits: [zero; 3],
            sixty_fours: [zero; 8],
        }
    }

    #[inline(always)]
    pub(crate) fn add(&mut self, vectors: &[u64x8<S>; 8]) {
        self.eights[self.waiting % 8] = add_eight(&mut self.low_digits, vectors);
        self.waiting += 1;
        if self.waiting == 8 {
            self.carry_eights();
        }
    }

    #[inline(always)]
    fn carry_eights(&mut self) {
        let carry = add_eight(&mut self.high_digits, &self.eights);
        for shift in 0..8 {
            self.sixty_fours[shift] += (carry >> shift as u32) & LOWEST_OF_EACH_BYTE;
        }
        self.waiting = 0;
    }

    /// Returns the count of each bit, for vectors whose lanes have `lane_bits`, which divides 64.
    #[inline(always)]
    pub(crate) fn finish(mut self, lane_bits: u32) -> [u64; 64] {
        let zero = u64x8::splat(self.simd, 0);
        self.eights[self.waiting..].fill(zero);
        self.carry_eights();
        let mut counts = [0; 64];
        for shift in 0..8 {
            let mut rest = zero;
            for digit in 0..3 {
                rest += ((self.low_digits[digit] >> shift) & LOWEST_OF_EACH_BYTE) << digit as u32;
                let high = (self.high_digits[digit] >> shift) & LOWEST_OF_EACH_BYTE;
                rest += high << (3 + digit as u32);
            }
            // Two bytes are summed at a time, each in a half of the lanes.
            for low in (0..32).step_by(8) {
                const TWO_BYTES: u64 = 0xFF << 32 | 0xFF;
                let sixty_fours = (self.sixty_fours[shift as usize] >> low) & TWO_BYTES;
                let both = (((rest >> low) & TWO_BYTES) + (sixty_fours << 6)).reduce_sum();
                counts[((low + shift) % lane_bits) as usize] += both & 0xFFFF_FFFF;
                counts[((32 + low + shift) % lane_bits) as usize] += both >> 32;
            }
        }
        counts
    }
}
