//! Questions that take several runs to answer.

pub(crate) mod calibration;
mod dispatch;
mod experiments;
pub(crate) mod locate;
pub(crate) mod papers;
pub(crate) mod plot;
mod race;
pub(crate) mod reference;
mod reproduction;
mod scan;
pub(crate) mod streams;
mod time_estimate;
pub(crate) mod trial;

pub(crate) use self::dispatch::{report_so_far, run_job, sources_of_record};
