//! The tests of Vattulainen 1999, "Framework for testing random numbers in parallel calculations".
//! Each walker has its own sequence: the next block of omega numbers.

mod batch;
mod curve;
mod detail;
mod lanes;
mod model;
mod paths;
mod sampling;
mod sums;
#[cfg(test)]
mod tests;

pub(crate) use self::curve::{Measured, checkpoints, spans};
pub use self::detail::WalkCurve;
pub(crate) use self::lanes::{Lanes, RUN, next_bit};
pub(crate) use self::model::{MAX_OMEGA, Walkers, omega};
pub(crate) use self::paths::Paths;
