//! The sentences of the answer: what it is, what it rests on, and the flaw that was found.

use rngprobe_base::text::numbers::{listed, magnitude, percent, probability, with_error};
use rngprobe_battery::{self as battery, LOG10_REACH, Relation};

use super::causes::{self, Cause, CauseKind, Detail};
use super::decision::{Decision, SIMULATIONS_NEEDED};
use crate::results::evidence::{self, telling_quantity, worst_quantity};
use crate::results::run::Run;
use crate::results::simulations::{Deviation, SimulationVerdict};
use crate::results::summary::repeating;
use crate::results::test_report::TestReport;
use crate::results::verdict::Verdict;

/// A looser bound than this is not told, since "right to 200%" would only confuse.
const LOOSEST_BOUND: f64 = 0.5;

/// The first sentence of a report.
pub(super) fn answer(run: &Run, decision: Decision) -> String {
    let what = if run.split.is_some() { "these streams" } else { "these numbers" };
    match decision {
        Decision::Biased => format!("Do not use {what}: they gave wrong results."),
        Decision::SimulationInDoubt => {
            "One may have come out wrong, and more numbers will tell.".to_owned()
        }
        Decision::HarmfulFlaw => {
            format!("Avoid {what}: no simulation here came out wrong, but yours could.")
        }
        Decision::SourceBroke => "The source broke.".to_owned(),
        Decision::TooFewSimulations { passed: 0 } => {
            "No simulation gave a result, so there is no answer.".to_owned()
        }
        Decision::TooFewSimulations { passed } => {
            let kinds = if passed == 1 { "kind" } else { "kinds" };
            format!(
                "Only {passed} {kinds} of simulation gave a result, and an answer needs \
                 {SIMULATIONS_NEEDED}."
            )
        }
        Decision::HarmlessFlaw => {
            format!("You can keep {what}: they have a flaw, but it biased no simulation.")
        }
        Decision::OtherTestInDoubt => {
            "None came out wrong, though another test is in doubt.".to_owned()
        }
        Decision::NothingFound => format!("Nothing speaks against {what}."),
    }
}

/// Gives a clause a capital letter and a full stop.
fn sentence(clause: &str) -> String {
    let mut letters = clause.chars();
    match letters.next() {
        Some(first) => format!("{}{}.", first.to_uppercase(), letters.as_str()),
        None => ".".to_owned(),
    }
}

/// Joins the sentences that are there. None if none is.
pub(super) fn paragraph(sentences: impl IntoIterator<Item = Option<String>>) -> Option<String> {
    let present: Vec<String> = sentences.into_iter().flatten().collect();
    if present.is_empty() { None } else { Some(present.join(" ")) }
}

/// Tells of the first simulation that failed, since a battery begins with the most familiar model,
/// and of the one with the largest bias among the others. None if no simulation failed.
pub(super) fn worst_biases(run: &Run) -> Option<String> {
    let failed: Vec<&TestReport> = run.simulations_with(Verdict::Fail).collect();
    // Variates reach the other simulations only through their distribution function.
    if let Some(of_variates) = failed.iter().find(|test| run.gives_variates_to(test)) {
        return Some(bias(of_variates));
    }
    let first = failed.first()?;
    let mut largest: Option<&TestReport> = None;
    for test in failed.iter().filter(|test| test.name != first.name) {
        if largest.is_none_or(|so_far| size_of_bias(test) > size_of_bias(so_far)) {
            largest = Some(test);
        }
    }
    paragraph([Some(bias(first)), largest.map(bias)])
}

/// The relative error of a test's worst quantity, without its sign.
fn size_of_bias(test: &TestReport) -> f64 {
    let relative_error = worst_quantity(test).and_then(|quantity| quantity.relative_error());
    relative_error.unwrap_or(0.0).abs()
}

fn bias(test: &TestReport) -> String {
    match telling_quantity(test) {
        Some(quantity) => sentence(&evidence::bias(&quantity)),
        None => sentence(&format!("in {}, {}", test.title(), evidence::in_full(test))),
    }
}

/// Tells the first two bounds, and the tightest one on another quantity.
pub(super) fn some_bounds(bounds: &[Deviation]) -> Option<String> {
    let mut useful: Vec<(&str, f64)> = Vec::new();
    for bound in bounds {
        if let Some(within) = bound.within
            && within < LOOSEST_BOUND
        {
            useful.push((&bound.quantity, within));
        }
    }
    if useful.is_empty() {
        return None;
    }
    let first_two = &useful[..useful.len().min(2)];
    let is_told = |quantity: &str| first_two.iter().any(|&(told, _)| told == quantity);
    let others = useful.iter().filter(|(quantity, _)| !is_told(quantity));
    let tightest = others.min_by(|(_, a), (_, b)| a.total_cmp(b));
    let mut clauses = Vec::new();
    for &(quantity, within) in first_two.iter().chain(tightest) {
        clauses.push(evidence::bound(quantity, within));
    }
    Some(sentence(&listed(&clauses)))
}

