//! The one error of the public API.

use std::fmt;

/// Why a request could not be carried out. It displays as one line that names the cause.
pub struct Error {
    kind: ErrorKind,
    message: String,
}

/// What an [`Error`] is about, for a caller that handles some of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The request names a battery, a test or a paper that does not exist, has a value outside its
    /// limits, or has settings that do not go together.
    InvalidRequest,
    /// A source does not exist, or refuses its keys or its seed.
    InvalidSource,
    /// A source broke while it was read: it crashed, stalled, or gave a value that it should not.
    SourceBroke,
    /// A checkpoint, a partial result or a report cannot be read, or is not the one that is needed.
    SavedFile,
    /// A report or a checkpoint cannot be written.
    Output,
    /// The system refused a thread, a process or memory, or MPI failed.
    System,
}

impl Error {
    /// The error with which a source of yours says that it cannot go on.
    pub fn new(message: impl fmt::Display) -> Self {
        Self::of(ErrorKind::SourceBroke, message)
    }

    /// What the error is about.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    pub(crate) fn of(kind: ErrorKind, message: impl fmt::Display) -> Self {
        Self { kind, message: message.to_string() }
    }
}

impl ErrorKind {
    /// The kind as one word, such as `invalid-source`.
    pub fn name(self) -> &'static str {
        match self {
            Self::InvalidRequest => "invalid-request",
            Self::InvalidSource => "invalid-source",
            Self::SourceBroke => "source-broke",
            Self::SavedFile => "saved-file",
            Self::Output => "output",
            Self::System => "system",
        }
    }
}

/// Gives the errors of the inner layers a kind.
pub(crate) trait WithKind<T> {
    /// An error that was given a kind nearer to its cause keeps that one.
    fn with_kind(self, kind: ErrorKind) -> Result<T, Error>;
}

impl<T, E: Into<anyhow::Error>> WithKind<T> for Result<T, E> {
    fn with_kind(self, kind: ErrorKind) -> Result<T, Error> {
        self.map_err(|error| {
            let error: anyhow::Error = error.into();
            let kind = error.downcast_ref::<Error>().map_or(kind, Error::kind);
            Error::of(kind, format_args!("{error:#}"))
        })
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

/// The message alone, because `unwrap` and a test that returns the error show this form.
impl fmt::Debug for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

impl std::error::Error for Error {}
