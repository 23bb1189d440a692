//! Tests of the distribution of single values. They speak in the units of the declared distribution,
//! and take any other source to be uniform from 0 to 1.

pub mod moments;
pub mod shape;
pub mod tails;
mod units;
