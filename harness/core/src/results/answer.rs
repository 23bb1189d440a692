//! What a run means for a simulation: the verdict, and the sentences that give it.

use indexmap::IndexSet;
use rngprobe_base::text::numbers::{listed, magnitude, percent, probability, with_error};
use rngprobe_battery::{self as battery, Group, LOG10_REACH, Relation};

use super::causes::{self, Cause, Detail, Kind};
use super::evidence::{self, quantities, telling_quantity, worst_quantity};
use super::next_step::next_step;
use super::run::Run;
use super::simulations::{Deviation, SimulationVerdict, Simulations};
use super::split::Control;
use super::summary::{self, repeating};
use super::test_report::TestReport;
use super::verdict::Verdict;

fn simulation_tests(run: &Run, verdict: Verdict) -> impl Iterator<Item = &TestReport> {
    run.tests.iter().filter(move |test| test.is_in(Group::Simulation) && test.verdict == verdict)
}

/// How many kinds of simulation passed, and how many there are.
fn kinds_passed(run: &Run) -> (usize, usize) {
    let passed: IndexSet<&str> = simulation_tests(run, Verdict::Pass).map(|t| &*t.name).collect();
    let all = battery::ALL.iter().filter(|definition| definition.group == Group::Simulation);
    (passed.len(), all.count())
}

fn verdict(run: &Run, causes: &[Cause]) -> SimulationVerdict {
    let (passed, all) = kinds_passed(run);
    if simulation_tests(run, Verdict::Fail).next().is_some() {
        SimulationVerdict::Biased
    } else if causes.iter().any(|cause| cause.kind.is_a_risk()) {
        SimulationVerdict::AtRisk
    } else if 2 * passed >= all && run.verdict != Verdict::Error {
        SimulationVerdict::NoBiasFound
    } else {
        SimulationVerdict::NotTested
    }
}

fn answer(run: &Run, verdict: SimulationVerdict, first: Option<Kind>) -> String {
    let (passed, all) = kinds_passed(run);
    let what = if run.split.is_some() { "these streams" } else { "these numbers" };
    match (verdict, first) {
        (SimulationVerdict::Biased, _) => format!("Do not use {what}: they gave wrong results."),
        (SimulationVerdict::AtRisk, Some(Kind::SuspectSimulation)) => {
            "One may have come out wrong, and more numbers will tell.".to_owned()
        }
        (SimulationVerdict::AtRisk, _) => {
            format!("Avoid {what}: no simulation here came out wrong, but yours could.")
        }
        (SimulationVerdict::NoBiasFound, None) if run.verdict > Verdict::Pass => {
            "None came out wrong, though another test is in doubt.".to_owned()
        }
        (SimulationVerdict::NoBiasFound, None) => format!("Nothing speaks against {what}."),
        (SimulationVerdict::NoBiasFound, Some(_)) => {
            format!("You can keep {what}: they have a flaw, but it biased no simulation.")
        }
        (SimulationVerdict::NotTested, _) if run.verdict == Verdict::Error => {
            "The source broke.".to_owned()
        }
        (SimulationVerdict::NotTested, _) if passed == 0 => {
            "No simulation gave a result, so there is no answer.".to_owned()
        }
        (SimulationVerdict::NotTested, _) => {
            format!(
                "Only {passed} of the {all} kinds of simulation gave a result, too few for an answer."
            )
        }
    }
}

fn sentence(clause: &str) -> String {
    let mut letters = clause.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).chain(['.']).collect()
}

/// The first failure in the battery's order, which begins with the most familiar model, and the
/// largest of the others.
fn worst_biases(run: &Run) -> Option<String> {
    let mut failed = simulation_tests(run, Verdict::Fail);
    let size = |test: &&TestReport| {
        let relative = worst_quantity(test).and_then(|quantity| quantity.relative_error());
        relative.unwrap_or_default().abs().to_bits()
    };
    // Variates reach the other simulations only through their distribution function.
    let of_variates = simulation_tests(run, Verdict::Fail)
        .find(|test| test.name == "langevin" && run.distribution.is_some());
    let first = of_variates.or_else(|| failed.next())?;
    let largest = failed
        .filter(|test| test.name != first.name && of_variates.is_none())
        .min_by_key(|test| !size(test));
    let told = [first].into_iter().chain(largest).map(|test| match telling_quantity(test) {
        Some(quantity) => evidence::bias(&quantity),
        None => format!("in {}, {}", test.title(), evidence::in_full(test)),
    });
    Some(told.map(|clause| sentence(&clause)).collect::<Vec<_>>().join(" "))
}

