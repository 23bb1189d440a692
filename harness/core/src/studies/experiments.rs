//! Running a paper's experiments.
//!
//! A paper is a function that asks [`Experiments`] for runs and makes tables of them. It is called twice:
//! first every request is only noted, then all are run side by side, and then it is called again
//! and gets its answers. So no request may wait for the answer to another.

use std::collections::BTreeMap;
use std::sync::Mutex;

use anyhow::{Context, Result, ensure};
use rngprobe_base::os::simd::Kernels;
use rngprobe_battery::{TestDefinition, TestSpec};
use rngprobe_sources::{ResolvedSource, facts_of};

use crate::engine::{self, OnProgress, Plan};
use crate::jobs::{Edition, Scheduler, Task};
use crate::results::{Ending, Run, TestReport, Verdict};

/// What is added to the seed for each repeat. Neighbouring seeds give some generators related streams.
const SEED_STEP: u64 = 1_000_003;

/// A source in a paper's table.
#[derive(Clone, PartialEq)]
pub(crate) struct Subject {
    pub label: String,
    /// Its place among the sources on the command line. Without one, the label is its spec.
    extra: Option<usize>,
}

impl Subject {
    pub(crate) fn of(spec: &str) -> Self {
        Self { label: spec.to_owned(), extra: None }
    }
}

#[derive(PartialEq)]
struct Request {
    subject: Subject,
    tests: Vec<TestSpec>,
    repeat: u64,
}

pub(crate) struct Experiments<'a> {
    pub full: bool,
    edition: Edition,
    pub seed: u64,
    kernels: Kernels,
    extras: &'a [ResolvedSource],
    requests: Mutex<Vec<Request>>,
    /// One for each request, once they have been run.
    runs: Vec<Run>,
}

/// A run, or the lack of one.
#[derive(Clone, Copy)]
pub(crate) struct ExperimentResult<'a>(pub Option<&'a Run>);

impl<'a> ExperimentResult<'a> {
    pub(crate) fn test(self, index: usize) -> Option<&'a TestReport> {
        self.0?.tests.get(index)
    }

    /// What the first of the run's tests that is a `T` found.
    pub(crate) fn detail<T: TestDefinition>(self) -> Option<T::Detail> {
        self.0?.tests.iter().find_map(TestReport::detail_of::<T>)
    }

    /// Whether a test found the source wanting. None if it gave no verdict, or passed a short input.
    pub(crate) fn objects(self, index: usize) -> Option<bool> {
        match self.test(index)?.verdict {
            Verdict::Suspect | Verdict::Structure | Verdict::Fail => Some(true),
            Verdict::Pass if self.is_complete() => Some(false),
            _ => None,
        }
    }

    pub(crate) fn is_complete(self) -> bool {
        self.0.is_some_and(|run| run.ending == Ending::Complete)
    }
}

impl<'a> Experiments<'a> {
    pub(crate) fn new(
        full: bool,
        edition: Edition,
        seed: u64,
        kernels: Kernels,
        extras: &'a [ResolvedSource],
    ) -> Self {
        Self { full, edition, seed, kernels, extras, requests: Mutex::default(), runs: Vec::new() }
    }

    /// Says whether the paper's figures and remedies are wanted, beyond its tables.
    pub(crate) fn is_whole(&self) -> bool {
        self.edition == Edition::Whole
    }

    /// The usual number of samples, or the paper's.
    pub(crate) fn size(&self, usual: f64, full: f64) -> u64 {
        (if self.full { full } else { usual }) as u64
    }

    /// The paper's sources with what it says of each, and then those on the command line.
    pub(crate) fn subjects<T>(
        &self,
        published: impl IntoIterator<Item = (impl AsRef<str>, T)>,
    ) -> Vec<(Subject, Option<T>)> {
        let published =
            published.into_iter().map(|(spec, row)| (Subject::of(spec.as_ref()), Some(row)));
        published.chain(self.extras().into_iter().map(|subject| (subject, None))).collect()
    }

    pub(crate) fn extras(&self) -> Vec<Subject> {
        let subject = |(index, source): (usize, &ResolvedSource)| Subject {
            label: source.label.clone(),
            extra: Some(index),
        };
        self.extras.iter().enumerate().map(subject).collect()
    }

    /// The multiplier and the modulus of a congruential generator.
    pub(crate) fn congruence(&self, subject: &Subject) -> Option<(u64, u128)> {
        match subject.extra {
            Some(index) => self.extras[index].congruence(),
            None => ResolvedSource::resolve(&subject.label).ok()?.congruence(),
        }
    }

