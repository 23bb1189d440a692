//! The tally of one lag: sums of R/S in fixed point, so that they are exact in any order.

use serde::{Deserialize, Serialize};

use crate::battery::Tally;
use crate::simd::nearest_whole;
use crate::stats::mean::Mean;

/// The units in 1.
const SCALE: f64 = (1 << 24) as f64;

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Sums {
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
    pub fn add(&mut self, ratio: f64) {
        let units = u128::from(units(ratio));
        self.merge(&Self { windows: 1, values: units, squares: units * units });
    }

    /// Sixteen ratios below 64, whose squares then add up within 64 bits.
    #[inline(always)]
    pub fn add_small(&mut self, ratios: [[f64; 8]; 2]) {
        let each = || ratios.as_flattened().iter().map(|&ratio| u64::from(units(ratio) as u32));
        let (values, squares): (u64, u64) = (each().sum(), each().map(|units| units * units).sum());
        self.merge(&Self { windows: 16, values: values.into(), squares: squares.into() });
    }

    pub fn mean(&self) -> Mean {
        Mean::from_sums(
            self.windows,
            self.values as f64 / SCALE,
            self.squares as f64 / (SCALE * SCALE),
        )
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
