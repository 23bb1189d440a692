//! The one way in: a [`Request`] goes in, an [`Observer`] follows it, and a [`Report`] comes out.

mod baseline;
mod battery;
mod calibration;
mod destination;
mod files;
#[cfg(all(test, target_os = "linux"))]
mod host_tests;
mod inputs;
mod observer;
mod perform;
mod relay;
mod report;
mod request;
mod saved;
mod session;
mod settings;
mod source;
mod status;
mod streams;
mod sweep;
#[cfg(test)]
mod tests;
pub mod tools;
mod trial;

pub use self::battery::Battery;
pub use self::calibration::Calibration;
pub use self::files::ReportFiles;
pub use self::observer::{Observer, Progress};
pub use self::report::Report;
pub use self::request::Request;
pub use self::source::{Number, Source};
pub use self::status::Status;
