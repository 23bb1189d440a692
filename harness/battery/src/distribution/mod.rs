//! Tests of the distribution of single values. They speak in the units of the declared distribution,
//! and take any other source to be uniform from 0 to 1.

mod units;

// Each of these is a test. build.rs lists them in this order.
pub(crate) mod value_counts;
pub(crate) mod tails;
pub(crate) mod moments;
pub(crate) mod shape;
