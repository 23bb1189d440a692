//! What `calibrate` found.

/// How often the tests raised false alarms on a good generator.
pub(crate) struct Calibration {
    pub runs: u64,
    /// How many numbers the longest run read.
    pub numbers: u64,
    /// The seeds whose verdict was `fail`.
    pub failures: Vec<u64>,
    /// The seeds whose verdict was `suspect`.
    pub suspects: Vec<u64>,
    /// The seeds whose answer for simulations was `at-risk` or worse.
    pub at_risk: Vec<u64>,
    /// Whether more seeds are suspect, or at risk, than a rate of 1 run in 1,000 can explain.
    pub are_alarms_many: bool,
    pub statistics: Vec<Statistic>,
}

/// One measure of one test.
pub(crate) struct Statistic {
    pub name: String,
    /// Its p-values at the smallest look that has it.
    pub first: PValueCounts,
    /// Its p-values at the end of each run.
    pub last: PValueCounts,
    /// The least log10 p, over all runs and looks.
    pub least: f64,
    /// If some look has too many small p-values, log10 of the corrected chance of that.
    pub excess: Option<f64>,
}

/// How the p-values of one measure at one look are spread over the runs.
pub(crate) struct PValueCounts {
    pub count: u64,
    /// How many p-values are below 0.1, 0.01, ... 1e-5.
    pub below: [u64; 5],
    pub shape: Shape,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Shape {
    Uniform,
    /// Too few of the p-values are small.
    Conservative,
}

impl Calibration {
    /// Whether the false alarms were as rare as the p-values promise.
    pub(crate) fn holds(&self) -> bool {
        let is_off = self.statistics.iter().any(|statistic| statistic.excess.is_some());
        self.failures.is_empty() && !self.are_alarms_many && !is_off
    }
}
