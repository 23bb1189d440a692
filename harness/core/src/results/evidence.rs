//! What one test found, in words and units.

use rngprobe_base::stats::multiplicity::is_decisive;
use rngprobe_base::text::numbers::{
    count, magnitude, percent, percent_at_most, roughly, with_error,
};
use rngprobe_base::text::stream_names::StreamNames;
use rngprobe_battery::{
    self as battery, Evidence, Extent, Flaw, Quantity, Relation, regrouped_flaw,
};

use super::measures::true_value;
use super::test_report::TestReport;
use super::verdict::Verdict;

/// A quantity that is so many standard errors off stands for its test's failure.
const CLEAR: f64 = 5.0;

pub fn quantities(test: &TestReport) -> Vec<Quantity> {
    match battery::find(&test.name).map(|definition| definition.evidence) {
        Some(Evidence::Quantities(quantities)) => quantities(&test.params, &test.finding),
        _ => Vec::new(),
    }
}

/// Of the quantities that are clearly off, the furthest; or else the least likely.
pub fn worst_quantity(test: &TestReport) -> Option<Quantity> {
    let rank = |quantity: &Quantity| match quantity.standard_errors().abs() {
        CLEAR.. => (CLEAR, quantity.relative_error().unwrap_or_default().abs()),
        unclear => (unclear, 0.0),
    };
    quantities(test).into_iter().rev().max_by(|a, b| {
        let (a, b) = (rank(a), rank(b));
        a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1))
    })
}

/// The same, unless a whole distribution is wrong while no single value is clearly so.
pub fn telling_quantity(test: &TestReport) -> Option<Quantity> {
    worst_quantity(test).filter(|worst| worst.standard_errors().abs() >= 3.0)
}

/// The most significant measure, and then each other that fails.
fn telling_measures(test: &TestReport) -> impl Iterator<Item = &str> {
    let first = test.finding.most_significant().map(|(name, _)| name);
    let others =
        test.finding.judged().filter(move |&(name, p)| Some(name) != first && is_decisive(p));
    first.into_iter().chain(others.map(|(name, _)| name))
}

/// Empty unless it is a test of streams that did not pass.
pub fn about_streams(test: &TestReport, names: &StreamNames) -> Vec<String> {
    match battery::find(&test.name).map(|definition| definition.evidence) {
        Some(Evidence::Streams(flaw)) if test.verdict > Verdict::Pass => telling_measures(test)
            .filter_map(|name| flaw(&test.params, &test.finding, name, names))
            .collect(),
        _ => Vec::new(),
    }
}

pub fn flaws(test: &TestReport) -> Vec<Flaw> {
    let evidence = battery::find(&test.name).map(|definition| definition.evidence);
    let Some(Evidence::Flaw(flaw)) = evidence else {
        let by_number = test.causes.is_empty().then(|| about_streams(test, &StreamNames::Numbers));
        let causes = by_number.unwrap_or_else(|| test.causes.clone());
        return causes
            .into_iter()
            .filter_map(|words| Flaw::new(words, Extent::Leading(1)))
            .collect();
    };
    let flaws = telling_measures(test).filter_map(|name| flaw(&test.params, &test.finding, name));
    flaws.map(|flaw| regrouped_flaw(flaw, &test.finding)).collect()
}

/// The one that a simulation would notice soonest.
pub fn strongest_rule(test: &TestReport) -> Option<&Relation> {
    let rules = test
        .finding
        .relations()
        .filter(|rule| rule.terms.len() > 1 && !test.finding.is_regrouped());
    rules.min_by_key(|rule| (100.0 * rule.log10_samples).round() as i64)
}

/// As in "3.6% too low".
pub fn how_far_off(quantity: &Quantity) -> String {
    match quantity.relative_error() {
        None => format!("{:.0} standard errors from 0", quantity.standard_errors().abs()),
        Some(excess @ 9.0..) => format!("{} times too high", roughly(excess + 1.0)),
        Some(excess @ 0.0..) => format!("{} too high", percent(excess)),
        Some(lack) => format!("{} too low", percent(-lack)),
    }
}

/// A clause with the measured and the true value.
pub fn bias(quantity: &Quantity) -> String {
    let Quantity { name, setting, value, error, expected, is_exact, remark, .. } = quantity;
    let truth = if *is_exact { "the true value is" } else { "a sound generator gives" };
    format!(
        "the {name} ({setting}) is {}: {}, where {truth} {}{}",
        how_far_off(quantity),
        with_error(*value, if *value == 0.0 { 0.0 } else { *error }),
        true_value(*expected, *error),
        remark.as_ref().map_or(String::new(), |remark| format!("; it is {remark}"))
    )
}

pub fn bound(name: &str, within: f64) -> String {
    format!("the {name} is right to {}", percent_at_most(within))
}

/// Why a test was skipped.
pub fn shortfall(test: &TestReport) -> Option<String> {
    let reason = test.reason.as_ref()?;
    Some(test.needs.map_or(reason.clone(), |needs| format!("{reason}, {} numbers", count(needs))))
}

/// A clause about a test that did not pass, with `worded` for a quantity that is off.
fn objection(test: &TestReport, worded: fn(&Quantity) -> String) -> String {
    let of_rule = strongest_rule(test).map(|rule| {
        let (terms, samples) = (rule.terms.len(), magnitude(rule.log10_samples));
        format!("a rule of {terms} terms, which {samples} samples could show")
    });
    of_rule
        .or(telling_quantity(test).as_ref().map(worded))
        .or(flaws(test).into_iter().next().map(|flaw| flaw.words))
        .unwrap_or("its outcomes do not come in the true proportions".to_owned())
}

pub fn in_full(test: &TestReport) -> String {
    objection(test, bias)
}

/// For a row of a table. Empty for a pass that bounds nothing.
pub fn in_brief(test: &TestReport) -> String {
    match test.verdict {
        Verdict::Skipped | Verdict::Error => shortfall(test).unwrap_or_default(),
        Verdict::Pass => {
            let quantities = quantities(test).into_iter();
            let mut bounds = quantities.filter_map(|own| Some(bound(&own.name, own.bound()?)));
            bounds.next().unwrap_or_default()
        }
        _ => objection(test, |off| format!("the {} is {}", off.name, how_far_off(off))),
    }
}
