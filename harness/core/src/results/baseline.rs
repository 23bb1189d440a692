//! A run set against an earlier one, whose failures are known.

use super::change::Change;
use super::report::Report;
use super::run::Run;
use super::test_report::TestReport;
use super::verdict::Verdict;

/// What tells a test from the others of its run. In `streams` the parameters of the early stages
/// depend on how fast the streams start.
fn name_of(test: &TestReport) -> String {
    match test.stage.as_deref() {
        Some(stage) if stage != "interleaved" => format!("{} ({stage})", test.name),
        _ => test.title(),
    }
}

fn failures(run: &Run) -> Vec<String> {
    let failed = run.tests.iter().filter(|test| test.verdict == Verdict::Fail);
    let mut names: Vec<String> = failed.map(name_of).collect();
    for peer in &run.peers {
        names.extend(
            peer.tests_with(Verdict::Fail)
                .map(|test| format!("{} in {}", test.title(), peer.title())),
        );
    }
    if run.repetition.is_some() {
        names.push("repetition".to_owned());
    }
    if run.is_stuck() {
        names.push("stuck stream".to_owned());
    }
    names
}

/// Whether two runs had different numbers. The same numbers give the same results, so a test that
/// read as many in both shows a change far from the start too.
fn have_other_numbers(run: &Run, earlier: &Run) -> Option<bool> {
    if run.seed != earlier.seed && !run.is_seedless {
        return None;
    }
    let mut differences: Vec<bool> =
        run.first_outputs.iter().zip(&earlier.first_outputs).map(|(a, b)| a != b).collect();
    for test in run.tests.iter().filter(|test| test.log10_p.is_some()) {
        let is_same = |other: &&TestReport| {
            other.numbers == test.numbers
                && other.stage == test.stage
                && other.title() == test.title()
        };
        let Some(other) = earlier.tests.iter().find(is_same) else { continue };
        for (name, measure) in &test.finding.measures {
            if let Some(before) = other.finding.measures.get(name)
                && measure.value.is_finite()
            {
                differences.push(measure.value != before.value);
            }
        }
    }
    if differences.is_empty() { None } else { Some(differences.contains(&true)) }
}

/// The run of the `baseline` that `run` is to be set against. A plugin may have moved, so a source
/// that is the only one of its report needs no name.
fn counterpart<'a>(run: &Run, baseline: &'a Report, is_only_source: bool) -> Option<&'a Run> {
    let scheme = |run: &Run| run.split.as_ref().map(|split| split.scheme.clone());
    let needs_no_name = is_only_source && has_one_source(baseline);
    let alike = baseline.runs.iter().filter(|earlier| {
        scheme(earlier) == scheme(run)
            && (needs_no_name || earlier.label == run.label || earlier.source == run.source)
    });
    alike.min_by_key(|earlier| (earlier.label != run.label, earlier.seed != run.seed))
}

fn has_one_source(report: &Report) -> bool {
    report.runs.windows(2).all(|pair| pair[0].source == pair[1].source)
}

/// Notes in each run of the `report` how it differs from the `baseline`.
pub(crate) fn compare_with(report: &mut Report, baseline: &Report) {
    let is_only_source = has_one_source(report);
    for run in &mut report.runs {
        let earlier = counterpart(run, baseline, is_only_source);
        let known = earlier.map(failures).unwrap_or_default();
        let (known_failures, new_failures) =
            failures(run).into_iter().partition(|name| known.contains(name));
        run.baseline = Some(Change {
            new_failures,
            known_failures,
            earlier_answer: earlier.map(|earlier| earlier.simulations.verdict),
            numbers_changed: earlier.and_then(|earlier| have_other_numbers(run, earlier)),
        });
    }
}
