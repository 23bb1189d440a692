//! Why a run stopped.

use serde::{Deserialize, Serialize};

/// Why a run stopped. A run that is merged from several takes the ending that stands last here.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Ending {
    Complete,
    FirstFailure,
    Constant,
    InputEnded,
    Time,
    /// The run was still going on when the report was written.
    Unfinished,
    Interrupted,
    Error,
}

impl Ending {
    /// Whether resuming could add nothing.
    pub(crate) fn is_final(self) -> bool {
        self <= Self::Constant
    }
}
