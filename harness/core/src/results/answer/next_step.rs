//! What to do about a result: a change to make, or a command to run.

use std::collections::HashSet;

use rngprobe_base::text::numbers::{count, listed};
use rngprobe_base::text::shell::quoted;
use rngprobe_battery::presets::{BITS, STANDARD};
use rngprobe_battery::{Extent, LikelyCause};

use super::causes::{Cause, CauseKind, Detail};
use super::decision::{Decision, SIMULATIONS_NEEDED};
use super::limits::remedy;
use super::words::{is_thorough, paragraph, sentence};
use crate::results::ending::Ending;
use crate::results::run::{Misreading, Repetition, Run, UNKNOWN_SEED};
use crate::results::simulations::SimulationVerdict;
use crate::results::test_report::TestReport;
use crate::results::verdict::Verdict;

/// The generators that we advise. The table of generators in the manual has their runs.
const SOUND: &str = "xoshiro256++, pcg64 or philox4x32-10, which pass every test";

/// `causes` has the one that matters most first. None if there is nothing to advise.
pub(super) fn next_step(run: &Run, decision: Decision, causes: &[Cause]) -> Option<String> {
    if let Some(misreading) = &run.doubt {
        return Some(read_otherwise(run, misreading));
    }
    if decision == Decision::Outgrown {
        return remedy(run.usage.as_ref()?).map(str::to_owned);
    }
    if run.split.is_some() {
        return for_streams(run, decision.verdict());
    }
    let suspect = run.tests.iter().find(|test| test.verdict == Verdict::Suspect);
    match decision {
        Decision::FlawOfUnknownCost if run.has_only_peers() => Some(format!(
            "{} tells what the flaw means for a simulation.",
            command(run, "run", "")?
        )),
        Decision::Biased | Decision::HarmfulFlaw | Decision::FlawOfUnknownCost => {
            let own_remedy = causes.first().and_then(|worst| for_cause(run, worst));
            Some(own_remedy.unwrap_or_else(|| change_generator(run, causes)))
        }
        Decision::LeadingBitsUntested => Some(format!(
            "Test the leading {} bits alone, with the key take= and enough numbers for the \
             simulations. This run could not try whether they pass.",
            Extent::LEADING_BITS
        )),
        Decision::Misread | Decision::Outgrown | Decision::EndedInError => None,
        Decision::StoppedEarly => go_on(run),
        Decision::SimulationInDoubt => {
            Some(try_longer(run, run.simulations_with(Verdict::Suspect).next()?))
        }
        Decision::OnlyLawTested => Some(match (suspect, run.verdict) {
            (Some(suspect), _) => try_longer(run, suspect),
            (None, Verdict::Skipped) => "Give more numbers.".to_owned(),
            (None, _) => {
                "Test the generator's own output too, for an answer about simulations.".to_owned()
            }
        }),
        Decision::TooFewSimulations { .. } => more_simulations(run),
        Decision::HarmlessFlaw => paragraph([use_leading_bits(run), test_further(run)]),
        Decision::OtherTestInDoubt => Some(try_longer(run, suspect?)),
        Decision::NothingFound => test_further(run),
    }
}

fn read_otherwise(run: &Run, Misreading { doubt, source }: &Misreading) -> String {
    let flags = match run.battery.as_deref() {
        Some(name) if name != STANDARD.name => format!(" --battery {name}"),
        _ => String::new(),
    };
    match source.as_ref().and_then(|source| command_on(run, source, "run", &flags)) {
        Some(line) => sentence(&format!("{}: {line}", doubt.advice)),
        None => sentence(&doubt.advice),
    }
}

/// The advice for a flaw whose cause may be another than the generator.
fn for_cause(run: &Run, cause: &Cause) -> Option<String> {
    let advice = match (cause.kind, &cause.detail) {
        (_, Detail::Stuck) => "Check the seed, and how the state is updated.",
        (_, Detail::Repetition(repetition)) => return Some(for_repetition(*repetition)),
        (CauseKind::Copies, _) => {
            "Look at how the generator is called. Do threads share its state without a lock, or is a \
             number used twice or in an antithetic pair? Give each thread its own generator, and test \
             each number once."
        }
        (CauseKind::Distribution, _) => {
            return Some(format!(
                "If the values should be {}, mend or replace the routine that makes them from \
                 uniform numbers. If not, correct dist= and its parameters.",
                run.distribution?
            ));
        }
        (CauseKind::NearRule, _) => return None,
        _ if run.distribution.is_some() => {
            "Test the uniform numbers that these values were made from. If those pass, mend the \
             routine that makes the values; if not, replace the generator."
        }
        _ if has_uneven_values(run) => {
            "If the values are meant to be equally likely, look first at how they are mapped to their \
             range, and test the generator's own output to see which of the two is at fault. If they \
             are not, these tests do not apply to them."
        }
        _ => return None,
    };
    Some(advice.to_owned())
}

/// Whether single values are uneven in an input, which may have been made from a sound generator.
fn has_uneven_values(run: &Run) -> bool {
    let is_uneven = |test: &TestReport| {
        test.likely_cause() == LikelyCause::UnevenValues && test.verdict == Verdict::Fail
    };
    let is_input = run.reading.is_some() || run.seed == UNKNOWN_SEED;
    is_input && run.tests.iter().any(is_uneven)
}

