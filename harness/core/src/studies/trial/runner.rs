//! Decides which runs a trial needs, and makes them on every core.

use std::collections::HashSet;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use rngprobe_base::os::interrupt;
use rngprobe_base::text::numbers::listed;

use super::answer::{findings, report};
use super::program::{Program, Task};
use super::record::{LOOKS, Record};
use super::seeding::FAR;
use crate::results::trial::{Cause, Order, Outcome, Purpose};
use crate::results::{Ending, Report, Verdict};

/// A seed from the clock has changed after this time.
const TICK: Duration = Duration::from_millis(1100);

/// The seeds that are run again in any trial, and with each generator before one is blamed. A coarse
/// timing may well be the same a few times.
const REPEATS: u64 = 3;
const REPEATS_BEFORE_BLAME: u64 = 6;
const FAR_SEEDS: u64 = 5;

/// Hears how a trial is getting on.
pub(crate) trait Listener {
    fn progress_line(&self, line: &str);

    /// Takes the report so far, from which the trial can go on.
    fn draft(&self, report: Report);
}

pub(crate) struct Runner<'a> {
    order: &'a Order,
    program: Program<'a>,
    threads: usize,
    outcomes: Vec<Outcome>,
}

impl<'a> Runner<'a> {
    /// `outcomes` are those of the runs that have been made already.
    pub(crate) fn new(order: &'a Order, outcomes: Vec<Outcome>, threads: usize) -> Result<Self> {
        Ok(Self { order, program: Program::new(order)?, threads, outcomes })
    }

    pub(crate) fn run(mut self, listener: &dyn Listener) -> Report {
        let began = Instant::now();
        let (ending, error) = match self.make_runs(listener) {
            Ok(()) if interrupt::has_come() => (Ending::Interrupted, None),
            Ok(()) => (Ending::Complete, None),
            Err(error) => (Ending::Error, Some(format!("{error:#}"))),
        };
        let mut report = report(self.order, &self.outcomes, ending, error);
        report.runs[0].seconds = began.elapsed().as_secs_f64();
        report
    }

    /// The first `seeds` with each of the `generators`.
    fn tasks(&self, generators: &'a [String], seeds: u64, purpose: Purpose) -> Vec<Task<'a>> {
        let first = self.order.first_seed + if purpose == Purpose::FarSeed { FAR } else { 0 };
        let with_each =
            |seed| generators.iter().map(move |generator| Task { generator, seed, purpose });
        (first..first + seeds).flat_map(with_each).collect()
    }

    fn make_runs(&mut self, listener: &dyn Listener) -> Result<()> {
        let order = self.order;
        let own = &order.generators[..1];
        // A wrong command shows in the first runs, and so does a generator that cannot be replaced.
        self.perform(self.tasks(own, REPEATS.min(order.runs), Purpose::Sample), listener)?;
        let began = Instant::now();
        self.ensure_expected_are_printed()?;
        let is_out_of_reach =
            order.replaces() && Record::new(order, &self.outcomes).calls().is_empty();
        let generators = if is_out_of_reach { own } else { &order.generators };
        for look in 0..LOOKS {
            self.perform(self.tasks(generators, order.runs << look, Purpose::Sample), listener)?;
            interrupt::comes_within(TICK.saturating_sub(began.elapsed()));
            let mut checks = self.tasks(own, REPEATS.min(order.runs), Purpose::Repeat);
            checks.extend(self.tasks(own, FAR_SEEDS.min(order.runs), Purpose::FarSeed));
            self.perform(checks, listener)?;
            let mut found = self.objections();
            if found.iter().any(|(cause, _)| matches!(cause, Cause::Generator | Cause::PartlyFixed))
            {
                let seeds = REPEATS_BEFORE_BLAME.min(order.runs);
                self.perform(self.tasks(generators, seeds, Purpose::Repeat), listener)?;
                found = self.objections();
            }
            let has_failed = found.iter().any(|&(_, verdict)| verdict == Verdict::Fail);
            if has_failed || found.iter().all(|&(cause, _)| cause == Cause::Reseeding) {
                break;
            }
        }
        Ok(())
    }

    fn objections(&self) -> Vec<(Cause, Verdict)> {
        let mut outcomes = self.outcomes.clone();
        outcomes.sort_by_key(|run| run.seed);
        let found = findings(&Record::new(self.order, &outcomes));
        found.iter().map(|found| (found.cause, found.verdict)).collect()
    }

    fn ensure_expected_are_printed(&self) -> Result<()> {
        let Some(first) = self.outcomes.first() else { return Ok(()) };
        let is_printed = |name: &&String| self.outcomes.iter().any(|run| run.value(name).is_some());
        if let Some(name) = self.order.expected.keys().find(|name| !is_printed(name)) {
            let printed: Vec<String> = first.results.keys().take(8).cloned().collect();
            bail!("--expect names {name}, but the program prints {}", listed(&printed));
        }
        Ok(())
    }

    /// Makes those of the runs that have not been made. The first that goes wrong ends the others.
    fn perform(&mut self, mut tasks: Vec<Task>, listener: &dyn Listener) -> Result<()> {
        let made: HashSet<_> =
            self.outcomes.iter().map(|run| (&run.generator[..], run.seed, run.purpose)).collect();
        tasks.retain(|task| !made.contains(&(task.generator, task.seed, task.purpose)));
        let (next, is_broken) = (AtomicUsize::new(0), AtomicBool::new(false));
        let is_cancelled = || is_broken.load(Relaxed) || interrupt::has_come();
        let (sender, receiver) = mpsc::channel();
        let Self { order, program, threads, outcomes } = self;
        thread::scope(|scope| {
            for _ in 0..tasks.len().min(*threads) {
                let (sender, tasks, next, program) = (sender.clone(), &tasks, &next, &*program);
                scope.spawn(move || {
                    while let Some(&task) =
                        tasks.get(next.fetch_add(1, Relaxed)).filter(|_| !is_cancelled())
                    {
                        // Nobody listens once a run has gone wrong.
                        let _ = sender.send((task.purpose, program.run(task, &is_cancelled)));
                    }
                });
            }
            drop(sender);
            let (began, mut told) = (Instant::now(), Duration::ZERO);
            for (done, (purpose, outcome)) in (1..).zip(receiver) {
                match outcome {
                    Ok(outcome) => outcomes.extend(outcome),
                    // A program may refuse so large a seed.
                    Err(_) if purpose == Purpose::FarSeed => {}
                    Err(error) => {
                        is_broken.store(true, Relaxed);
                        return Err(error);
                    }
                }
                let elapsed = began.elapsed();
                if elapsed
                    > told + (told / 4).clamp(Duration::from_secs(2), Duration::from_secs(60))
                {
                    told = elapsed;
                    let left = elapsed.as_secs_f64() * (tasks.len() - done) as f64 / done as f64;
                    let (all, planned) = (outcomes.len(), outcomes.len() + tasks.len() - done);
                    listener.progress_line(&format!(
                        "trial: {all} of {planned} runs, about {left:.0} s left"
                    ));
                    listener.draft(report(order, outcomes, Ending::Unfinished, None));
                }
            }
            Ok(())
        })
    }
}
