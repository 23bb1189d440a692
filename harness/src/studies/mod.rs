//! Questions that take several runs to answer.

pub mod calibration;
pub mod lab;
pub mod locate;
pub mod papers;
pub mod streams;
