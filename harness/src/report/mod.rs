//! The report as data. Every output is drawn from these types, and their fields are the JSON's.

pub mod calibration;
pub mod csv;
pub mod document;
mod findings;
pub mod html;
pub mod json;
pub mod location;
pub mod markdown;
mod matrix;
pub mod numbers;
pub mod reproduction;
pub mod summary;
pub mod terminal;

use serde::{Deserialize, Serialize};

use self::location::Location;
use self::reproduction::Reproduction;
use crate::battery::{Finding, Params};
use crate::stats::multiplicity::{LOG10_FAIL, LOG10_SUSPECT};

const FORMAT: u64 = 1;

#[derive(Serialize, Deserialize)]
pub struct Report {
    format: u64,
    version: String,
    /// As it was typed, quoted for a shell.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub command: Option<String>,
    #[serde(default)]
    pub layout: Layout,
    pub runs: Vec<Run>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reproduction: Option<Reproduction>,
    /// What `merge` needs of a shard.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub partial: Option<serde_json::Value>,
}

/// How the terminal shows the runs, where they do not tell that themselves.
#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Layout {
    /// With each test's measures, since the user named the tests.
    Measures,
    Comparison,
    Location,
    #[default]
    #[serde(other)]
    Verdicts,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Run {
    pub source: String,
    pub label: String,
    /// As text, since many JSON readers round whole numbers above 2^53.
    pub seed: String,
    /// The seeds of the replicas that were merged, if the run was split.
    #[serde(rename = "replica_seeds", skip_serializing_if = "Option::is_none")]
    pub replicas: Option<Vec<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub split: Option<Split>,
    /// How a file or a pipe was understood.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reading: Option<String>,
    /// The source's resolution.
    pub bits: Option<f64>,
    pub numbers: u64,
    pub seconds: f64,
    /// The nanoseconds that the source took to give one number.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source_ns: Option<f64>,
    pub verdict: Verdict,
    pub ending: Ending,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
    pub notes: Vec<String>,
    /// What was found, in plain sentences.
    #[serde(default)]
    pub summary: Vec<String>,
    /// Of a congruential generator at the strides 2^0, 2^1, ..., from its parameters.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub potency: Option<Vec<Option<u32>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub repetition: Option<Repetition>,
    #[serde(flatten)]
    pub location: Option<Location>,
    pub tests: Vec<TestReport>,
}

/// Numbers that came again.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Repetition {
    /// How much later they came.
    pub period: u64,
    /// False if the stream then went on with other numbers.
    #[serde(rename = "periodic")]
    pub is_periodic: bool,
    /// The position, from 0, of the first that was seen to come again.
    pub first: u64,
    /// A test that failed within this many numbers owes nothing to the repetition.
    pub sound_until: u64,
}

/// How `streams` handed out its streams.
#[derive(Clone, Serialize, Deserialize)]
pub struct Split {
    pub scheme: String,
    pub streams: u64,
    pub block: Option<u64>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct TestReport {
    pub name: String,
    pub params: Params,
    /// In `streams`: how the streams were dealt to it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stage: Option<String>,
    pub numbers: u64,
    pub verdict: Verdict,
    /// The least over the looks, corrected for every statistic and every look of the run.
    pub log10_p: Option<f64>,
    pub first_failed_at: Option<u64>,
    /// Where it found a departure, in words.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub range: Option<String>,
    /// Why it was skipped.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// About how many numbers it would need to judge, if it had too few.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub needs: Option<u64>,
    /// As of the last look.
    #[serde(flatten)]
    pub finding: Finding,
    pub looks: Vec<Look>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Look {
    pub numbers: u64,
    pub log10_p: f64,
    pub verdict: Verdict,
    /// Each judged measure's own log10 p, for `calibrate`.
    #[serde(skip)]
    pub measures: Vec<(String, f64)>,
}

/// In rising order of gravity; a run has the gravest verdict of its tests.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Skipped,
    Pass,
    Suspect,
    /// A confirmed relation whose norm is above the limit.
    Structure,
    Fail,
    Error,
}

/// Why a run stopped. One of several parts has the last of their endings in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Ending {
    Complete,
    FirstFailure,
    Constant,
    InputEnded,
    Time,
    Interrupted,
    Error,
}

impl Ending {
    /// Whether resuming could add nothing.
    pub fn is_final(self) -> bool {
        self <= Self::Constant
    }
}

impl Look {
    /// `is_weak` turns a failure into `structure`.
    pub fn of(numbers: u64, log10_p: f64, is_weak: bool) -> Self {
        let verdict = match Verdict::of(log10_p) {
            Verdict::Fail if is_weak => Verdict::Structure,
            verdict => verdict,
        };
        Self { numbers, log10_p, verdict, measures: Vec::new() }
    }
}

impl Report {
    pub fn new(layout: Layout, runs: Vec<Run>) -> Self {
        Self {
            format: FORMAT,
            version: env!("CARGO_PKG_VERSION").to_owned(),
            command: None,
            layout,
            runs,
            reproduction: None,
            partial: None,
        }
    }
}

impl Run {
    /// A run that has come to nothing yet.
    pub fn new(source: &str, label: &str, seed: u64) -> Self {
        Self {
            source: source.to_owned(),
            label: label.to_owned(),
            seed: seed.to_string(),
            replicas: None,
            split: None,
            reading: None,
            bits: None,
            numbers: 0,
            seconds: 0.0,
            source_ns: None,
            verdict: Verdict::Skipped,
            ending: Ending::Error,
            error: None,
            notes: Vec::new(),
            summary: Vec::new(),
            potency: None,
            repetition: None,
            location: None,
            tests: Vec::new(),
        }
    }

    /// Of its tests.
    pub fn gravest(&self) -> Verdict {
        self.tests.iter().map(|test| test.verdict).max().unwrap_or(Verdict::Skipped)
    }

    /// Whether `test` found nothing wrong until the numbers may have been repeating.
    pub fn is_spoilt(&self, test: &TestReport) -> bool {
        let objection = test.looks.iter().find(|look| look.verdict == test.verdict);
        let spoilt = |(again, look): (Repetition, &Look)| look.numbers > again.sound_until;
        // In `streams`, only the last stage is searched for a repetition.
        let is_searched = test.stage.as_deref().is_none_or(|stage| stage == "interleaved");
        test.verdict > Verdict::Pass
            && is_searched
            && self.repetition.zip(objection).is_some_and(spoilt)
    }

    pub fn first_failed_at(&self) -> Option<u64> {
        self.tests.iter().filter_map(|test| test.first_failed_at).min()
    }
}

impl TestReport {
    /// As `--test` would take it.
    pub fn title(&self) -> String {
        self.params.title(&self.name)
    }
}

impl Verdict {
    pub fn word(self) -> &'static str {
        match self {
            Self::Skipped => "skipped",
            Self::Pass => "pass",
            Self::Suspect => "suspect",
            Self::Structure => "structure",
            Self::Fail => "FAIL",
            Self::Error => "ERROR",
        }
    }

    /// From a corrected p-value.
    pub fn of(log10_p: f64) -> Self {
        match log10_p {
            ..LOG10_FAIL => Self::Fail,
            ..LOG10_SUSPECT => Self::Suspect,
            _ => Self::Pass,
        }
    }
}
