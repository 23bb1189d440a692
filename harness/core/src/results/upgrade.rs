//! Adds to a report of the first release what later ones write.

use rngprobe_battery as battery;
use serde_json::Value;

use super::answer::conclude;
use super::run::Run;
use super::score::score_from_looks;
use super::verdict::Verdict;

/// Gives each look the verdict of its p-value, unless it has one. This works on the JSON, because a
/// look without a verdict could not be read.
pub(super) fn add_verdicts_to_looks(report: &mut Value) -> serde_json::Result<()> {
    for run in items(report, "runs") {
        for test in items(run, "tests") {
            for look in items(test, "looks").iter_mut().filter_map(Value::as_object_mut) {
                let verdict = look.get("log10_p").and_then(Value::as_f64).map(Verdict::of);
                look.entry("verdict").or_insert(serde_json::to_value(verdict)?);
            }
        }
    }
    Ok(())
}

/// The array under `key`, or an empty one if there is none.
fn items<'a>(object: &'a mut Value, key: &str) -> &'a mut [Value] {
    match object.get_mut(key) {
        Some(Value::Array(items)) => items,
        _ => &mut [],
    }
}

/// Works out the score and the answer of a run that was saved without them.
pub(crate) fn bring_up_to_date(run: &mut Run) {
    if run.score.is_none() {
        run.score = score_from_looks(run);
    }
    if !run.simulations.answer.is_empty() {
        return;
    }
    for test in &mut run.tests {
        if test.group.is_empty()
            && let Some(definition) = battery::find(&test.name)
        {
            test.group = definition.group.name().to_owned();
        }
        for rule in test.finding.relation.iter_mut().chain(&mut test.finding.other_relations) {
            rule.fill_in_samples();
        }
    }
    if let Some(location) = &mut run.location {
        if let Some(rule) = &mut location.relation {
            rule.fill_in_samples();
        }
        for decimation in &mut location.decimations {
            if let Some(rule) = &mut decimation.relation {
                rule.fill_in_samples();
            }
        }
    }
    conclude(run);
}
