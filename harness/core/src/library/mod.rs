//! The battery as a function, for a generator's own tests and for the Python package.

mod battery;
mod error;
mod relay;
mod report;
mod source;
#[cfg(test)]
mod tests;

pub use self::battery::Battery;
pub use self::error::Error;
pub use self::report::Report;
pub use self::source::{Number, Source};
