//! The two tests that are run at many lengths, to find the length at which correlations set in.

use rngprobe_battery::simulations::n_block::NBlockParams;
use rngprobe_battery::simulations::random_walk::RandomWalkParams;
use rngprobe_battery::{Measure, TestDefinition, TestSpec};

use crate::results::TestReport;

/// A test whose samples have a length `n`, and which judges them by a chi-square.
#[derive(Clone, Copy)]
pub(super) enum Scan {
    NBlock,
    RandomWalk,
}

impl Scan {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::NBlock => NBlockParams::NAME,
            Self::RandomWalk => RandomWalkParams::NAME,
        }
    }

    /// The test at the length `n`.
    pub(super) fn at(self, n: u64, samples: Option<u64>) -> TestSpec {
        match self {
            Self::NBlock => TestSpec::of(NBlockParams { n, samples }),
            Self::RandomWalk => TestSpec::of(RandomWalkParams { n, samples }),
        }
    }

    /// The length at which `test` was run, if it is this test.
    pub(super) fn length(self, test: &TestReport) -> Option<u64> {
        match self {
            Self::NBlock => Some(test.params_of::<NBlockParams>()?.n),
            Self::RandomWalk => Some(test.params_of::<RandomWalkParams>()?.n),
        }
    }

    /// The chi-square that `test` found, if it is this test.
    pub(super) fn chi2(self, test: &TestReport) -> Option<Measure> {
        match self {
            Self::NBlock => test.detail_of::<NBlockParams>()?.chi2,
            Self::RandomWalk => test.detail_of::<RandomWalkParams>()?.chi2,
        }
    }

    /// The 95% point of that chi-square, which has one degree of freedom or three.
    pub(super) fn chi2_limit(self) -> f64 {
        match self {
            Self::NBlock => 3.841,
            Self::RandomWalk => 7.815,
        }
    }
}
