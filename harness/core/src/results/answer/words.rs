//! The sentences of the answer: what it is, what it rests on, and the flaw that was found.

use rngprobe_base::text::numbers::{count, listed, magnitude, percent, probability, with_error};
use rngprobe_battery::presets::QUICK;
use rngprobe_battery::{self as battery, Extent, Record, Relation};

use super::causes::{self, Cause, CauseKind, Detail};
use super::decision::{Decision, SIMULATIONS_NEEDED};
use crate::results::ending::Ending;
use crate::results::evidence::{self, telling_quantity, worst_quantity};
use crate::results::run::Run;
use crate::results::simulations::{Deviation, SimulationVerdict};
use crate::results::summary::{repeating, shorter_rule};
use crate::results::test_report::TestReport;
use crate::results::verdict::Verdict;

/// A looser bound than this is not told, since "right to 200%" would only confuse.
const LOOSEST_BOUND: f64 = 0.5;

/// The first sentences of a report.
pub(super) fn answer(run: &Run, decision: Decision) -> String {
    let what = if run.split.is_some() { "these streams" } else { "these numbers" };
    let tests = match &run.battery {
        Some(name) => format!("the {name} battery"),
        None => "the chosen tests".to_owned(),
    };
    let numbers = format!("{} numbers", count(run.numbers));
    let answer = match decision {
        Decision::Misread => {
            let finding = run.doubt.as_ref().map_or("", |misreading| &misreading.doubt.finding);
            return format!(
                "{} So the failures say nothing about the generator.",
                sentence(finding)
            );
        }
        Decision::Biased => format!("Do not use {what}: they gave wrong results."),
        Decision::HarmfulFlaw if run.has_counts_or_rows() => {
            format!("Avoid {what}: they do not behave as independent draws of their law.")
        }
        Decision::OnlyLawTested => {
            let law = run.distribution.map(|law| law.to_string()).unwrap_or_default();
            let found = match run.verdict {
                Verdict::Pass => format!("The values are {law}, as far as {numbers} can tell."),
                Verdict::Skipped => {
                    format!("{numbers} are too few to tell whether they are {law}.")
                }
                _ => format!("There is a doubt whether the values are {law}, but no failure."),
            };
            format!("{found} No simulation takes such values, so none was run.")
        }
        Decision::HarmfulFlaw => {
            format!("Avoid {what}: no simulation here came out wrong, but yours could.")
        }
        Decision::FlawOfUnknownCost if run.has_only_peers() => {
            "No simulation was run, and these numbers have a flaw whose cost is unknown.".to_owned()
        }
        Decision::FlawOfUnknownCost => format!(
            "Avoid {what}: no simulation here came out wrong, but they have a flaw whose cost is unknown."
        ),
        Decision::LeadingBitsUntested => format!(
            "The low bits of {what} have a flaw, and nothing yet shows that it spares the leading bits."
        ),
        Decision::Outgrown => format!("Avoid {what}: your run is too large for them."),
        Decision::EndedInError => "The run ended with an error, so there is no answer.".to_owned(),
        Decision::StoppedEarly if run.ending == Ending::Unfinished => {
            format!("The run had got only as far as {numbers}, so it clears nothing yet.")
        }
        Decision::StoppedEarly => {
            format!("The run was stopped after {numbers}, before its end, so it clears nothing.")
        }
        Decision::SimulationInDoubt => {
            "One may have come out wrong, but the evidence is too weak for an answer.".to_owned()
        }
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
        Decision::HarmlessFlaw if is_thorough(run) && run.coarse_levels().is_none() => format!(
            "You can keep {what}: they have a flaw, but it biased no simulation of {tests} in {numbers}."
        ),
        Decision::HarmlessFlaw => {
            format!(
                "There is a flaw in {what}, but it biased no simulation of {tests} in {numbers}."
            )
        }
        Decision::OtherTestInDoubt => {
            format!("None of {tests} came out wrong in {numbers}, though another test is in doubt.")
        }
        Decision::NothingFound if run.coarse_levels().is_some() => {
            format!("No test of {tests} failed in {numbers}.")
        }
        Decision::NothingFound => {
            format!("Nothing speaks against {what}, as far as {tests} can tell from {numbers}.")
        }
    };
    match run.coarse_levels() {
        Some(levels) if decision.verdict() == SimulationVerdict::NoBiasFound => format!(
            "{answer} But they are coarse, with only {} values across their range. The tests allowed \
             for that, and a program that takes them for continuous will not.",
            indicatif::HumanCount(levels)
        ),
        _ => answer,
    }
}

