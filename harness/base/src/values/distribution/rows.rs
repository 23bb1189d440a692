//! Distributions of which one draw is a row of values.

use std::fmt;

use serde::{Deserialize, Serialize};

/// A distribution of rows that have `row` values each.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "family", rename_all = "lowercase")]
pub enum Rows {
    /// All orders of some items are equally likely. An item becomes its rank among them.
    Permutation {
        /// The number of items.
        row: usize,
        /// The least item, if the items are consecutive integers.
        least: Option<i64>,
    },
    /// The rows are vectors of length 1, and all directions are equally likely.
    Sphere {
        /// The number of dimensions.
        row: usize,
        /// How far apart rounding has left the values of a coordinate.
        step: f64,
    },
}

impl Rows {
    /// The most values that a row may have.
    pub const LONGEST: usize = 1 << 16;

    /// The words divide the coordinates from minus this to this into equal steps.
    pub const LARGEST_COORDINATE: f64 = 2.0;

    /// Returns how far from 1 the length of a `row` may be, if its coordinates are rounded to `step`
    /// and were worked out in single precision.
    pub fn tolerance_of_length(row: usize, step: f64) -> f64 {
        (step + 2e-6) * (row as f64).sqrt()
    }
}

impl fmt::Display for Rows {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Permutation { row, .. } => write!(out, "random orders of {row} items"),
            Self::Sphere { row, .. } => write!(out, "random directions in {row} dimensions"),
        }
    }
}
