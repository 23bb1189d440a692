//! The tally of one lag: sums of R/S in fixed point, so that they are exact in any order.

use fearless_simd::prelude::*;
use fearless_simd::{f64x8, u64x8};
use rngprobe_base::os::simd::{ROUNDER, nearest_whole};
use rngprobe_base::stats::mean::Mean;
use serde::{Deserialize, Serialize};

use crate::framework::Tally;

/// The units in 1.
const SCALE: f64 = (1 << 24) as f64;

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Sums {
    pub windows: u64,
    values: u128,
    squares: u128,
}

#[inline(always)]
fn units(ratio: f64) -> u64 {
    nearest_whole(ratio * SCALE)
}

impl Sums {
    #[inline(always)]
    pub(crate) fn add(&mut self, ratio: f64) {
        let units = u128::from(units(ratio));
        self.merge(&Self { windows: 1, values: units, squares: units * units });
    }

    pub(crate) fn mean(&self) -> Mean {
        Mean::from_sums(
            self.windows,
            self.values as f64 / SCALE,
            self.squares as f64 / (SCALE * SCALE),
        )
    }
}

/// Sums in each lane, of fewer than 2^32 ratios below 64.
pub(crate) struct LaneSums<S: Simd> {
    vectors: u64,
    values: u64x8<S>,
    /// Of the low and the high halves of the squares.
    squares: [u64x8<S>; 2],
}

impl<S: Simd> LaneSums<S> {
    #[inline(always)]
    pub(crate) fn new(simd: S) -> Self {
        let zero = u64x8::splat(simd, 0);
        Self { vectors: 0, values: zero, squares: [zero; 2] }
    }

    #[inline(always)]
    pub(crate) fn add(&mut self, ratios: f64x8<S>) {
        const LOW: u64 = u32::MAX as u64;
        let units = (ratios * SCALE + ROUNDER).bitcast::<u64x8<S>>() & LOW;
        self.vectors += 1;
        self.values += units;
        self.squares[0] += (units * units) & LOW;
        self.squares[1] += (units * units) >> 32;
    }

    #[inline(always)]
    pub(crate) fn total(&self) -> Sums {
        let all = |lanes: u64x8<S>| lanes.to_array().into_iter().map(u128::from).sum::<u128>();
        let squares = all(self.squares[0]) + (all(self.squares[1]) << 32);
        Sums { windows: 8 * self.vectors, values: all(self.values), squares }
    }
}

impl Tally for Sums {
    #[inline(always)]
    fn merge(&mut self, other: &Self) {
        self.windows += other.windows;
        self.values += other.values;
        self.squares += other.squares;
    }
}
