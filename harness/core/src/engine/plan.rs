//! What to run on each source, and when to stop.

use std::time::Duration;

use rngprobe_base::os::clock::Deadline;
use rngprobe_base::os::simd::Kernels;
use rngprobe_base::values::resolution::Resolution;
use rngprobe_battery::TestSpec;

use super::pictures::Pictures;

/// The tests of one run, and the limits at which it stops.
#[derive(Clone)]
pub(crate) struct Plan {
    pub tests: Vec<TestSpec>,
    pub seed: u64,
    /// The tests see one word in this many.
    pub every: u64,
    /// The length of stream for every test, in place of its own.
    pub numbers: Option<u64>,
    /// The same length in bytes of the source's own bits, if `numbers` is not given.
    pub bytes: Option<u64>,
    pub time: Option<Duration>,
    /// The run breaks off at its first look from so many bytes on. It is then the exact beginning
    /// of a longer one, with no work done early.
    pub breaks_off_at: Option<u64>,
    pub fail_fast: bool,
    pub kernels: Kernels,
    /// The number of replicas that this run is one of, each with its part of the numbers and the
    /// samples.
    pub replicas: Option<u64>,
    /// The number of tests in other runs that the p-values are corrected for too.
    pub other_tests: usize,
    /// Whether numbers that come again fail the run.
    pub finds_repetition: bool,
    /// Whether a flaw in the low bits is followed by a run on the leading bits alone.
    pub tries_leading_bits: bool,
    /// Whether the tests are a battery, which is fitted to the source's width and distribution.
    pub fits_tests: bool,
    pub pictures: Pictures,
}

impl Plan {
    /// Returns the plan that runs each test until it has its `samples`.
    pub(crate) fn of(tests: Vec<TestSpec>, kernels: Kernels) -> Self {
        Self {
            tests,
            seed: 1,
            every: 1,
            numbers: None,
            bytes: None,
            time: None,
            breaks_off_at: None,
            fail_fast: false,
            kernels,
            replicas: None,
            other_tests: 0,
            finds_repetition: true,
            tries_leading_bits: false,
            fits_tests: false,
            pictures: Pictures::None,
        }
    }

    /// Returns the numbers that were asked for of a source with this resolution, if any were.
    pub(crate) fn length(&self, resolution: Resolution) -> Option<u64> {
        let width = resolution.bits().width.max(1);
        let in_numbers = |bytes: u64| {
            (u128::from(bytes) * 8 / u128::from(width)).clamp(1, u64::MAX.into()) as u64
        };
        self.numbers.or(self.bytes.map(in_numbers))
    }

    /// Says whether some test has no limit of samples, numbers or time.
    pub(crate) fn is_endless(&self) -> bool {
        let has_no_end = |test: &TestSpec| test.length.is_none() && test.params.samples().is_none();
        self.length(Resolution::FULL).is_none()
            && self.time.is_none()
            && self.tests.iter().any(has_no_end)
    }

    /// Returns the deadline of a run that begins now.
    pub(crate) fn deadline(&self) -> Deadline {
        Deadline::after(self.time)
    }
}