    /// The tests share their numbers, and each needs `samples=`.
    pub(crate) fn run(&self, subject: &Subject, tests: &[TestSpec]) -> ExperimentResult<'_> {
        self.repeat(subject, tests, 0)
    }

    /// Three independent runs.
    pub(crate) fn thrice(
        &self,
        subject: &Subject,
        tests: &[TestSpec],
    ) -> [ExperimentResult<'_>; 3] {
        [0, 1, 2].map(|repeat| self.repeat(subject, tests, repeat))
    }

    fn repeat(&self, subject: &Subject, tests: &[TestSpec], repeat: u64) -> ExperimentResult<'_> {
        let request = Request { subject: subject.clone(), tests: tests.to_vec(), repeat };
        ExperimentResult(self.requests.lock().ok().and_then(|mut requests| {
            let known = requests.iter().position(|known| *known == request);
            requests.extend(known.is_none().then_some(request));
            self.runs.get(known?)
        }))
    }

    /// Everything that has been asked for, ready to run.
    pub(crate) fn planned(&mut self) -> Result<Vec<Experiment>> {
        let is_whole = self.is_whole();
        let requests = self.requests.get_mut().ok().context("an experiment broke")?;
        let experiment = |Request { subject, tests, repeat }: &Request| {
            let (seed, period, origin) = match subject.extra {
                Some(index) => {
                    let source = &self.extras[index];
                    (source.seed_or(self.seed), period_of(source), Origin::Extra(index))
                }
                None => {
                    let source = ResolvedSource::resolve(&subject.label)?;
                    let seed = source.seed_or(self.seed).wrapping_add(repeat * SEED_STEP);
                    source.open(seed).with_context(|| subject.label.clone())?;
                    (seed, period_of(&source), Origin::Own(source.into()))
                }
            };
            let mut plan = Plan { seed, ..Plan::of(tests.clone(), self.kernels) };
            // Numbers that come again would make the errors look smaller than they are. The length
            // of some tests is only an estimate.
            let length = engine::length(&plan)?;
            plan.numbers = period.filter(|&period| is_whole && period / 2 < length);
            let numbers = if plan.numbers.is_some() { engine::length(&plan)? } else { length };
            Ok(Experiment { numbers, origin, plan })
        };
        requests.iter().map(experiment).collect()
    }

    pub(crate) fn perform(
        &mut self,
        planned: &[Experiment],
        scheduler: &Scheduler,
        on_progress: OnProgress,
    ) -> Result<()> {
        let source = |experiment: &Experiment| match experiment.origin {
            Origin::Extra(index) => Some(index),
            Origin::Own(_) => None,
        };
        // Replicas open their sources anew, each with its own seed; a saved job opens none.
        let are_tasks = scheduler.replicas.is_some() || scheduler.is_done;
        let tasks =
            planned.iter().enumerate().filter_map(|(number, Experiment { origin, plan, .. })| {
                let source = match origin {
                    Origin::Own(source) => source,
                    Origin::Extra(index) => are_tasks.then(|| &self.extras[*index])?,
                };
                // The experiments of an extra source would otherwise all get the same numbers.
                let seed = plan.seed.wrapping_add(if matches!(origin, Origin::Extra(_)) {
                    number as u64 * SEED_STEP
                } else {
                    0
                });
                Some(Task { number, source, plan: Plan { seed, ..plan.clone() } })
            });
        let tasks: Vec<Task> = tasks.collect();
        let mut runs: BTreeMap<usize, Run> = tasks
            .iter()
            .map(|task| task.number)
            .zip(scheduler.perform(&tasks, on_progress, None)?)
            .collect();
        // A pipe can be read only once, so each of these is one stream that its experiments take in turn.
        for (index, extra) in self.extras.iter().enumerate().filter(|_| !are_tasks) {
            let own = || {
                planned
                    .iter()
                    .enumerate()
                    .filter(|(_, experiment)| source(experiment) == Some(index))
            };
            let in_turn = || {
                let mut stream = extra.open(extra.seed_or(self.seed))?;
                let done: Vec<(usize, Run)> = own()
                    .map(|(number, experiment)| {
                        (
                            number,
                            engine::run_on(stream.as_mut(), extra, &experiment.plan, on_progress),
                        )
                    })
                    .collect();
                stream.remarks().conclude().map(|()| done)
            };
            let threads = scheduler.threads;
            match extra.guarded(|| engine::with_threads(threads, in_turn)?) {
                Ok(done) => runs.extend(done),
                Err(error) => runs.extend(
                    own().map(|(number, _)| (number, engine::broken(extra, self.seed, &error))),
                ),
            }
        }
        self.runs = runs.into_values().collect();
        Ok(())
    }

    pub(crate) fn into_runs(self) -> Result<Vec<Run>> {
        let asked = self.requests.into_inner().map_or(0, |requests| requests.len());
        ensure!(asked == self.runs.len(), "internal error: an experiment was asked for too late");
        Ok(self.runs)
    }
}

/// Returns how many numbers a source can give before they come again, if that is known and in reach.
fn period_of(source: &ResolvedSource) -> Option<u64> {
    /// A period may be a little short of its power of two.
    const MARGIN: u64 = 2;
    let log2_period = Some(facts_of(&source.spec)?.log2_period).filter(|&log2| log2 < 60.0)?;
    let every = source.keys.count("every", 1..=u64::MAX).ok()?.unwrap_or(1);
    Some(((libm::exp2(log2_period) as u64).saturating_sub(MARGIN) / every).max(1))
}

pub(crate) struct Experiment {
    origin: Origin,
    pub plan: Plan,
    pub numbers: u64,
}

enum Origin {
    Own(Box<ResolvedSource>),
    Extra(usize),
}

impl Experiment {
    /// None for a source from the command line.
    pub(crate) fn own_source(&self) -> Option<&ResolvedSource> {
        match &self.origin {
            Origin::Own(source) => Some(source),
            Origin::Extra(_) => None,
        }
    }
}
