//! What the tests found on one source.

use rngprobe_base::values::distribution::Distribution;
use rngprobe_battery::{Event, Group, LikelyCause};
use serde::{Deserialize, Serialize};

use super::location::Location;
use super::simulations::Simulations;
use super::split::Split;
use super::test_report::TestReport;
use super::verdict::Verdict;

/// What stands for the seed of a generator that was handed to the library, which cannot know it.
pub(crate) const UNKNOWN_SEED: &str = "unknown";

/// The results of all the tests on one source.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Run {
    pub source: String,
    pub label: String,
    /// The seed is kept as text, since many JSON readers round whole numbers above 2^53.
    pub seed: String,
    /// The seeds of the replicas that were merged, if the run was split.
    #[serde(rename = "replica_seeds", skip_serializing_if = "Option::is_none")]
    pub replicas: Option<Vec<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub split: Option<Split>,
    /// How a file or a pipe was understood.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reading: Option<String>,
    /// What its values were declared to be, unless uniform from 0 to 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub distribution: Option<Distribution>,
    /// The source's resolution: log2 of the number of values that it can give.
    pub bits: Option<f64>,
    pub numbers: u64,
    pub seconds: f64,
    /// The nanoseconds that the source took to give one number.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source_ns: Option<f64>,
    pub verdict: Verdict,
    /// The answer for simulations. A report of the first release has none until it is upgraded.
    #[serde(default)]
    pub simulations: Simulations,
    pub ending: Ending,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
    pub notes: Vec<String>,
    /// What was found, in plain sentences.
    #[serde(default)]
    pub summary: Vec<String>,
    /// The potency of a congruential generator at the strides 2^0, 2^1, ..., from its parameters.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub potency: Option<Vec<Option<u32>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub repetition: Option<Repetition>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub event: Option<Event>,
    #[serde(flatten)]
    pub location: Option<Location>,
    pub tests: Vec<TestReport>,
}

/// Numbers that came again.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Repetition {
    /// How many numbers later they came again.
    pub period: u64,
    /// False if the stream then went on with other numbers.
    #[serde(rename = "periodic")]
    pub is_periodic: bool,
    /// The position, from 0, of the first number that was seen to come again.
    pub first: u64,
    /// A test that failed within this many numbers owes nothing to the repetition.
    pub sound_until: u64,
}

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

impl Run {
    /// A run that has come to nothing yet.
    pub(crate) fn new(source: &str, label: &str, seed: u64) -> Self {
        Self {
            source: source.to_owned(),
            label: label.to_owned(),
            seed: seed.to_string(),
            replicas: None,
            split: None,
            reading: None,
            distribution: None,
            bits: None,
            numbers: 0,
            seconds: 0.0,
            source_ns: None,
            verdict: Verdict::Skipped,
            simulations: Simulations::default(),
            ending: Ending::Error,
            error: None,
            notes: Vec::new(),
            summary: Vec::new(),
            potency: None,
            repetition: None,
            event: None,
            location: None,
            tests: Vec::new(),
        }
    }

    /// Whether its last numbers are all the same.
    pub(crate) fn is_stuck(&self) -> bool {
        let has_no_other_cause = self.repetition.is_none() && self.worst_verdict() < Verdict::Fail;
        self.ending == Ending::Constant || (self.verdict == Verdict::Fail && has_no_other_cause)
    }

    /// Why its source broke, after the name of that source.
    pub(crate) fn error_with_source(&self) -> Option<String> {
        Some(format!("{}: {}", self.source, self.error.as_ref()?))
    }

    /// The worst verdict among its tests.
    pub(crate) fn worst_verdict(&self) -> Verdict {
        self.tests.iter().map(|test| test.verdict).max().unwrap_or(Verdict::Skipped)
    }

    /// Whether `test` found nothing wrong until the numbers may have been repeating.
    pub(crate) fn failed_on_repeats(&self, test: &TestReport) -> bool {
        let Some(repetition) = self.repetition else { return false };
        // In `streams`, only the last stage is searched for a repetition.
        let was_searched = test.stage.as_deref().is_none_or(|stage| stage == "interleaved");
        if test.verdict <= Verdict::Pass || !was_searched {
            return false;
        }
        let first_objection = test.looks.iter().find(|look| look.verdict == test.verdict);
        first_objection.is_some_and(|look| look.numbers > repetition.sound_until)
    }

    /// Its simulation tests that have this verdict.
    pub(super) fn simulations_with(&self, verdict: Verdict) -> impl Iterator<Item = &TestReport> {
        self.tests
            .iter()
            .filter(move |test| test.is_in(Group::Simulation) && test.verdict == verdict)
    }

    /// Whether the source gives variates, and `test` uses them as they are.
    pub(super) fn gives_variates_to(&self, test: &TestReport) -> bool {
        self.distribution.is_some() && test.likely_cause() == LikelyCause::Variates
    }

    /// The length of stream at which its first test failed.
    pub(crate) fn first_failed_at(&self) -> Option<u64> {
        self.tests.iter().filter_map(|test| test.first_failed_at).min()
    }
}
