//! What `calibrate` found.

pub struct Calibration {
    pub runs: u64,
    /// In the longest run.
    pub numbers: u64,
    /// The seeds that gave these verdicts.
    pub failures: Vec<u64>,
    pub suspects: Vec<u64>,
    /// Those whose answer for simulations was `at-risk` or worse.
    pub at_risk: Vec<u64>,
    /// Whether either of the last two has more than 1 run in 1,000 allows.
    pub are_alarms_many: bool,
    pub statistics: Vec<Statistic>,
}

/// One measure of one test.
pub struct Statistic {
    pub name: String,
    /// At the smallest look that has it, and at the end.
    pub first: PValueCounts,
    pub last: PValueCounts,
    /// The least log10 p, over all runs and looks.
    pub least: f64,
    /// If some look has too many small p-values, log10 of the corrected chance of that.
    pub excess: Option<f64>,
}

pub struct PValueCounts {
    pub count: u64,
    /// How many p-values are below 0.1, 0.01, ... 1e-5.
    pub below: [u64; 5],
    pub shape: Shape,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    Uniform,
    /// Too few of the p-values are small.
    Conservative,
}

impl Calibration {
    pub fn holds(&self) -> bool {
        let is_off = self.statistics.iter().any(|statistic| statistic.excess.is_some());
        self.failures.is_empty() && !self.are_alarms_many && !is_off
    }
}
