//! Bonferroni's correction, which holds however the statistics depend on one another.

/// More than the looks of any run: one at each power of two, and one at the end.
///
/// Correcting for all of them from the start makes a verdict the same whether the run then stops
/// or goes on, so no rule for stopping can raise the rate of false alarms.
pub const LOOKS: usize = 64;

/// The p-value of the best of `tries` attempts. One that is not a number stays so.
pub fn corrected(log10_p: f64, tries: usize) -> f64 {
    let sum = log10_p + libm::log10(tries as f64);
    if sum >= 0.0 { 0.0 } else { sum }
}

/// The p-value of a statistic for which both tails count.
pub(crate) fn two_sided(log10_lower: f64, log10_upper: f64) -> f64 {
    if log10_lower.is_nan() || log10_upper.is_nan() {
        return f64::NAN;
    }
    corrected(log10_lower.min(log10_upper), 2)
}

/// A corrected p-value below this is a failure.
pub const LOG10_FAIL: f64 = -9.0;

/// A corrected p-value below this is suspect.
pub const LOG10_SUSPECT: f64 = -3.0;

/// Whether a p-value would still be a failure once corrected for the looks.
pub fn is_decisive(log10_p: f64) -> bool {
    corrected(log10_p, LOOKS) < LOG10_FAIL
}
