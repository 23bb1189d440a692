//! The layout in which the tuned kernels hold 32 samples at once.

use fearless_simd::i16x32;
use fearless_simd::prelude::*;

pub(crate) const LANES: usize = 32;
pub(crate) type Lanes = [i16; LANES];

/// The steps whose bits share a lane.
pub(crate) const RUN: usize = 16;

/// Takes the lowest bit from each lane.
#[inline(always)]
pub(crate) fn next_bit<S: Simd>(bits: &mut i16x32<S>) -> i16x32<S> {
    let bit = *bits & 1;
    *bits >>= 1;
    bit
}