/// The first two, and the tightest of the others.
fn some_bounds(bounds: &[Deviation]) -> Option<String> {
    // "Right to 200%" would only confuse.
    let useful = || bounds.iter().filter(|bound| bound.within.is_some_and(|within| within < 0.5));
    let mut told: Vec<&Deviation> = useful().take(2).collect();
    let others = useful().filter(|bound| told.iter().all(|t| t.quantity != bound.quantity));
    told.extend(others.min_by_key(|bound| bound.within.map(f64::to_bits)));
    let clauses =
        told.iter().filter_map(|told| Some(evidence::bound(&told.quantity, told.within?)));
    (!told.is_empty()).then(|| sentence(&listed(&clauses.collect::<Vec<_>>())))
}

fn about_rule(run: &Run, rule: &Relation) -> String {
    let (obey, samples) = (rule.in_words(), magnitude(rule.log10_samples));
    if rule.log10_samples > LOG10_REACH {
        return format!(
            "The numbers obey {obey}. A simulation would need about {samples} samples to notice \
             this rule, and {} is the most within reach. The search may have missed a shorter one.",
            magnitude(LOG10_REACH)
        );
    }
    let event = run.event.as_ref().filter(|event| event.terms == rule.terms);
    let measured = event.map_or(String::new(), |event| {
        format!(
            ": one of their outcomes came {}% too often, where the rule predicts {}",
            with_error(100.0 * event.measured, 100.0 * event.error),
            percent(event.predicted)
        )
    });
    format!(
        "The numbers obey {obey}. A simulation that combines just those {} numbers could notice \
         that in about {samples} samples{measured}.",
        rule.terms.len()
    )
}

fn about(run: &Run, Cause { kind, detail }: &Cause) -> String {
    let (test, words) = match detail {
        Detail::Stuck => return "The stream is stuck on one value.".to_owned(),
        Detail::Repetition(repetition) => return sentence(&repeating(*repetition)),
        Detail::Rule(rule) => return about_rule(run, rule),
        Detail::Test(test, words) => (test, words),
    };
    let programs = battery::find(&test.name).map_or("some programs", |test| test.at_risk);
    match (kind, causes::stuck_bits(run)) {
        (Kind::SuspectSimulation, _) => format!(
            "None is certain, but {words}. Chance would give that with p = {}.",
            test.log10_p.map(probability).unwrap_or_default()
        ),
        (Kind::LowBits, Some((stuck @ 2.., width))) => format!(
            "The lowest {stuck} of the {width} bits never change. That hardly moves a comparison \
             with a threshold, but it spoils x % n."
        ),
        (Kind::LowBits, _) => format!(
            "{} The low bits hardly move a comparison with a threshold, but they decide x % n.",
            sentence(words)
        ),
        _ if kind.is_of_streams() || *kind == Kind::Distribution => sentence(words),
        _ => format!("{} That matters to {programs}.", sentence(words)),
    }
}

/// The cause that matters most, and any rule besides.
fn flaw(run: &Run, verdict: SimulationVerdict, causes: &[Cause]) -> Option<String> {
    let is_biased = verdict == SimulationVerdict::Biased;
    let mut causes =
        causes.iter().filter(|cause| !(is_biased && cause.kind == Kind::SuspectSimulation));
    let first = causes.next();
    let second = match first.map(|first| first.kind) {
        // The rules among interleaved streams would only say the same again.
        Some(kind) if kind.is_of_streams() => causes.next().filter(|next| next.kind == kind),
        Some(Kind::Distribution) => causes.find(|next| {
            next.kind == Kind::Distribution && first.is_some_and(|first| !first.is_of_test_of(next))
        }),
        _ => causes
            .find(|cause| matches!(cause.detail, Detail::Rule(_)))
            .filter(|rule| rule.kind.is_a_risk() || verdict == SimulationVerdict::NoBiasFound),
    };
    let is_unexplained = is_biased && first.is_none_or(|first| !first.kind.is_a_risk());
    let unexplained = is_unexplained.then(|| "No test found what causes the bias.".to_owned());
    let told = first.into_iter().chain(second).map(|cause| about(run, cause));
    paragraph(unexplained.into_iter().chain(told))
}

