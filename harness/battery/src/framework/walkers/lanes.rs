//! The layout in which the tuned kernels hold 32 samples at once.

use fearless_simd::i16x32;
use fearless_simd::prelude::*;

pub const LANES: usize = 32;
pub type Lanes = [i16; LANES];

/// The steps whose bits share a lane.
pub const RUN: usize = 16;

/// Takes the lowest bit from each lane.
#[inline(always)]
pub fn next_bit<S: Simd>(bits: &mut i16x32<S>) -> i16x32<S> {
    let bit = *bits & 1;
    *bits >>= 1;
    bit
}
