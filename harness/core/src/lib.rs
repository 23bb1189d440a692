//! The inside of rngprobe: it puts sources through the tests, and draws the results.
//!
//! Use it through the `rngprobe` crate, which has all that is public here. The layers are described
//! in docs/reference/architecture.md.

#![warn(missing_docs, unreachable_pub)]

mod api;
mod engine;
mod error;
mod jobs;
mod peers;
mod report;
mod results;
mod studies;

pub use self::api::{
    Battery, Calibration, Number, Observer, Progress, Report, ReportFiles, Request, Source, Status,
    tools,
};
pub use self::error::{Error, ErrorKind};
pub use self::results::FailOn;
pub use self::studies::streams::SchemeKind;