fn for_repetition(Repetition { period, is_periodic, is_mirrored, .. }: Repetition) -> String {
    if is_mirrored {
        format!(
            "If these are antithetic variates, test only the first of each pair. If they are the \
             generator's own numbers, draw far fewer than {}.",
            count(period)
        )
    } else if is_periodic {
        format!(
            "Seed the generator only once. If you do, draw far fewer than {} numbers, or change to \
             {SOUND}.",
            count(period)
        )
    } else {
        "Find where the program seeds the generator again, restarts from a saved state or writes the \
         same numbers twice."
            .to_owned()
    }
}

/// A command on the same source, in backquotes. None for a generator that was handed to the library,
/// which no command can name.
fn command(run: &Run, verb: &str, flags: &str) -> Option<String> {
    command_on(run, &run.source, verb, flags)
}

/// As [`command`], for the run's source with other keys.
fn command_on(run: &Run, source: &str, verb: &str, flags: &str) -> Option<String> {
    if run.seed == UNKNOWN_SEED {
        return None;
    }
    let seed = if run.seed == "1" { String::new() } else { format!(" --seed {}", run.seed) };
    Some(format!("`rngprobe {verb} {}{seed}{flags}`", quoted(source)))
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

/// The advice for flawed low bits, if the leading bits have passed alone.
fn use_leading_bits(run: &Run) -> Option<String> {
    let advice = format!("Use only the leading {} bits", Extent::LEADING_BITS);
    Some(match &run.leading_bits.as_ref()?.source {
        Some(source) if run.seed != UNKNOWN_SEED => {
            format!("{advice}, which the source {} gives.", quoted(source))
        }
        _ => format!("{advice}."),
    })
}

/// Advises a longer run of a test whose verdict is `suspect`.
fn try_longer(run: &Run, suspect: &TestReport) -> String {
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
        Some(line) if run.ending != Ending::InputEnded => {
            format!("{line} tries that test on more numbers.")
        }
        _ => format!("Give more numbers, to see whether the doubt about {} grows.", suspect.name),
    }
}

/// The advice for a run that was stopped before its end.
fn go_on(run: &Run) -> Option<String> {
    match (run.ending, command(run, "run", "")) {
        (Ending::FirstFailure, Some(standard)) => {
            Some(format!("{standard} goes on after a failure, and gives an answer."))
        }
        (Ending::Unfinished, _) => None,
        _ => Some("Let the run go on to its end.".to_owned()),
    }
}

/// The advice for a run in which too few simulations could judge.
fn more_simulations(run: &Run) -> Option<String> {
    if run.battery.as_deref().is_none_or(|name| name == BITS.name) {
        let standard = command(run, "run", "").unwrap_or_else(|| "The standard battery".to_owned());
        return Some(format!("{standard} runs all the simulations."));
    }
    let too_short = run.simulations_with(Verdict::Skipped).filter(|test| test.needs.is_some());
    let possible: HashSet<&str> =
        run.simulations_with(Verdict::Pass).chain(too_short).map(|test| &*test.name).collect();
    if possible.len() < SIMULATIONS_NEEDED {
        return Some(
            "These values are too coarse for most simulations. Test the generator's own output, if \
             they were made from it."
                .to_owned(),
        );
    }
    match run.ending {
        Ending::Time => Some("Give the run more time.".to_owned()),
        _ => Some("Give more numbers.".to_owned()),
    }
}

/// The advice for a run that found no risk, but could be longer.
fn test_further(run: &Run) -> Option<String> {
    // A generator with one flaw often has more, which only a longer run finds.
    let has_failed = run.verdict == Verdict::Fail;
    let why = if has_failed && !is_thorough(run) {
        "Before you rely on them"
    } else {
        "For tighter bounds"
    };
    if run.ending == Ending::InputEnded {
        return Some(format!("{why}, test more numbers with the standard battery."));
    }
    if !is_thorough(run) {
        let line = command(run, "run", "").map(|line| format!(": {line}")).unwrap_or_default();
        return Some(format!("{why}, run the standard battery{line}."));
    }
    let flags = if has_failed {
        // The deep battery would stop at the flaw that is already known.
        format!(" --numbers 2^{}", run.numbers.ilog2() + 4)
    } else {
        " --battery deep --time 1h".to_owned()
    };
    Some(format!("{why}, run {}.", command(run, "run", &flags)?))
}

/// The advice for a run of `streams`, whose answer is `verdict`.
pub(super) fn for_streams(run: &Run, verdict: SimulationVerdict) -> Option<String> {
    // Some generators that are sound by themselves have streams that are not.
    let sound = "philox4x32-10 or chacha20, whose streams pass in every scheme";
    let split = run.split.as_ref()?;
    if let Some(control) = &split.control
        && control.simulations.verdict >= SimulationVerdict::AtRisk
    {
        return Some(format!("Change to a generator such as {sound}."));
    }
    if let Some(last) = split.remedies.last() {
        if last.passed {
            return Some(last.advice.clone());
        }
        let tried: Vec<String> = split.remedies.iter().map(|tried| tried.change.clone()).collect();
        return Some(format!(
            "Mend how the generator is started, or change to {sound}. Tried, and no cure: {}.",
            listed(&tried)
        ));
    }
    let advice = match run.ending {
        _ if verdict >= SimulationVerdict::AtRisk => {
            "Mend how the streams are started, and test them again."
        }
        Ending::FirstFailure => "Run this again without --fail-fast, to get an answer.",
        Ending::Interrupted => "Let the run go on to its end.",
        _ if run.verdict == Verdict::Suspect => {
            "Run this again with other seeds, to settle the doubt."
        }
        _ => return use_leading_bits(run).filter(|_| verdict == SimulationVerdict::NoBiasFound),
    };
    Some(advice.to_owned())
}
