//! Tries changes to a scheme that failed, until one passes.

use rngprobe_base::os::interrupt;
use rngprobe_base::values::seeds::Seeds;
use rngprobe_battery::streams::start_bits::StartBitsParams;
use rngprobe_battery::{Persistence, TestDefinition};
use rngprobe_sources::{Scheme, StreamSet};

use super::runner::Runner;
use super::schemes::{SchemeKind, split_of};
use super::stages::POSITIONS;
use crate::results::{Ending, Remedy, Run, SimulationVerdict, TestReport, Verdict, conclude};

/// For ties that last as far as the scan looks.
const LONG_DISCARD: u64 = 10_000;

/// With fewer, hashing would only hide that there are too few seeds.
const LEAST_HASHED_BITS: u32 = 24;

/// From the smallest change to a program.
const OTHER_SCHEMES: [SchemeKind; 5] = [
    SchemeKind::Seeds,
    SchemeKind::Hashed,
    SchemeKind::Native,
    SchemeKind::Jump,
    SchemeKind::Blocks,
];

pub(super) struct Remedies<'a> {
    runner: &'a Runner<'a>,
    /// What each scheme came to that has been run as it is.
    known: Vec<(Scheme, Trial)>,
}

/// What the streams came to after a change.
#[derive(Clone, Copy, PartialEq)]
enum Trial {
    Passed,
    /// Tests still fail, but they fail on one stream alone too, and the flaw is harmless.
    OwnFlawLeft,
    Failed,
}

impl Trial {
    fn of(runner: &Runner, run: &Run) -> Self {
        let mut run = run.clone();
        conclude(&mut run);
        let has_ended = matches!(run.ending, Ending::Complete | Ending::InputEnded);
        let is_cured = has_ended
            && run.verdict >= Verdict::Pass
            && run.simulations.verdict < SimulationVerdict::AtRisk
            && !runner.blames_scheme(&run, Verdict::Suspect);
        match (is_cured, run.verdict) {
            (false, _) => Self::Failed,
            (true, Verdict::Fail) => Self::OwnFlawLeft,
            (true, _) => Self::Passed,
        }
    }

    fn is_cure(self) -> bool {
        self != Self::Failed
    }

    /// What to add to "passes", so that it promises no more than the trial showed.
    fn reservation(self) -> &'static str {
        if self == Self::OwnFlawLeft {
            " all but the tests that one stream fails alone"
        } else {
            ""
        }
    }
}

fn persistence(test: &TestReport) -> Persistence {
    let Some(definition) = test.definition() else { return Persistence::default() };
    (definition.persistence)(&test.params, &test.finding, test.verdict == Verdict::Fail)
}

/// The last position at which the streams were seen to be related.
fn related_up_to(run: &Run) -> Option<u64> {
    run.tests.iter().filter_map(|test| persistence(test).related_up_to).max()
}

/// Dropping numbers does nothing for copies, overlaps, cycles and ties that hold everywhere.
fn discards(run: &Run) -> Vec<u64> {
    let lasts = run.tests.iter().any(|test| persistence(test).is_lasting);
    match related_up_to(run).filter(|_| !lasts) {
        None => Vec::new(),
        Some(POSITIONS) => vec![LONG_DISCARD],
        // Fainter ties outlast those that the scan can see.
        Some(last) => vec![(2 * last).next_multiple_of(100), LONG_DISCARD],
    }
}

fn instruction(scheme: &Scheme) -> String {
    match scheme {
        Scheme::Seeds(Seeds::Hashed { bits, .. }) => {
            format!("Hash each job's number, one to one, into a seed of {bits} bits")
        }
        Scheme::Seeds(_) => "Give each job a seed of its own".to_owned(),
        Scheme::Native => "Give all jobs one seed, and each its own stream number".to_owned(),
        Scheme::Jump(_) => "Give all jobs one seed, and have each jump ahead".to_owned(),
        _ => "Give all jobs one seed, and share out blocks of that one stream".to_owned(),
    }
}

/// A run that stopped at the generator's own flaw says nothing of the scheme.
fn stopped_in_vain(runner: &Runner, run: &Run) -> bool {
    run.ending == Ending::FirstFailure && !runner.blames_scheme(run, Verdict::Suspect)
}

/// Says where the streams of a failed run are flawed, if that is only up to position `last`.
fn early_flaw(set: &StreamSet, run: &Run, last: u64) -> String {
    let extent = match last {
        POSITIONS => format!("{last} numbers or more"),
        1 => "number".to_owned(),
        _ => format!("{last} numbers"),
    };
    let mut early = run.tests.iter().filter(|test| persistence(test).related_up_to.is_some());
    if early.all(|test| test.name == StartBitsParams::NAME) {
        format!("The streams have flawed bits in their first {extent}")
    } else {
        format!("Neighbouring {} are related for their first {extent}", set.names().plural())
    }
}

