//! A doubt, as a report gives it.

use serde::{Deserialize, Serialize};

/// A likelier cause of a failure than the generator.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Doubt {
    /// What the numbers look like, as a clause.
    pub finding: String,
    /// What to do about it, as a clause.
    pub advice: String,
    /// The keys that would read the numbers in that way, if there are any.
    pub keys: Option<String>,
    /// Whether it explains only a flaw below the leading bits, and so yields to anything else found.
    #[serde(rename = "low_bits_only", default, skip_serializing_if = "std::ops::Not::not")]
    pub is_of_low_bits: bool,
}

impl Doubt {
    pub(crate) fn new(finding: impl Into<String>, advice: impl Into<String>) -> Self {
        Self { finding: finding.into(), advice: advice.into(), keys: None, is_of_low_bits: false }
    }

    /// Returns a doubt whose whole remedy is to add `keys`.
    pub(crate) fn cured_by(finding: impl Into<String>, keys: String) -> Self {
        Self {
            finding: finding.into(),
            advice: format!("try {keys}"),
            keys: Some(keys),
            is_of_low_bits: false,
        }
    }

    /// Returns the finding and the advice in one line.
    pub fn note(&self) -> String {
        format!("{}; {}", self.finding, self.advice)
    }
}
