//! Tries changes to a scheme that failed, until one passes.

use rngprobe_base::os::interrupt;
use rngprobe_base::values::seeds::Seeds;
use rngprobe_battery::Persistence;
use rngprobe_sources::{Scheme, StreamSet};

use super::runner::Runner;
use super::schemes::{SchemeKind, split_of};
use super::stages::POSITIONS;
use crate::results::{Ending, Remedy, Run, SimulationVerdict, TestReport, Verdict};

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
    /// Whether each scheme that has been run as it is passed.
    known: Vec<(Scheme, bool)>,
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

fn passes(runner: &Runner, run: &Run) -> bool {
    let has_ended = matches!(run.ending, Ending::Complete | Ending::InputEnded);
    has_ended && run.verdict >= Verdict::Pass && !runner.blames_scheme(run, Verdict::Suspect)
}

impl<'a> Remedies<'a> {
    pub(super) fn new<'b>(
        runner: &'a Runner<'a>,
        runs: impl Iterator<Item = (&'b StreamSet<'b>, &'b Run)>,
    ) -> Self {
        let known = runs.map(|(set, run)| (set.scheme.clone(), passes(runner, run))).collect();
        Self { runner, known }
    }

    /// A run that stops at the generator's own flaw says nothing of the scheme, and is made whole.
    fn trial(&self, set: &StreamSet) -> bool {
        let run = self.runner.run_scheme(set, true);
        if run.ending == Ending::FirstFailure && !self.runner.blames_scheme(&run, Verdict::Suspect)
        {
            return passes(self.runner, &self.runner.run_scheme(set, false));
        }
        passes(self.runner, &run)
    }

    fn discarding(&self, set: &StreamSet, last: u64, discard: u64) -> Option<Remedy> {
        let key = format!("discard={}", set.sources[0].discard_for(discard)?);
        let extent = match last {
            POSITIONS => format!("{last} numbers or more"),
            1 => "number".to_owned(),
            _ => format!("{last} numbers"),
        };
        Some(Remedy {
            passed: self.trial(&StreamSet { discard, ..set.clone() }),
            advice: format!(
                "Neighbouring {} are related for their first {extent}; with {key} they pass. Have \
                 each job drop that many numbers before it starts.",
                set.names().plural()
            ),
            change: key,
        })
    }

    fn changing_to(&mut self, other: &StreamSet) -> Remedy {
        let known = self.known.iter().find(|(scheme, _)| *scheme == other.scheme);
        let passed = known.map_or_else(|| self.trial(other), |&(_, passed)| passed);
        self.known.push((other.scheme.clone(), passed));
        let change = format!("--split {}", split_of(other).scheme);
        let advice =
            format!("{}: that was tried ({change}), and it passes.", instruction(&other.scheme));
        Remedy { change, passed, advice }
    }

    /// Those that have passed already come first, but for blocks, which few programs could use.
    fn other_sets(&self, failed: &StreamSet) -> Vec<StreamSet<'a>> {
        let study = self.runner.study;
        let mut sets: Vec<StreamSet> = OTHER_SCHEMES.map(|kind| study.set(kind)).into();
        let has_passed = |set: &StreamSet| self.known.contains(&(set.scheme.clone(), true));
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
            || run.ending >= Ending::Time
            || !self.runner.blames_scheme(run, Verdict::Fail)
        {
            return;
        }
        let mut tried: Vec<Remedy> = Vec::new();
        let goes_on =
            |tried: &[Remedy]| !interrupt::has_come() && tried.iter().all(|it| !it.passed);
        for discard in discards(run) {
            let last = related_up_to(run).filter(|_| goes_on(&tried));
            tried.extend(last.and_then(|last| self.discarding(set, last, discard)));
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