impl<'a> Remedies<'a> {
    pub(super) fn new<'b>(
        runner: &'a Runner<'a>,
        runs: impl Iterator<Item = (&'b StreamSet<'b>, &'b Run)>,
    ) -> Self {
        let telling = runs.filter(|(_, run)| !stopped_in_vain(runner, run));
        let known =
            telling.map(|(set, run)| (set.scheme.clone(), Trial::of(runner, run))).collect();
        Self { runner, known }
    }

    fn trial(&self, set: &StreamSet) -> Trial {
        let mut run = self.runner.run_scheme(set, true);
        if stopped_in_vain(self.runner, &run) {
            run = self.runner.run_scheme(set, false);
        }
        Trial::of(self.runner, &run)
    }

    fn discarding(&self, set: &StreamSet, run: &Run, discard: u64) -> Option<Remedy> {
        let key = format!("discard={}", set.sources[0].discard_for(discard)?);
        let flaw = early_flaw(set, run, related_up_to(run)?);
        let place = if set.scheme == Scheme::Given { " on each source" } else { "" };
        let trial = self.trial(&set.discarding(discard));
        let advice = format!(
            "{flaw}; with {key}{place} they pass{}. Have each job drop that many numbers before it \
             starts.",
            trial.reservation()
        );
        Some(Remedy { change: key, passed: trial.is_cure(), advice })
    }

    fn changing_to(&mut self, other: &StreamSet) -> Remedy {
        let known = self.known.iter().find(|(scheme, _)| *scheme == other.scheme);
        let trial = known.map_or_else(|| self.trial(other), |&(_, trial)| trial);
        self.known.push((other.scheme.clone(), trial));
        let change = format!("--split {}", split_of(other).scheme);
        // Those flags are refused without --split seeds.
        let has_own_seeds = self.runner.study.seeds.is_some() && change != "--split seeds";
        let instead = if has_own_seeds { ", in place of --seeds or --seed-step" } else { "" };
        let advice = format!(
            "{}: that was tried ({change}{instead}), and it passes{}.",
            instruction(&other.scheme),
            trial.reservation()
        );
        Remedy { change, passed: trial.is_cure(), advice }
    }

    /// Those that have passed already come first, but for blocks, which few programs could use.
    fn other_sets(&self, failed: &StreamSet) -> Vec<StreamSet<'a>> {
        let study = self.runner.study;
        let mut sets: Vec<StreamSet> = OTHER_SCHEMES.map(|kind| study.set(kind)).into();
        let has_passed = |set: &StreamSet| {
            self.known.iter().any(|(scheme, trial)| *scheme == set.scheme && trial.is_cure())
        };
        sets.retain(|set| match set.scheme {
            Scheme::Blocks(_) => has_passed(set),
            Scheme::Seeds(Seeds::Hashed { bits: ..LEAST_HASHED_BITS, .. }) => false,
            _ => set.scheme != failed.scheme && study.lack(set).is_none(),
        });
        sets.sort_by_key(|set| !has_passed(set) || matches!(set.scheme, Scheme::Blocks(_)));
        sets
    }

    pub(super) fn try_for(&mut self, set: &StreamSet, run: &mut Run) {
        let alone = run.split.as_ref().and_then(|split| split.control.as_ref());
        // No way of handing out streams makes up for a generator that is unsound by itself.
        let is_curable =
            alone.is_some_and(|own| own.simulations.verdict < SimulationVerdict::AtRisk);
        if !is_curable
            || run.doubt.is_some()
            || run.ending >= Ending::Time
            || !self.runner.blames_scheme(run, Verdict::Fail)
        {
            return;
        }
        let mut tried: Vec<Remedy> = Vec::new();
        let goes_on =
            |tried: &[Remedy]| !interrupt::has_come() && tried.iter().all(|it| !it.passed);
        for discard in discards(run) {
            if goes_on(&tried) {
                tried.extend(self.discarding(set, run, discard));
            }
        }
        for other in if set.scheme == Scheme::Given { Vec::new() } else { self.other_sets(set) } {
            if goes_on(&tried) {
                tried.push(self.changing_to(&other));
            }
        }
        // A trial that was cut short has not failed.
        tried.retain(|remedy| remedy.passed || !interrupt::has_come());
        run.split.iter_mut().for_each(|split| split.remedies = std::mem::take(&mut tried));
    }
}
