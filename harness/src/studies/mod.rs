//! Questions that take several runs to answer.

pub mod calibration;
mod experiments;
pub mod locate;
pub mod papers;
pub mod reference;
pub mod streams;

pub use self::experiments::{Experiments, estimate};
