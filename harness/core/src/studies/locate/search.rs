//! Where do a source's correlations set in, and which decimations remove them?
//!
//! The relation test looks for an exact rule, and a survey runs until something fails. A closer look then scans the lengths round the first hint,
//! and each decimation is tried, and an xor. All of it reads on through one stream, so every stage sees fresh
//! numbers and a pipe serves as well as a generator.

use std::ops::RangeInclusive;
use std::time::{Duration, Instant};

use anyhow::Result;
use rngprobe_base::os::clock::Deadline;
use rngprobe_base::os::simd::Kernels;
use rngprobe_battery::presets::LOCATING_WALKS;
use rngprobe_battery::rules::relation::{Ladder, RelationParams};
use rngprobe_battery::{Relation, TestSpec};
use rngprobe_sources::{ResolvedSource, Stream, xored};

use super::onset::{SCANS, conclude, estimates, longest};
use crate::engine::{self, FIRST_WORDS, FirstNumbers, OnProgress, Pictures, Plan};
use crate::jobs::{Listener, run_guarded};
use crate::results::{
    self, Decimation, Ending, Layout, Location, Report, Run, TestReport, Verdict, Xored,
};

const SURVEYED: [u64; 9] = [64, 128, 256, 512, 1024, 2048, 4096, 8192, 16384];

/// The lengths of the closer look, as multiples of the hint.
const AROUND: [f64; 12] = [0.5, 0.75, 0.9, 1.0, 1.03, 1.06, 1.1, 1.15, 1.2, 1.3, 1.5, 2.0];

const DECIMATIONS: RangeInclusive<u64> = 2..=8;

pub(crate) struct Search<'a> {
    pub source: &'a ResolvedSource,
    pub seed: u64,
    /// The most numbers that the survey reads.
    pub numbers: u64,
    /// For all the stages together.
    pub time: Duration,
    pub kernels: Kernels,
}

/// What is done to the numbers before a stage tests them.
#[derive(Clone, Copy)]
enum Change<'a> {
    Every(u64),
    Xor(&'a ResolvedSource),
}

const UNCHANGED: Change = Change::Every(1);

impl Change<'_> {
    fn every(self) -> u64 {
        if let Self::Every(every) = self { every } else { 1 }
    }
}

struct Stages<'a> {
    search: &'a Search<'a>,
    on_progress: OnProgress<'a>,
    stream: Box<dyn Stream>,
    began: Instant,
    numbers: u64,
    /// Why the stream can give no more, if it cannot.
    stopped: Option<(Ending, Option<String>)>,
}

impl Stages<'_> {
    /// Runs `tests` for at most `numbers`, and for at most `share` of the time that is left.
    fn run(
        &mut self,
        tests: Vec<TestSpec>,
        change: Change,
        numbers: u64,
        fail_fast: bool,
        share: f64,
    ) -> Run {
        let Search { source, seed, time, kernels, .. } = *self.search;
        let every = change.every();
        let time = Some(time.saturating_sub(self.began.elapsed()).mul_f64(share));
        let plan = Plan {
            seed,
            every,
            numbers: Some(numbers),
            time,
            fail_fast,
            ..Plan::of(tests, kernels)
        };
        let run = match change {
            Change::Every(_) => {
                engine::run_on(self.stream.as_mut(), source, &plan, self.on_progress)
            }
            Change::Xor(with) => {
                // Each stage gets numbers of its own from the shift register too.
                let second = with.open(seed.wrapping_add(self.numbers) | 1);
                match second.and_then(|second| xored(self.stream.as_mut(), second)) {
                    Ok(mut both) => engine::run_on(both.as_mut(), source, &plan, self.on_progress),
                    Err(error) => engine::broken(source, seed, &error),
                }
            }
        };
        self.numbers += run.numbers * every;
        if matches!(run.ending, Ending::InputEnded | Ending::Constant | Ending::Error) {
            self.stopped.get_or_insert((run.ending, run.error.clone()));
        }
        run
    }

    /// Gives `run` the ending, the length and the time of all the stages.
    fn finish(mut self, mut run: Run) -> Run {
        if let (None, Err(error)) = (&self.stopped, self.stream.remarks().conclude()) {
            self.stopped = Some((Ending::Error, Some(error.to_string())));
        }
        if let Some((ending, error)) = self.stopped {
            run.verdict = if error.is_some() { Verdict::Error } else { run.verdict };
            (run.ending, run.error) = (ending, error);
        }
        (run.numbers, run.seconds) = (self.numbers, self.began.elapsed().as_secs_f64());
        if Pictures::OfFlaw.are_wanted_for(&run) {
            let Search { source, seed, .. } = *self.search;
            let first = if source.can_start_again() {
                // A generator with global state can be open only once at a time.
                drop(self.stream);
                FirstNumbers::read(source.open(seed), run.numbers)
            } else {
                Some(FirstNumbers::kept_by(self.stream.as_ref()))
            };
            first.inspect(|first| first.add_to(&mut run, Pictures::OfFlaw));
        }
        results::conclude(&mut run);
        run
    }
}

/// The walks, and the scans at these lengths.
fn tests_at(lengths: &[u64]) -> Result<Vec<TestSpec>> {
    let mut tests = TestSpec::parse_all(&LOCATING_WALKS.map(str::to_owned))?;
    for scan in SCANS {
        tests.extend(lengths.iter().map(|&n| scan.at(n, None)));
    }
    Ok(tests)
}

fn search_for_rules() -> Vec<TestSpec> {
    vec![TestSpec::of(RelationParams { ladder: Ladder::Short, ..Default::default() })]
}

