//! What a run means for a simulation. `causes` lists the flaws that it found, `decision` chooses the
//! answer, and `words`, `limits` and `next_step` put that into sentences.

mod causes;
mod decision;
mod limits;
mod next_step;
mod size_checks;
mod words;

use std::collections::HashSet;

use self::causes::{Cause, Detail};
use self::decision::{Decision, Facts, SIMULATIONS_NEEDED, decide};
use self::next_step::{for_streams, next_step};
pub(crate) use self::words::sentence;
use super::evidence::{quantities, worst_quantity};
use super::run::Run;
use super::simulations::{Deviation, SimulationVerdict, Simulations};
use super::split::Control;
use super::summary;
use super::usage::Usage;
use super::verdict::Verdict;

/// Fills in all that follows from the tests. Call it again after any change to the run.
pub(crate) fn conclude(run: &mut Run) {
    run.usage = run.usage.as_ref().map(|usage| Usage::of(run, usage.size, usage.block));
    // Padding is the account of last resort, for flawed low bits whose cost the run could not weigh.
    if has_doubt_of_padding(run) {
        let undoubted = Facts { is_misread: false, ..facts(run, &causes::of(run)) };
        if decide(undoubted) != Decision::LeadingBitsUntested {
            run.doubt = None;
        }
    }
    run.summary = summary::sentences(run);
    let causes = causes::of(run);
    let own = answer(run, &causes);
    let control = run.split.as_ref().and_then(|split| split.control.as_ref());
    run.simulations = match control {
        Some(control) => with_control(own, run, &causes, control),
        None => own,
    };
    if run.doubt.is_none() {
        run.simulations.generator = limits::recognition(run);
        run.simulations.limits = limits::limits(run, run.simulations.verdict);
    }
}

/// Whether only a run on the leading bits alone stands between this run and `no-bias-found`.
pub(crate) fn hinges_on_leading_bits(run: &Run) -> bool {
    let is_misread = run.doubt.is_some() && !has_doubt_of_padding(run);
    let facts = Facts { is_misread, ..facts(run, &causes::of(run)) };
    let if_cleared = Facts { leading_bits: Some(SimulationVerdict::NoBiasFound), ..facts };
    decide(facts) == Decision::LeadingBitsUntested && decide(if_cleared) == Decision::HarmlessFlaw
}

/// Whether the simulations had all the chance to fail that the run was to give them.
pub(crate) fn has_tried_simulations(run: &Run) -> bool {
    let has_enough = facts(run, &[]).simulations_passed >= SIMULATIONS_NEEDED;
    // A trial has no tests but the user's own simulation.
    let is_cleared = run.simulations.verdict == SimulationVerdict::NoBiasFound;
    is_cleared || (run.has_reached_planned_end() && has_enough)
}

fn has_doubt_of_padding(run: &Run) -> bool {
    run.doubt.as_ref().is_some_and(|misreading| misreading.doubt.is_of_low_bits)
}

fn facts(run: &Run, causes: &[Cause]) -> Facts {
    let passed: HashSet<&str> =
        run.simulations_with(Verdict::Pass).map(|test| test.name.as_str()).collect();
    Facts {
        verdict: run.verdict,
        is_misread: run.doubt.is_some(),
        has_reached_planned_end: run.has_reached_planned_end(),
        has_suspect_simulation: run.simulations_with(Verdict::Suspect).next().is_some(),
        leading_bits: run.leading_bits.as_ref().map(|leading| leading.simulations.verdict),
        has_failed_simulation: run.simulations_with(Verdict::Fail).next().is_some(),
        simulations_passed: passed.len(),
        is_outgrown: run.usage.as_ref().is_some_and(|usage| !usage.failed.is_empty()),
        has_counts_or_rows: run.has_counts_or_rows(),
        worst_cause: causes.first().map(|cause| cause.kind),
    }
}

fn answer(run: &Run, causes: &[Cause]) -> Simulations {
    let decision = decide(facts(run, causes));
    let verdict = decision.verdict();
    let (answer, next_step) = (words::answer(run, decision), next_step(run, decision, causes));
    if decision == Decision::Misread {
        // All that the tests measured is of other numbers than the user meant.
        return Simulations { verdict, answer, next_step, ..Simulations::default() };
    }
    let bounds = bounds(run);
    let log10_samples = causes.iter().find_map(|cause| match cause.detail {
        Detail::Rule(rule) => Some(rule.log10_samples),
        _ => None,
    });
    Simulations {
        verdict,
        answer,
        evidence: words::worst_biases(run).or_else(|| words::some_bounds(&bounds)),
        flaw: words::flaw(run, verdict, causes),
        next_step,
        log10_samples,
        biases: biases(run),
        bounds,
        ..Simulations::default()
    }
}

/// The worst quantity of each simulation that failed.
fn biases(run: &Run) -> Vec<Deviation> {
    let mut biases = Vec::new();
    for test in run.simulations_with(Verdict::Fail) {
        if let Some(quantity) = worst_quantity(test) {
            biases.push(Deviation { within: None, ..Deviation::of(test.title(), &quantity) });
        }
    }
    biases
}

/// How close to its true value each quantity came, in the simulations that passed. Those that use
/// variates as they are come first.
fn bounds(run: &Run) -> Vec<Deviation> {
    let (of_variates, others): (Vec<_>, Vec<_>) =
        run.simulations_with(Verdict::Pass).partition(|test| run.gives_variates_to(test));
    let mut bounds = Vec::new();
    for test in of_variates.into_iter().chain(others) {
        for quantity in quantities(test) {
            let deviation = Deviation::of(test.title(), &quantity);
            if deviation.within.is_some() {
                bounds.push(deviation);
            }
        }
    }
    bounds
}

/// Adds to the answer for a set of streams what the tests found on one stream alone. Each job of a
/// parallel run draws from one stream, so the generator's own flaws count too.
fn with_control(own: Simulations, run: &Run, causes: &[Cause], control: &Control) -> Simulations {
    if run.doubt.is_some() {
        return own;
    }
    let alone = &control.simulations;
    let is_worse_alone = alone.verdict >= SimulationVerdict::AtRisk && alone.verdict > own.verdict;
    let is_flawed_only_alone =
        own.flaw.is_none() && own.verdict == alone.verdict && alone.flaw.is_some();
    let blame = control.blame(run.verdict, &run.tests);
    let seed_law = run.split.as_ref().and_then(|split| split.seed_law.clone());
    if !is_worse_alone && !is_flawed_only_alone {
        return Simulations { flaw: words::paragraph([own.flaw, seed_law, blame]), ..own };
    }
    let are_streams_related = causes.iter().any(|cause| cause.kind.is_of_streams());
    let flaw_of_streams = if are_streams_related { own.flaw } else { None };
    Simulations {
        answer: alone.answer.replace("these numbers", "these streams"),
        flaw: words::paragraph([flaw_of_streams, seed_law, alone.flaw.clone(), blame]),
        next_step: for_streams(run, alone.verdict),
        ..alone.clone()
    }
}