fn paragraph(sentences: impl Iterator<Item = String>) -> Option<String> {
    Some(sentences.collect::<Vec<_>>().join(" ")).filter(|text| !text.is_empty())
}

/// Each job of a parallel run draws from one stream, so the generator's own flaws count too.
fn with_control(mut own: Simulations, run: &Run, control: &Control) -> Simulations {
    let alone = &control.simulations;
    let is_worse_alone = alone.verdict >= SimulationVerdict::AtRisk && alone.verdict > own.verdict;
    let is_flawed_alone =
        own.flaw.is_none() && own.verdict == alone.verdict && alone.flaw.is_some();
    if is_worse_alone || is_flawed_alone {
        let causes = causes::of(run);
        let of_streams = own.flaw.filter(|_| causes.iter().any(|cause| cause.kind.is_of_streams()));
        own = Simulations {
            answer: alone.answer.replace("these numbers", "these streams"),
            flaw: paragraph(of_streams.into_iter().chain(alone.flaw.clone())),
            next_step: next_step(run, alone.verdict, &causes),
            ..alone.clone()
        };
    }
    Simulations {
        flaw: paragraph(own.flaw.into_iter().chain(control.blame(run.verdict, &run.tests))),
        ..own
    }
}

fn of(run: &Run) -> Simulations {
    let causes = causes::of(run);
    let verdict = verdict(run, &causes);
    let biases = simulation_tests(run, Verdict::Fail).filter_map(|test| {
        Some(Deviation { within: None, ..Deviation::of(test.title(), &worst_quantity(test)?) })
    });
    let bounds = simulation_tests(run, Verdict::Pass).flat_map(|test| {
        quantities(test).into_iter().map(|quantity| Deviation::of(test.title(), &quantity))
    });
    let mut bounds: Vec<Deviation> = bounds.filter(|bound| bound.within.is_some()).collect();
    bounds.sort_by_key(|bound| !(run.distribution.is_some() && bound.test.starts_with("langevin")));
    let rule = causes.iter().find_map(|cause| match cause.detail {
        Detail::Rule(rule) => Some(rule),
        _ => None,
    });
    Simulations {
        verdict,
        answer: answer(run, verdict, causes.first().map(|cause| cause.kind)),
        evidence: worst_biases(run).or(some_bounds(&bounds)),
        flaw: flaw(run, verdict, &causes),
        next_step: next_step(run, verdict, &causes),
        log10_samples: rule.map(|rule| rule.log10_samples),
        biases: biases.collect(),
        bounds,
    }
}

/// Fills in all that follows from the tests. Call it again after any change to the run.
pub fn conclude(run: &mut Run) {
    run.summary = summary::sentences(run);
    run.simulations = match run.split.as_ref().and_then(|split| split.control.as_ref()) {
        Some(control) => with_control(of(run), run, control),
        None => of(run),
    };
}

/// For a run that an earlier release may have saved.
pub fn bring_up_to_date(run: &mut Run) {
    if !run.simulations.answer.is_empty() {
        return;
    }
    for test in &mut run.tests {
        if test.group.is_empty() {
            test.group.extend(battery::find(&test.name).map(|definition| definition.group.name()));
        }
        let rules = test.finding.relation.iter_mut().chain(&mut test.finding.other_relations);
        rules.for_each(Relation::fill_in_samples);
    }
    if let Some(location) = &mut run.location {
        let left = location.decimations.iter_mut().flat_map(|tried| &mut tried.relation);
        left.chain(&mut location.relation).for_each(Relation::fill_in_samples);
    }
    conclude(run);
}
