//! All that a command found.

use std::env::consts::{ARCH, OS};
use std::time::{SystemTime, UNIX_EPOCH};

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::reproduction::Reproduction;
use super::run::Run;
use super::split::LeftOut;
use super::trial::Trial;

/// The version of the JSON format.
pub(super) const FORMAT: u64 = 1;

/// The runs of one command. The JSON report is this as it stands.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Report {
    format: u64,
    pub version: String,
    /// The commit that was built, if the build could tell.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub commit: Option<String>,
    /// The operating system and the processor's architecture.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub system: Option<String>,
    /// When it was made, in UTC.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub date: Option<String>,
    /// The command line that made it, quoted for a shell.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub command: Option<String>,
    #[serde(default)]
    pub layout: Layout,
    /// Whether more was still to come when it was written.
    #[serde(default, rename = "unfinished", skip_serializing_if = "std::ops::Not::not")]
    pub is_unfinished: bool,
    pub runs: Vec<Run>,
    /// The keys that were swept.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub swept: Vec<String>,
    /// Whether the sources raced for a budget of time.
    #[serde(default, rename = "race", skip_serializing_if = "std::ops::Not::not")]
    pub is_race: bool,
    /// For `compare`: a flat row for each run, the best first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub ranking: Vec<Map<String, Value>>,
    /// The schemes that `streams` did not try.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub left_out: Vec<LeftOut>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reproduction: Option<Reproduction>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub trial: Option<Trial>,
    /// What `merge` needs of a shard.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub partial: Option<Value>,
}

/// How the terminal shows the runs, where they do not tell that themselves.
#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Layout {
    /// Each test is shown with its measures, since the user named the tests.
    Measures,
    Comparison,
    Location,
    Pictures,
    #[default]
    #[serde(other)]
    Verdicts,
}

impl Report {
    pub(crate) fn new(layout: Layout, runs: Vec<Run>) -> Self {
        Self {
            format: FORMAT,
            version: env!("CARGO_PKG_VERSION").to_owned(),
            commit: option_env!("RNGPROBE_COMMIT").map(str::to_owned),
            system: Some(format!("{OS} on {ARCH}")),
            date: Some(
                humantime::format_rfc3339_seconds(SystemTime::now().max(UNIX_EPOCH)).to_string(),
            ),
            command: None,
            layout,
            is_unfinished: false,
            runs,
            swept: Vec::new(),
            is_race: false,
            ranking: Vec::new(),
            left_out: Vec::new(),
            reproduction: None,
            trial: None,
            partial: None,
        }
    }

    /// The runs that decide the status. A variant of a sweep that broke is only a row, unless all did.
    pub(crate) fn runs_that_count(&self) -> impl Iterator<Item = &Run> {
        let is_sound = |run: &Run| run.error.is_none();
        let forgives = !self.swept.is_empty() && self.runs.iter().any(is_sound);
        self.runs.iter().filter(move |run| !forgives || is_sound(run))
    }
}
