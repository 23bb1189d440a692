//! The tests of Vattulainen 1999, "Framework for testing random numbers in parallel calculations".
//! Each walker has its own sequence: the next block of omega numbers.

mod batch;
mod curve;
pub mod height;
pub mod intersection;
mod paths;
pub mod sites_visited;
mod sums;
#[cfg(test)]
mod tests;

use super::definition::{Limits, Parameter};

const fn omega(most: u64, default: &'static [&'static str]) -> Parameter {
    Parameter {
        key: "omega",
        meaning: "steps, and so numbers, for each walker",
        limits: Limits::Count(10, most),
        defaults: default,
    }
}
