//! The library's one error.

use std::fmt;

/// A battery, a test or a source that does not exist, a value outside its range, or an error that a
/// source gave.
pub struct Error(pub(super) anyhow::Error);

impl Error {
    /// For a source that cannot go on.
    pub fn new(message: impl fmt::Display) -> Self {
        Self(anyhow::anyhow!("{message}"))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:#}", self.0)
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

impl std::error::Error for Error {}