/// Tells of the cause that matters most, and of a second one if that adds something.
pub(super) fn flaw(run: &Run, verdict: SimulationVerdict, causes: &[Cause]) -> Option<String> {
    let is_biased = verdict == SimulationVerdict::Biased;
    let mut causes: Vec<&Cause> = causes.iter().collect();
    if is_biased {
        // A doubt about one simulation adds nothing when another has failed.
        causes.retain(|cause| cause.kind != CauseKind::SuspectSimulation);
    }
    let mut sentences = Vec::new();
    if is_biased && !causes.iter().any(|cause| cause.kind.is_a_risk()) {
        sentences.push(Some("No test found what causes the bias.".to_owned()));
    }
    if let [first, others @ ..] = &causes[..] {
        sentences.push(Some(about_cause(run, first)));
        sentences.push(second_cause(first, others, verdict).map(|cause| about_cause(run, cause)));
    }
    paragraph(sentences)
}

/// The one of `others` that is worth telling after `first`.
fn second_cause<'a>(
    first: &Cause,
    others: &[&'a Cause<'a>],
    verdict: SimulationVerdict,
) -> Option<&'a Cause<'a>> {
    // The rules among interleaved streams would only say the same again.
    if first.kind.is_of_streams() {
        let next = *others.first()?;
        return if next.kind == first.kind { Some(next) } else { None };
    }
    let mut others = others.iter().copied();
    if first.kind == CauseKind::Distribution {
        return others.find(|other| other.kind == first.kind && !other.is_from_same_test(first));
    }
    let rule = others.find(|other| matches!(other.detail, Detail::Rule(_)))?;
    // A harmless rule is of interest only where the answer is that the flaws are harmless.
    let matters = rule.kind.is_a_risk() || verdict == SimulationVerdict::NoBiasFound;
    if matters { Some(rule) } else { None }
}

fn about_cause(run: &Run, cause: &Cause) -> String {
    match &cause.detail {
        Detail::Stuck => "The stream is stuck on one value.".to_owned(),
        Detail::Repetition(repetition) => sentence(&repeating(*repetition)),
        Detail::Rule(rule) => about_rule(run, rule),
        Detail::Test { test, words } => about_test(run, cause.kind, test, words),
    }
}

/// `words` is the test's own clause about its flaw.
fn about_test(run: &Run, kind: CauseKind, test: &TestReport, words: &str) -> String {
    if kind.is_of_streams() || kind == CauseKind::Distribution {
        return sentence(words);
    }
    match kind {
        CauseKind::SuspectSimulation => format!(
            "None is certain, but {words}. Chance would give that with p = {}.",
            test.log10_p.map(probability).unwrap_or_default()
        ),
        CauseKind::LowBits => match causes::stuck_bits(run) {
            Some(bits) if bits.stuck >= 2 => format!(
                "The lowest {} of the {} bits never change. That hardly moves a comparison with a \
                 threshold, but it spoils x % n.",
                bits.stuck, bits.width
            ),
            _ => format!(
                "{} The low bits hardly move a comparison with a threshold, but they decide x % n.",
                sentence(words)
            ),
        },
        _ => {
            let programs = battery::find(&test.name).map_or("some programs", |test| test.at_risk);
            format!("{} That matters to {programs}.", sentence(words))
        }
    }
}

fn about_rule(run: &Run, rule: &Relation) -> String {
    let rule_in_words = rule.in_words();
    let samples = magnitude(rule.log10_samples);
    if rule.log10_samples > LOG10_REACH {
        return format!(
            "The numbers obey {rule_in_words}. A simulation would need about {samples} samples to \
             notice this rule, and {} is the most within reach. The search may have missed a \
             shorter one.",
            magnitude(LOG10_REACH)
        );
    }
    let measured = match &run.event {
        Some(event) if event.terms == rule.terms => format!(
            ": one of their outcomes came {}% too often, where the rule predicts {}",
            with_error(100.0 * event.measured, 100.0 * event.error),
            percent(event.predicted)
        ),
        _ => String::new(),
    };
    format!(
        "The numbers obey {rule_in_words}. A simulation that combines just those {} numbers could \
         notice that in about {samples} samples{measured}.",
        rule.terms.len()
    )
}
