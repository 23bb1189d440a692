//! Questions that take several runs to answer.

pub mod calibration;
mod dispatch;
mod experiments;
pub mod locate;
pub mod papers;
pub mod reference;
mod reproduction;
mod scan;
pub mod streams;
mod time_estimate;

pub use self::dispatch::{report_so_far, run_job, sources_of_record};