/// The rules that a run of [`search_for_rules`] confirmed.
fn rules_of(run: &Run) -> Vec<Relation> {
    let detail = run.tests.iter().find_map(TestReport::detail_of::<RelationParams>);
    detail.unwrap_or_default().rules
}

impl Search<'_> {
    /// The run's tests are the survey's, the closer look's and the search for a rule.
    pub(crate) fn run(&self, threads: usize, listener: &dyn Listener) -> Report {
        let work = |on_progress: OnProgress| self.run_stages(on_progress);
        let run = run_guarded(self.source, self.seed, threads, listener, work);
        Report::new(Layout::Location, vec![run])
    }

    fn run_stages(&self, on_progress: OnProgress) -> Result<Run> {
        let mut stages = Stages {
            search: self,
            on_progress,
            stream: self.source.open_until(self.seed, Deadline::after(Some(self.time)))?,
            began: Instant::now(),
            numbers: 0,
            stopped: None,
        };
        if !self.source.can_start_again() {
            stages.stream.keep_words(FIRST_WORDS);
        }
        let ruled = stages.run(search_for_rules(), UNCHANGED, self.numbers, false, 0.2);
        let mut run = stages.run(tests_at(&SURVEYED)?, UNCHANGED, self.numbers, true, 0.5);
        let mut location =
            Location { surveyed: run.numbers, longest: longest(&run.tests), ..Location::default() };
        location.estimates = estimates(&run);

        let sound = run.tests.iter().filter(|test| !run.failed_on_repeats(test));
        let needed = sound.filter_map(|test| test.first_failed_at).min();
        if let Some(needed) = needed.filter(|_| stages.stopped.is_none()) {
            run.ending = Ending::Complete;
            run.tests.extend(look_closer(&mut stages, needed, &mut location)?);
            try_remedies(&mut stages, &run.tests, &rules_of(&ruled), needed, &mut location)?;
        }
        conclude(&mut location, &rules_of(&ruled));
        run.location = Some(location);
        (run.repetition, run.event) = (run.repetition.or(ruled.repetition), ruled.event);
        run.verdict = run.verdict.max(ruled.verdict);
        run.tests.extend(ruled.tests);
        Ok(stages.finish(run))
    }
}

/// Scans the lengths round the earliest estimate, and gives those tests. `needed` is how many numbers
/// the first failure took.
fn look_closer(
    stages: &mut Stages,
    needed: u64,
    location: &mut Location,
) -> Result<Vec<TestReport>> {
    let Some(hint) = location.earliest() else { return Ok(Vec::new()) };
    let mut lengths =
        AROUND.map(|factor| (factor * hint.length).round().clamp(1.0, 1e6) as u64).to_vec();
    lengths.dedup();
    // The scans need some hundred times the numbers that a resonance does.
    let numbers = needed.saturating_mul(256).clamp(1 << 26, 1 << 32);
    let closer = stages.run(tests_at(&lengths)?, UNCHANGED, numbers, false, 0.3);
    let finer = estimates(&closer);
    location.estimates.retain(|rough| finer.iter().all(|fine| fine.method != rough.method));
    location.estimates.extend(finer);
    Ok(closer.tests.iter().filter(|test| !closer.failed_on_repeats(test)).cloned().collect())
}

/// `needed` is how many numbers the first failure took. A remedy gets four times as many.
fn try_remedies(
    stages: &mut Stages,
    earlier: &[TestReport],
    rules: &[Relation],
    needed: u64,
    location: &mut Location,
) -> Result<()> {
    let numbers = needed.saturating_mul(4).max(1 << 26);
    let failed_soon = |test: &&TestReport| {
        SCANS.iter().any(|scan| scan.name() == test.name)
            && test.first_failed_at.is_some_and(|at| at <= numbers / 2)
    };
    // Decimation moves the resonances, so the whole ladder of walks is run again.
    location.retested = LOCATING_WALKS
        .map(str::to_owned)
        .into_iter()
        .chain(earlier.iter().filter(failed_soon).map(TestReport::title))
        .collect();
    let tests = TestSpec::parse_all(&location.retested)?;
    let mut try_one = |change: Change, share: f64| {
        if stages.stopped.is_some() {
            return None;
        }
        let run = stages.run(tests.clone(), change, numbers, true, share);
        // A pass on fewer numbers than the failure took says nothing.
        let is_too_short = run.verdict == Verdict::Pass && run.numbers / 2 < needed;
        let ruled = stages.run(search_for_rules(), change, numbers, false, share);
        Some(Decimation {
            every: change.every(),
            relation: rules_of(&ruled).into_iter().next(),
            is_search_cut_short: ruled.ending != Ending::Complete,
            verdict: if is_too_short { Verdict::Skipped } else { run.verdict },
            numbers: run.numbers,
            log10_p: run.tests.iter().filter_map(|test| test.log10_p).reduce(f64::min),
        })
    };
    for every in DECIMATIONS {
        // The xor costs about as much as keeping one number in two.
        let share = every as f64 / ((every..=*DECIMATIONS.end()).sum::<u64>() + 2) as f64;
        location.decimations.extend(try_one(Change::Every(every), share));
    }
    // The xor of two shift registers with one rule obeys that rule too.
    let with =
        if rules.iter().any(|rule| rule.span.is_multiple_of(521)) { "r1279" } else { "r521" };
    let tried = try_one(Change::Xor(&ResolvedSource::resolve(with)?), 0.8);
    location.xor = tried.map(|tried| Xored { with: with.to_owned(), tried });
    Ok(())
}
