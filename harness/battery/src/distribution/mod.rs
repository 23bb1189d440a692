//! Tests of a declared distribution, which speak in its units. They take any other source to be
//! uniform.

mod axes;
mod cells;
mod polynomials;
mod row_counts;
mod stretch;
mod units;

// Each of these is a test. build.rs lists them in this order.
pub(crate) mod value_counts;
pub(crate) mod tails;
pub(crate) mod moments;
pub(crate) mod shape;
pub(crate) mod shares;
pub(crate) mod succession;
pub(crate) mod permutations;
pub(crate) mod directions;
