//! What to run on each source, and when to stop.

use std::time::Duration;

use crate::battery::TestSpec;
use crate::simd::Kernels;

pub struct Plan {
    pub tests: Vec<TestSpec>,
    pub seed: u64,
    /// The most numbers that any test gets.
    pub numbers: Option<u64>,
    /// What a test without `samples=` gets, when `numbers` does not say.
    pub usual_numbers: Option<u64>,
    pub time: Option<Duration>,
    pub fail_fast: bool,
    pub kernels: Kernels,
}

impl Plan {
    pub(super) fn numbers_for(&self, spec: &TestSpec) -> Option<u64> {
        self.numbers.or(self.usual_numbers.filter(|_| spec.params.samples().is_none()))
    }
}
