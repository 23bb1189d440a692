//! A run set against an earlier one, whose failures are known.

use rngprobe_base::text::numbers::listed;
use serde::{Deserialize, Serialize};

use super::report::Report;
use super::run::Run;
use super::simulations::SimulationVerdict;
use super::test_report::TestReport;
use super::verdict::Verdict;

/// How a run differs from the same source's in the baseline.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Change {
    /// What fails now, and did not then.
    pub new_failures: Vec<String>,
    /// What failed then too.
    pub known_failures: Vec<String>,
    /// The answer for simulations then. None if the baseline has no run of this source.
    pub earlier_answer: Option<SimulationVerdict>,
    /// None if that cannot be told, as with another seed.
    pub numbers_changed: Option<bool>,
}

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

impl Change {
    /// Whether `answer` is worse than the baseline's. A source that it lacks had nothing against it.
    pub(crate) fn is_worse(&self, answer: SimulationVerdict) -> bool {
        answer > self.earlier_answer.unwrap_or(SimulationVerdict::NotTested)
    }

    /// What has changed, in sentences. `answer` is the run's own.
    pub(crate) fn in_words(&self, answer: SimulationVerdict) -> String {
        const MOST_NAMED: usize = 5;
        let mut words = match &self.new_failures[..] {
            [] => "no new failure".to_owned(),
            [only] => format!("NEW FAILURE: {only}"),
            all if all.len() <= MOST_NAMED => format!("NEW FAILURES: {}", listed(all)),
            all => {
                let (named, more) = (all[..MOST_NAMED].join(", "), all.len() - MOST_NAMED);
                format!("NEW FAILURES: {named} and {more} more")
            }
        };
        let Some(earlier) = self.earlier_answer else {
            return format!("{words}. The baseline has no run of this source.");
        };
        words += &match self.known_failures.len() {
            0 => ".".to_owned(),
            1 => "; 1 failure was known.".to_owned(),
            known => format!("; {known} failures were known."),
        };
        if earlier != answer {
            let way = if self.is_worse(answer) { "WORSE" } else { "better" };
            words +=
                &format!(" The answer is {way}: {}, and it was {}.", answer.word(), earlier.word());
        }
        words
            + match self.numbers_changed {
                Some(true) => " The numbers have CHANGED.",
                Some(false) => " The numbers are the same.",
                None => " With another seed or length, the numbers could not be compared.",
            }
    }
}
