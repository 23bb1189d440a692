//! What came of running a user's own program with many seeds and several generators.

use std::path::PathBuf;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::verdict::Verdict;

/// The name of the side on which the C library's generators are left in place.
pub(crate) const AS_IT_STANDS: &str = "as it stands";

/// A trial, with all that is needed to go on with it.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Trial {
    #[serde(flatten)]
    pub order: Order,
    pub findings: Vec<Finding>,
    /// The mean of each result with each generator.
    pub means: Vec<Mean>,
    pub outcomes: Vec<Outcome>,
}

/// What the user asked for.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Order {
    pub command: Vec<String>,
    /// Where it began, if it has a checkpoint.
    pub folder: Option<PathBuf>,
    /// The first is the one on which the seeding is checked.
    pub generators: Vec<String>,
    pub runs: u64,
    pub first_seed: u64,
    /// The limit on one run.
    pub seconds: f64,
    pub expected: IndexMap<String, f64>,
    pub pattern: Option<String>,
}

impl Order {
    /// Whether rngprobe replaces the generator, since the command cannot choose one.
    pub(crate) fn replaces(&self) -> bool {
        !self.command.iter().any(|word| word.contains("{generator}"))
    }
}

/// Why a run was made.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Purpose {
    Sample,
    /// The same seed again, to see which results it decides.
    Repeat,
    /// A far larger seed, to see whether its high digits count.
    FarSeed,
}

/// One run of the program.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Outcome {
    pub generator: String,
    pub seed: u64,
    pub purpose: Purpose,
    pub results: IndexMap<String, Reading>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub calls: Option<Calls>,
}

/// A number that the program printed, with the error that it claimed.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Reading {
    pub value: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<f64>,
}

/// How a run used the C library's generators.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Calls {
    /// Which of `rand`, `random` and `drand48` it drew from, or from their kin.
    pub functions: Vec<String>,
    /// The seedings that were followed by a draw.
    pub seedings: u64,
    /// Those of them that had the seed of the one before.
    pub same_seedings: u64,
    /// Those that were followed by fewer than 64 draws.
    pub brief_seedings: u64,
    pub first_seed: u64,
    /// Whether that seed was within a minute of the time.
    pub clock_seed: bool,
    /// A hash of the first two numbers, or 0.
    pub first_numbers: u32,
    /// How many processes began with the same numbers as another.
    pub twins: u64,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Mean {
    pub result: String,
    pub generator: String,
    pub runs: usize,
    pub value: f64,
    /// The standard error, from the scatter of the runs.
    pub error: f64,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Finding {
    pub cause: Cause,
    pub verdict: Verdict,
    pub result: Option<String>,
    /// It is corrected for all the comparisons. None if the mistake was seen directly.
    pub log10_p: Option<f64>,
    /// How far the result is off, relative to the value that it is compared with.
    pub relative_error: Option<f64>,
    /// A clause that says what was found.
    pub text: String,
}

/// From the one that is told first. A mistake in seeding can bring about those after it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Cause {
    SeedIgnored,
    ClockSeed,
    Unrepeatable,
    FewSeeds,
    Reseeding,
    TwinWorkers,
    PartlyFixed,
    Generator,
    Expectation,
    ErrorBars,
}

impl Trial {
    /// The values of a result with one generator, one for each seed that printed it.
    pub(crate) fn values(&self, result: &str, generator: &str) -> Vec<f64> {
        samples(&self.outcomes, generator).filter_map(|run| run.value(result)).collect()
    }
}

impl Outcome {
    pub(crate) fn value(&self, result: &str) -> Option<f64> {
        Some(self.results.get(result)?.value)
    }
}

/// The runs with one generator that count towards its means.
pub(crate) fn samples<'a>(
    outcomes: &'a [Outcome],
    generator: &'a str,
) -> impl Iterator<Item = &'a Outcome> + Clone {
    outcomes.iter().filter(move |run| run.purpose == Purpose::Sample && run.generator == generator)
}