/// Whether a run did all that the standard battery does. After any failure, nothing less earns "keep".
pub(super) fn is_thorough(run: &Run) -> bool {
    run.has_standard_length() && run.battery.as_deref().is_some_and(|name| name != QUICK.name)
}

/// Gives a clause a capital letter and a full stop.
pub(crate) fn sentence(clause: &str) -> String {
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
            && useful.iter().all(|(told, _)| *told != bound.quantity)
        {
            useful.push((&bound.quantity, within));
        }
    }
    if useful.is_empty() {
        return None;
    }
    let first_two = &useful[..useful.len().min(2)];
    let tightest = useful.iter().skip(2).min_by(|(_, a), (_, b)| a.total_cmp(b));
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
    if is_biased && causes.iter().all(|cause| cause.kind > CauseKind::UnknownCost) {
        sentences.push(Some("No test found what causes the bias.".to_owned()));
    }
    if let [first, others @ ..] = &causes[..] {
        sentences.push(Some(about_cause(run, first)));
        sentences.push(second_cause(first, others, verdict).map(|cause| about_cause(run, cause)));
    }
    sentences.push(about_leading_bits(run));
    paragraph(sentences)
}

/// Tells what the run on the leading bits alone came to, if it came to anything.
fn about_leading_bits(run: &Run) -> Option<String> {
    let leading = run.leading_bits.as_ref()?;
    let (found, bits) = (&leading.simulations, Extent::LEADING_BITS);
    match found.verdict {
        SimulationVerdict::NoBiasFound => Some(format!(
            "The leading {bits} bits were then tested alone, and {} of them showed no bias.",
            count(leading.numbers)
        )),
        SimulationVerdict::NotTested => None,
        SimulationVerdict::AtRisk | SimulationVerdict::Biased => {
            let lead = format!("The leading {bits} bits, tested alone, are flawed too.");
            paragraph([Some(lead), found.flaw.clone()])
        }
    }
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
        Detail::Rule(rule) => {
            paragraph([Some(about_rule(run, rule)), shorter_rule(run, rule)]).unwrap_or_default()
        }
        Detail::Peer(peer) => sentence(&format!("in {}, {}", peer.title(), peer.finding())),
        Detail::Test { test, words } => about_test(run, cause.kind, test, words),
    }
}

/// `words` is the test's own clause about its flaw.
fn about_test(run: &Run, kind: CauseKind, test: &TestReport, words: &str) -> String {
    if kind.is_of_streams()
        || matches!(kind, CauseKind::Copies | CauseKind::Distribution | CauseKind::UnevenValues)
    {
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
    let is_remote = rule.log10_samples > run.log10_reach();
    if is_remote && !rule.holds_as_a_rule() {
        let Record { held, windows, .. } = rule.record;
        return format!(
            "The numbers obey {rule_in_words}, though only in {held} of {windows} trials."
        );
    }
    if is_remote {
        let reach = magnitude(run.log10_reach());
        let at_most = match run.usage.as_ref().and_then(|usage| usage.size.draws) {
            Some(_) => format!("your run has about {reach}"),
            None => format!("{reach} is the most within reach"),
        };
        return format!(
            "The numbers obey {rule_in_words}. A simulation would need about {samples} samples to \
             notice this rule, and {at_most}. The search may have missed a shorter one."
        );
    }
    let measured = match &run.event {
        // A shortfall would be noise, or a sign that the rule does not hold at every n.
        Some(event) if event.terms == rule.terms && event.measured > 0.0 => format!(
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
