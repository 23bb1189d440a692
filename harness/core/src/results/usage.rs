//! The size of the user's own run, beside the sizes of a generator.

use serde::{Deserialize, Serialize};

/// What the user says of their own run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct RunSize {
    /// The numbers that one job draws.
    pub draws: Option<f64>,
    /// How many jobs there are, each with a stream of its own.
    pub jobs: Option<u64>,
}

impl RunSize {
    pub(crate) fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    pub(crate) fn jobs(self) -> f64 {
        self.jobs.unwrap_or(1) as f64
    }

    pub(crate) fn total(self) -> Option<f64> {
        Some(self.draws? * self.jobs())
    }
}

/// A run's size beside the generator's own. A figure is None if it is unknown or does not apply.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Usage {
    #[serde(flatten)]
    pub size: RunSize,
    /// The distance between the streams of two jobs, if the user set one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub block: Option<u64>,
    pub log2_period: Option<f64>,
    /// How many periods are drawn from one cycle.
    pub periods: Option<f64>,
    /// The expected pairs of streams that overlap, if they begin at random places.
    pub overlapping_pairs: Option<f64>,
    pub log2_seeds: Option<f64>,
    /// The expected pairs of jobs with the same seed, if seeds are drawn at random.
    pub equal_seed_pairs: Option<f64>,
    /// The samples that it takes to notice a rule which another part of the run found: a tie among
    /// streams, or a rule of one stream or of the leading bits.
    pub log10_other_rule_samples: Option<f64>,
    pub failed: Vec<Check>,
}

/// A way in which a run can be too large for its generator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Check {
    Period,
    Block,
    Overlap,
    EqualSeeds,
    Rule,
}
