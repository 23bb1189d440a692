//! What to do about a result: a change to make, or a command to run.

use rngprobe_base::text::numbers::{count, listed};
use rngprobe_base::text::shell::quoted;

use super::causes::{self, Cause, Detail, Kind};
use super::run::{Ending, Run, UNKNOWN_SEED};
use super::simulations::SimulationVerdict;
use super::split::Split;
use super::test_report::TestReport;
use super::verdict::Verdict;

/// The table of generators in the manual has their runs.
const SOUND: &str = "xoshiro256++, pcg64 or philox4x32-10, which pass every test";

/// The length of the standard battery.
const USUAL_NUMBERS: u64 = 1 << 33;

/// A command on the same source. None for a generator that was handed to the library.
fn command(run: &Run, verb: &str, flags: &str) -> Option<String> {
    let seed = if run.seed == "1" { String::new() } else { format!(" --seed {}", run.seed) };
    (run.seed != UNKNOWN_SEED)
        .then(|| format!("`rngprobe {verb} {}{seed}{flags}`", quoted(&run.source)))
}

fn change_generator(run: &Run, causes: &[Cause]) -> String {
    let has_short_range = |cause: &Cause| match cause.detail {
        Detail::Rule(rule) => cause.kind == Kind::NearRule && rule.is_shortest_of_its_kind(),
        _ => false,
    };
    let walks_failed = run.tests.iter().any(|test| {
        ["directed-walk", "random-walk", "n-block"].contains(&&*test.name)
            && test.verdict == Verdict::Fail
    });
    let can_locate = walks_failed && run.location.is_none() && causes.iter().any(has_short_range);
    let locate = command(run, "locate", "").filter(|_| can_locate).map_or(String::new(), |line| {
        format!(" If you cannot, {line} tries whether dropping numbers cures it.")
    });
    format!("Change to a generator such as {SOUND}.{locate}")
}

fn settle(run: &Run, suspect: &TestReport) -> String {
    // A thermal sweep cannot do without its samples, and any other test would stop at them.
    let is_thermal = suspect.params.real("to").is_ok();
    let test = suspect.params.only(|key| key != "samples" || is_thermal).title(&suspect.name);
    let numbers = run.numbers.max(1).ilog2() + 2;
    match command(run, "run", &format!(" --test {test} --numbers 2^{numbers}")) {
        Some(line) if run.ending != Ending::InputEnded => format!("{line} will settle it."),
        _ => format!("Give more numbers, to settle the doubt about {}.", suspect.name),
    }
}

/// For a run that found no risk, but could be longer.
fn test_further(run: &Run, verdict: SimulationVerdict) -> Option<String> {
    match run.ending {
        Ending::Unfinished | Ending::Interrupted | Ending::Error => None,
        _ if run.seed == UNKNOWN_SEED
            && run.numbers < USUAL_NUMBERS
            && run.ending != Ending::InputEnded =>
        {
            Some("The standard battery gives tighter bounds.".to_owned())
        }
        Ending::InputEnded => Some("Give more numbers, for tighter bounds.".to_owned()),
        Ending::FirstFailure => Some(format!(
            "The run stopped at a failure; {} goes on, for tighter bounds.",
            command(run, "run", "")?
        )),
        _ if run.numbers < USUAL_NUMBERS || verdict == SimulationVerdict::NotTested => Some(
            format!("{} runs the standard battery, for tighter bounds.", command(run, "run", "")?),
        ),
        _ => {
            // The deep battery would stop at the flaw that is already known.
            let flags = match run.verdict {
                Verdict::Fail => format!(" --numbers 2^{}", run.numbers.ilog2() + 4),
                _ => " --battery deep --time 1h".to_owned(),
            };
            Some(format!("For tighter bounds, run {}.", command(run, "run", &flags)?))
        }
    }
}

fn for_streams(run: &Run, split: &Split, verdict: SimulationVerdict) -> Option<String> {
    let alone = split.control.as_ref().map(|control| control.simulations.verdict);
    if alone >= Some(SimulationVerdict::AtRisk) {
        return Some(format!("Change to a generator such as {SOUND}, and test its streams."));
    }
    let failed: Vec<String> = split.remedies.iter().map(|remedy| remedy.change.clone()).collect();
    match split.remedies.last() {
        Some(remedy) if remedy.passed => Some(remedy.advice.clone()),
        Some(_) => Some(format!(
            "Mend how the generator is started, or change to {SOUND}. Tried, and no cure: {}.",
            listed(&failed)
        )),
        None if run.verdict == Verdict::Suspect => {
            Some("Run this again with other seeds, to settle the doubt.".to_owned())
        }
        None => (verdict >= SimulationVerdict::AtRisk)
            .then(|| "Mend how the streams are started, and test them again.".to_owned()),
    }
}

pub fn next_step(run: &Run, verdict: SimulationVerdict, causes: &[Cause]) -> Option<String> {
    if let Some(split) = &run.split {
        return for_streams(run, split, verdict);
    }
    let is_biased = verdict == SimulationVerdict::Biased;
    match causes.first().map(|cause| (cause.kind, &cause.detail)) {
        Some((_, Detail::Stuck)) => {
            Some("Check the seed, and how the state is updated.".to_owned())
        }
        Some((_, Detail::Repetition(again))) => Some(format!(
            "Seed the generator only once. If you do, draw far fewer than {} numbers, or change to \
             {SOUND}.",
            count(again.period)
        )),
        Some((Kind::Distribution, _)) => Some(format!(
            "If the values should be {}, mend or replace the routine that makes them from uniform \
             numbers. If not, correct dist= and its parameters.",
            run.distribution?
        )),
        Some((Kind::SuspectSimulation, Detail::Test(test, _))) if !is_biased => {
            Some(settle(run, test))
        }
        _ if verdict >= SimulationVerdict::AtRisk => Some(change_generator(run, causes)),
        Some((Kind::LowBits, _)) => {
            let (stuck, width) = causes::stuck_bits(run).unwrap_or((0, 32));
            let first = if stuck > 0 { stuck } else { width / 2 };
            Some(format!(
                "Use only the leading bits. Add the key take={first}..{} to the source to test \
                 those alone.",
                width.saturating_sub(1)
            ))
        }
        _ => {
            let suspect = run.tests.iter().find(|test| test.verdict == Verdict::Suspect);
            suspect.map(|test| settle(run, test)).or_else(|| test_further(run, verdict))
        }
    }
}
