//! All that a command found.

use serde::{Deserialize, Serialize};

use super::reproduction::Reproduction;
use super::run::Run;
use super::split::LeftOut;

/// The version of the JSON format.
pub(super) const FORMAT: u64 = 1;

/// The runs of one command. The JSON report is this as it stands.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Report {
    format: u64,
    pub version: String,
    /// The command line that made it, quoted for a shell.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub command: Option<String>,
    #[serde(default)]
    pub layout: Layout,
    /// Whether more was still to come when it was written.
    #[serde(default, rename = "unfinished", skip_serializing_if = "std::ops::Not::not")]
    pub is_unfinished: bool,
    pub runs: Vec<Run>,
    /// The schemes that `streams` did not try.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub left_out: Vec<LeftOut>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reproduction: Option<Reproduction>,
    /// What `merge` needs of a shard.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub partial: Option<serde_json::Value>,
}

/// How the terminal shows the runs, where they do not tell that themselves.
#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Layout {
    /// Each test is shown with its measures, since the user named the tests.
    Measures,
    Comparison,
    Location,
    #[default]
    #[serde(other)]
    Verdicts,
}

impl Report {
    pub(crate) fn new(layout: Layout, runs: Vec<Run>) -> Self {
        Self {
            format: FORMAT,
            version: env!("CARGO_PKG_VERSION").to_owned(),
            command: None,
            layout,
            is_unfinished: false,
            runs,
            left_out: Vec::new(),
            reproduction: None,
            partial: None,
        }
    }
}
