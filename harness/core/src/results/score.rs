//! The score of a source that fails: log2 of the bytes at which its p-value crosses that of a failure.

use rngprobe_base::stats::multiplicity::LOG10_FAIL;

use super::run::Run;
use super::test_report::{Look, TestReport};
use super::verdict::Verdict;

/// The position at which the tests are first judged. After that they are at each power of two.
pub(crate) const FIRST_LOOK: u64 = 1 << 12;

/// Returns the numbers at which a test's p crossed the limit, if one of its `looks` failed.
///
/// The logarithm of p falls in proportion to the length, so the crossing is interpolated. It never
/// lies before the run's previous look, and so no later look of another test can move a score.
pub(crate) fn crossing<'a>(looks: impl IntoIterator<Item = &'a Look>) -> Option<f64> {
    let mut before: f64 = 0.0;
    for look in looks {
        if look.verdict == Verdict::Fail {
            let due = look.numbers.checked_next_power_of_two().unwrap_or(u64::MAX);
            let earlier = if due > FIRST_LOOK { due / 2 } else { 0 };
            let share = ((LOG10_FAIL - before) / (look.log10_p - before)).clamp(0.0, 1.0);
            return Some(earlier as f64 + share * (look.numbers - earlier) as f64);
        }
        before = look.log10_p.max(LOG10_FAIL);
    }
    None
}

/// Returns the score of a run whose tests have these `crossings`, or None unless it has failed here.
pub(crate) fn score(run: &Run, crossings: impl IntoIterator<Item = f64>) -> Option<f64> {
    if run.verdict != Verdict::Fail || run.split.is_some() {
        return None;
    }
    let repeated_at = run.repetition.map(|found| found.first as f64 + found.period as f64);
    let stuck_at = run.is_stuck().then_some(run.numbers as f64);
    let numbers = crossings.into_iter().chain(repeated_at).chain(stuck_at).reduce(f64::min)?;
    let bytes = numbers.max(1.0) * f64::from(run.width()) / 8.0;
    Some((libm::log2(bytes) * 100.0).round() / 100.0)
}

/// Returns the score that follows from the looks which a run's report has.
pub(crate) fn score_from_looks(run: &Run) -> Option<f64> {
    score(run, run.tests.iter().filter_map(|test| crossing(&test.looks)))
}

impl Run {
    /// The test whose p crossed the limit of a failure first.
    pub(crate) fn first_failure(&self) -> Option<&TestReport> {
        let failed = self.tests.iter().filter_map(|test| Some((crossing(&test.looks)?, test)));
        failed.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, test)| test)
    }

    /// The test that failed first, or else the one that objects most, if any does.
    pub(crate) fn first_objection(&self) -> Option<&TestReport> {
        let objecting = self.tests.iter().filter(|test| test.verdict > Verdict::Pass);
        self.first_failure().or(objecting.max_by_key(|test| test.verdict))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn crossing_of(looks: &[(u64, f64)]) -> Option<f64> {
        let looks: Vec<Look> =
            looks.iter().map(|&(numbers, log10_p)| Look::of(numbers, log10_p, false)).collect();
        crossing(&looks)
    }

    /// Here log10 p is -1 for every 1,000 numbers, so it is -9 at 9,000 wherever the run stops.
    #[test]
    fn evidence_that_grows_evenly_crosses_at_the_same_place_for_any_limit() {
        let evenly = |lengths: &[u64]| {
            crossing_of(&lengths.iter().map(|&n| (n, n as f64 / -1e3)).collect::<Vec<_>>())
        };
        assert_eq!(evenly(&[4096, 8192]), None);
        for lengths in [&[4096, 8192, 10_000][..], &[4096, 8192, 16_384], &[8192, 16_384, 32_768]] {
            assert!((evenly(lengths).unwrap() - 9000.0).abs() < 1e-6, "{lengths:?}");
        }
    }

    #[test]
    fn a_sudden_failure_lies_after_the_look_before_it_and_the_stronger_comes_sooner() {
        let [weak, strong] = [-18.0, -900.0].map(|p| crossing_of(&[(1 << 20, p)]).unwrap());
        assert_eq!([weak, strong], [1.5, 1.01].map(|factor| factor * f64::from(1 << 19)));
        assert_eq!(crossing_of(&[(4096, -36.0)]), Some(1024.0));
    }
}
