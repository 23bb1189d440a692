//! What one test found, in words and units.

use rngprobe_base::text::numbers::{
    count, magnitude, percent, percent_at_most, roughly, with_error,
};
use rngprobe_base::text::stream_names::StreamNames;
use rngprobe_battery::{Extent, Flaw, Quantity, Relation};

use super::measures::true_value;
use super::test_report::TestReport;
use super::verdict::Verdict;

/// A quantity that is so many standard errors off stands for its test's failure.
const CLEAR: f64 = 5.0;

/// What a simulation measured. Empty for any other test.
pub(crate) fn quantities(test: &TestReport) -> Vec<Quantity> {
    match test.definition() {
        Some(definition) => (definition.quantities)(&test.params, &test.finding),
        None => Vec::new(),
    }
}

/// The quantity with the greatest relative error among those that are clearly off. If none is
/// clearly off, it is the one that is the most standard errors off.
pub(crate) fn worst_quantity(test: &TestReport) -> Option<Quantity> {
    let standard_errors = |quantity: &Quantity| quantity.standard_errors().abs();
    let relative_error = |quantity: &Quantity| quantity.relative_error().unwrap_or(0.0).abs();
    let (clear, unclear): (Vec<_>, Vec<_>) =
        quantities(test).into_iter().partition(|quantity| standard_errors(quantity) >= CLEAR);
    if clear.is_empty() {
        first_greatest(unclear, standard_errors)
    } else {
        first_greatest(clear, relative_error)
    }
}

/// The quantity of the greatest `size`, and the first of them if several are equal.
fn first_greatest(quantities: Vec<Quantity>, size: fn(&Quantity) -> f64) -> Option<Quantity> {
    quantities.into_iter().reduce(|best, next| if size(&next) > size(&best) { next } else { best })
}

/// The worst quantity, if it is far enough off to explain a failure. A whole distribution can be
/// wrong while no single value is clearly so.
pub(crate) fn telling_quantity(test: &TestReport) -> Option<Quantity> {
    worst_quantity(test).filter(|worst| worst.standard_errors().abs() >= 3.0)
}

/// The clauses in which a test of streams tells what it found. Empty for any other test, and for
/// one that passed.
pub(crate) fn about_streams(test: &TestReport, names: &StreamNames) -> Vec<String> {
    match test.definition() {
        Some(definition) if test.verdict > Verdict::Pass => {
            (definition.stream_flaws)(&test.params, &test.finding, names)
        }
        _ => Vec::new(),
    }
}

/// The flaws that a test names, each in words and with the bits that it lies in.
pub(crate) fn flaws(test: &TestReport) -> Vec<Flaw> {
    let mut flaws = match test.definition() {
        Some(definition) => (definition.flaws)(&test.params, &test.finding),
        None => Vec::new(),
    };
    // The saved clauses call the streams by the user's names, which are no longer known.
    let clauses = if test.causes.is_empty() {
        about_streams(test, &StreamNames::Numbers)
    } else {
        test.causes.clone()
    };
    for words in clauses {
        flaws.push(Flaw { words, extent: Extent::Leading(1) });
    }
    flaws
}

/// The rule that a simulation would notice soonest, of those that the test found. Rules that are
/// within about 2% of each other count as equal, and the first of them is taken.
pub(crate) fn strongest_rule(test: &TestReport) -> Option<&Relation> {
    if test.finding.is_regrouped() {
        return None;
    }
    let rules = test.finding.relations().filter(|rule| rule.terms.len() > 1);
    rules.min_by_key(|rule| (100.0 * rule.log10_samples).round() as i64)
}

/// Says how far a quantity is from its true value, as in "3.6% too low".
pub(crate) fn how_far_off(quantity: &Quantity) -> String {
    match quantity.relative_error() {
        None => format!("{:.0} standard errors from 0", quantity.standard_errors().abs()),
        Some(excess @ 9.0..) => format!("{} times too high", roughly(excess + 1.0)),
        Some(excess @ 0.0..) => format!("{} too high", percent(excess)),
        Some(lack) => format!("{} too low", percent(-lack)),
    }
}

/// A clause with the measured and the true value.
pub(crate) fn bias(quantity: &Quantity) -> String {
    let Quantity { name, setting, value, error, expected, is_exact, remark, .. } = quantity;
    let truth = if *is_exact { "the true value is" } else { "a sound generator gives" };
    let measured = with_error(*value, if *value == 0.0 { 0.0 } else { *error });
    let mut clause = format!(
        "the {name} ({setting}) is {}: {measured}, where {truth} {}",
        how_far_off(quantity),
        true_value(*expected, *error),
    );
    if let Some(remark) = remark {
        clause += &format!("; it is {remark}");
    }
    clause
}

/// A clause that says how close to its true value a quantity came.
pub(crate) fn bound(name: &str, within: f64) -> String {
    format!("the {name} is right to {}", percent_at_most(within))
}

/// Why a test was skipped.
pub(crate) fn shortfall(test: &TestReport) -> Option<String> {
    let reason = test.reason.as_ref()?;
    match test.needs {
        Some(needs) => Some(format!("{reason}, {} numbers", count(needs))),
        None => Some(reason.clone()),
    }
}

/// A clause about a test that did not pass. `describe` words a quantity that is off.
fn objection(test: &TestReport, describe: fn(&Quantity) -> String) -> String {
    if let Some(rule) = strongest_rule(test) {
        let samples = magnitude(rule.log10_samples);
        return format!("a rule of {} terms, which {samples} samples could show", rule.terms.len());
    }
    if let Some(quantity) = telling_quantity(test) {
        return describe(&quantity);
    }
    match flaws(test).into_iter().next() {
        Some(flaw) => flaw.words,
        None => "its outcomes do not come in the true proportions".to_owned(),
    }
}

/// A clause about a test that did not pass, with the measured and the true value if it has them.
pub(crate) fn in_full(test: &TestReport) -> String {
    objection(test, bias)
}

/// A few words on a test, for its row in a table. Empty for a pass that bounds nothing.
pub(crate) fn in_brief(test: &TestReport) -> String {
    match test.verdict {
        Verdict::Skipped | Verdict::Error => shortfall(test).unwrap_or_default(),
        Verdict::Pass => first_bound(test).unwrap_or_default(),
        _ => objection(test, |off| format!("the {} is {}", off.name, how_far_off(off))),
    }
}

fn first_bound(test: &TestReport) -> Option<String> {
    for quantity in quantities(test) {
        if let Some(within) = quantity.bound() {
            return Some(bound(&quantity.name, within));
        }
    }
    None
}
