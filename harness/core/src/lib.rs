//! The inside of rngprobe: it puts sources through the tests, and draws the results.

pub mod engine;
pub mod jobs;
mod library;
pub mod report;
pub mod results;
pub mod studies;

pub use library::{Battery, Error, Number, Report, Source};
