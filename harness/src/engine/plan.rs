//! What to run on each source, and when to stop.

use std::time::Duration;

use crate::battery::TestSpec;
use crate::simd::Kernels;

#[derive(Clone)]
pub struct Plan {
    pub tests: Vec<TestSpec>,
    pub seed: u64,
    /// The tests see one word in this many.
    pub every: u64,
    /// The most numbers that any test gets.
    pub numbers: Option<u64>,
    /// What a test without `samples=` gets, when `numbers` does not say.
    pub usual_numbers: Option<u64>,
    pub time: Option<Duration>,
    pub fail_fast: bool,
    pub kernels: Kernels,
}

impl Plan {
    /// Runs each test until it has its `samples`.
    pub fn of(tests: Vec<TestSpec>, kernels: Kernels) -> Self {
        Self {
            tests,
            seed: 1,
            every: 1,
            numbers: None,
            usual_numbers: None,
            time: None,
            fail_fast: false,
            kernels,
        }
    }

    pub(super) fn numbers_for(&self, spec: &TestSpec) -> Option<u64> {
        self.numbers.or(self.usual_numbers.filter(|_| spec.params.samples().is_none()))
    }
}
