//! What a test or a run comes to, in one word.

use rngprobe_base::stats::multiplicity::{LOG10_FAIL, LOG10_SUSPECT};
use serde::{Deserialize, Serialize};

/// The verdicts, from the best to the worst. A run has the worst verdict of its tests.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Verdict {
    Skipped,
    Pass,
    Suspect,
    /// The numbers obey a rule, but its coefficients are too large for it to count as a failure.
    Structure,
    Fail,
    Error,
}

/// What makes a request's status a failure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum FailOn {
    /// Any test has failed, whether or not the flaw could matter to a simulation.
    Flaw,
    /// The answer for simulations is `at-risk` or `biased`.
    AtRisk,
    /// The answer for simulations is `biased`.
    Biased,
}

impl Verdict {
    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Skipped => "skipped",
            Self::Pass => "pass",
            Self::Suspect => "suspect",
            Self::Structure => "structure",
            Self::Fail => "FAIL",
            Self::Error => "ERROR",
        }
    }

    /// The verdict that a corrected p-value earns.
    pub(crate) fn of(log10_p: f64) -> Self {
        match log10_p {
            ..LOG10_FAIL => Self::Fail,
            ..LOG10_SUSPECT => Self::Suspect,
            _ => Self::Pass,
        }
    }
}
