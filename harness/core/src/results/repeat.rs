//! The result of one of several seeds.

use serde::{Deserialize, Serialize};

use super::verdict::Verdict;

/// What one seed came to.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Repeat {
    pub seed: String,
    pub verdict: Verdict,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub score: Option<f64>,
    /// How far it was tested.
    pub bytes: u64,
    /// The test that failed first.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub test: Option<String>,
}

impl Repeat {
    /// Its score, or the least that the score could be if it has not failed.
    pub(crate) fn level(&self) -> f64 {
        self.score.unwrap_or_else(|| libm::log2(self.bytes.max(1) as f64))
    }
}
