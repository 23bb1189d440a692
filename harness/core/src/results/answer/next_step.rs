//! What to do about a result: a change to make, or a command to run.

use rngprobe_base::text::numbers::{count, listed};
use rngprobe_base::text::shell::quoted;
use rngprobe_battery::{LikelyCause, StuckBits};

use super::causes::{self, Cause, CauseKind, Detail};
use crate::results::run::{Ending, Run, UNKNOWN_SEED};
use crate::results::simulations::SimulationVerdict;
use crate::results::split::Split;
use crate::results::test_report::TestReport;
use crate::results::verdict::Verdict;

/// The generators that we advise. The table of generators in the manual has their runs.
const SOUND: &str = "xoshiro256++, pcg64 or philox4x32-10, which pass every test";

/// The length of the standard battery.
const USUAL_NUMBERS: u64 = 1 << 33;

/// `causes` has the one that matters most first. None if there is nothing to advise.
pub(super) fn next_step(run: &Run, verdict: SimulationVerdict, causes: &[Cause]) -> Option<String> {
    if let Some(split) = &run.split {
        return for_streams(run, split, verdict);
    }
    if let Some(advice) = causes.first().and_then(|worst| for_cause(run, verdict, worst)) {
        return Some(advice);
    }
    if verdict >= SimulationVerdict::AtRisk {
        return Some(change_generator(run, causes));
    }
    match run.tests.iter().find(|test| test.verdict == Verdict::Suspect) {
        Some(suspect) => Some(settle(run, suspect)),
        None => test_further(run, verdict),
    }
}

/// The advice for a flaw that has a remedy of its own.
fn for_cause(run: &Run, verdict: SimulationVerdict, cause: &Cause) -> Option<String> {
    let is_biased = verdict == SimulationVerdict::Biased;
    match (cause.kind, &cause.detail) {
        (_, Detail::Stuck) => Some("Check the seed, and how the state is updated.".to_owned()),
        (_, Detail::Repetition(repetition)) => Some(format!(
            "Seed the generator only once. If you do, draw far fewer than {} numbers, or change to \
             {SOUND}.",
            count(repetition.period)
        )),
        (CauseKind::Distribution, _) => Some(format!(
            "If the values should be {}, mend or replace the routine that makes them from uniform \
             numbers. If not, correct dist= and its parameters.",
            run.distribution?
        )),
        (CauseKind::SuspectSimulation, Detail::Test { test, .. }) if !is_biased => {
            Some(settle(run, test))
        }
        (CauseKind::LowBits, _) if verdict < SimulationVerdict::AtRisk => {
            Some(use_leading_bits(run))
        }
        _ => None,
    }
}

/// A command on the same source, in backquotes. None for a generator that was handed to the library,
/// which no command can name.
fn command(run: &Run, verb: &str, flags: &str) -> Option<String> {
    if run.seed == UNKNOWN_SEED {
        return None;
    }
    let seed = if run.seed == "1" { String::new() } else { format!(" --seed {}", run.seed) };
    Some(format!("`rngprobe {verb} {}{seed}{flags}`", quoted(&run.source)))
}

fn change_generator(run: &Run, causes: &[Cause]) -> String {
    let mut advice = format!("Change to a generator such as {SOUND}.");
    let has_short_rule = causes.iter().any(|cause| match cause.detail {
        Detail::Rule(rule) => cause.kind == CauseKind::NearRule && rule.is_shortest_of_its_kind(),
        _ => false,
    });
    let has_failed_walk = run.tests.iter().any(|test| {
        test.likely_cause() == LikelyCause::ShortRange && test.verdict == Verdict::Fail
    });
    let is_worth_locating = has_failed_walk && has_short_rule && run.location.is_none();
    if is_worth_locating && let Some(locate) = command(run, "locate", "") {
        advice += &format!(" If you cannot, {locate} tries whether dropping numbers cures it.");
    }
    advice
}

fn use_leading_bits(run: &Run) -> String {
    let StuckBits { stuck, width } =
        causes::stuck_bits(run).unwrap_or(StuckBits { stuck: 0, width: 32 });
    let lowest = if stuck > 0 { stuck } else { width / 2 };
    let highest = width.saturating_sub(1);
    format!(
        "Use only the leading bits. Add the key take={lowest}..{highest} to the source to test \
         those alone."
    )
}

/// Advises a longer run of a test whose verdict is `suspect`.
fn settle(run: &Run, suspect: &TestReport) -> String {
    // A thermal sweep cannot do without its samples, and any other test would stop at them.
    let needs_samples =
        suspect.definition().is_some_and(|test| (test.needs_samples)(&suspect.params));
    let test = if needs_samples {
        suspect.title()
    } else {
        suspect.params.without_samples().title(&suspect.name)
    };
    let log2_numbers = run.numbers.max(1).ilog2() + 2;
    match command(run, "run", &format!(" --test {test} --numbers 2^{log2_numbers}")) {
        Some(line) if run.ending != Ending::InputEnded => format!("{line} will settle it."),
        _ => format!("Give more numbers, to settle the doubt about {}.", suspect.name),
    }
}

/// The advice for a run that found no risk, but could be longer.
fn test_further(run: &Run, verdict: SimulationVerdict) -> Option<String> {
    match run.ending {
        Ending::Unfinished | Ending::Interrupted | Ending::Error => return None,
        Ending::InputEnded => return Some("Give more numbers, for tighter bounds.".to_owned()),
        Ending::Complete | Ending::FirstFailure | Ending::Constant | Ending::Time => {}
    }
    let is_short = run.numbers < USUAL_NUMBERS;
    if is_short && run.seed == UNKNOWN_SEED {
        return Some("The standard battery gives tighter bounds.".to_owned());
    }
    let standard = command(run, "run", "")?;
    if run.ending == Ending::FirstFailure {
        return Some(format!(
            "The run stopped at a failure; {standard} goes on, for tighter bounds."
        ));
    }
    if is_short || verdict == SimulationVerdict::NotTested {
        return Some(format!("{standard} runs the standard battery, for tighter bounds."));
    }
    let flags = if run.verdict == Verdict::Fail {
        // The deep battery would stop at the flaw that is already known.
        format!(" --numbers 2^{}", run.numbers.ilog2() + 4)
    } else {
        " --battery deep --time 1h".to_owned()
    };
    Some(format!("For tighter bounds, run {}.", command(run, "run", &flags)?))
}

fn for_streams(run: &Run, split: &Split, verdict: SimulationVerdict) -> Option<String> {
    if let Some(control) = &split.control
        && control.simulations.verdict >= SimulationVerdict::AtRisk
    {
        return Some(format!("Change to a generator such as {SOUND}, and test its streams."));
    }
    if let Some(last) = split.remedies.last() {
        if last.passed {
            return Some(last.advice.clone());
        }
        let tried: Vec<String> = split.remedies.iter().map(|tried| tried.change.clone()).collect();
        return Some(format!(
            "Mend how the generator is started, or change to {SOUND}. Tried, and no cure: {}.",
            listed(&tried)
        ));
    }
    if run.verdict == Verdict::Suspect {
        return Some("Run this again with other seeds, to settle the doubt.".to_owned());
    }
    if verdict >= SimulationVerdict::AtRisk {
        return Some("Mend how the streams are started, and test them again.".to_owned());
    }
    None
}
