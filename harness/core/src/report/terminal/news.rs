//! The lines that a long run writes as it goes.

use indexmap::IndexSet;
use rngprobe_base::text::numbers::count;

use crate::results::{Run, Verdict, evidence, summary};

const MOST_NAMED: usize = 3;

/// One line. `failures` are the places of the tests that have just failed.
pub(crate) fn line(label: &str, run: &Run, failures: &[usize]) -> String {
    let with = |verdict| run.tests.iter().filter(|test| test.verdict == verdict).count();
    let state = match (run.repetition, run.verdict) {
        (Some(repetition), _) => format!("FAIL, {}", summary::repeating(repetition)),
        (_, Verdict::Skipped) => "no test can judge yet".to_owned(),
        (_, Verdict::Pass) if with(Verdict::Pass) == 1 => "1 test passes".to_owned(),
        (_, Verdict::Pass) => format!("{} tests pass", with(Verdict::Pass)),
        (_, verdict) => {
            format!("{} in {} of {} tests", verdict.word(), with(verdict), run.tests.len())
        }
    };
    let mut line =
        format!("{label}: {} numbers, {:.1} s: {state}", count(run.numbers), run.seconds);
    let failed = failures.iter().filter_map(|&index| run.tests.get(index));
    let mut failed = failed.filter(|test| !run.failed_on_repeats(test));
    if let Some(first) = failed.next() {
        line += &format!("; new: {} ({})", first.name, evidence::in_brief(first));
        let mut others: IndexSet<&str> = failed.map(|test| test.name.as_str()).collect();
        others.shift_remove(first.name.as_str());
        line.extend(others.iter().take(MOST_NAMED).map(|name| format!(", {name}")));
        line += if others.len() > MOST_NAMED { ", ..." } else { "" };
    }
    line
}
