//! Shares out tasks among threads, replicas and MPI ranks, and puts their results together. What the
//! journal has as done is left out.

use std::sync::Mutex;

use anyhow::{Context, Result, ensure};
use rngprobe_battery::tests_for_law;

use super::commentary::OnNews;
use super::journal::{Journal, units_of};
use super::plugin_processes::work_in_processes;
use super::ranks::Ranks;
use super::replicas;
use super::shard::Shard;
use super::task::{Outcomes, Task};
use super::worker::Worker;
use crate::engine::{OnProgress, broken, lock, with_threads};
use crate::error::{ErrorKind, WithKind};
use crate::results::{Run, bring_up_to_date};

/// Decides where each unit of a job is done.
pub(crate) struct Scheduler<'a> {
    pub threads: usize,
    pub replicas: Option<u64>,
    /// The part of the replicas that falls to this process.
    pub shard: Shard,
    pub ranks: Option<Ranks>,
    pub journal: Journal<'a>,
    /// Whether no numbers are to be read, as when shards are merged or a checkpoint is drawn.
    pub is_done: bool,
    /// Whether a source that breaks leaves nothing else to do.
    pub has_one_source: bool,
    /// Collects every replica's outcome, if they are wanted for a partial result.
    pub outcomes: Option<Mutex<Outcomes>>,
}

impl Scheduler<'_> {
    /// A scheduler with no replicas and no checkpoint.
    pub(crate) fn of(threads: usize) -> Self {
        let journal = Journal::of(Default::default());
        Self {
            threads,
            replicas: None,
            shard: Shard::WHOLE,
            ranks: None,
            journal,
            is_done: false,
            has_one_source: false,
            outcomes: None,
        }
    }

    /// Does the tasks, and gives a run for each, in their order.
    pub(crate) fn perform(
        &self,
        tasks: &[Task],
        on_progress: OnProgress,
        on_news: Option<OnNews>,
    ) -> Result<Vec<Run>> {
        let mut outcomes = self.do_own_part(tasks, on_progress, on_news)?;
        self.gather_from_ranks(&mut outcomes)?;
        for task in tasks {
            ensure_own_tests(task, &outcomes).with_kind(ErrorKind::SavedFile)?;
        }
        for outcome in outcomes.values_mut() {
            bring_up_to_date(&mut outcome.run);
        }
        let mut runs = Vec::new();
        if self.replicas.is_some() {
            with_threads(self.threads, || {
                for task in tasks {
                    runs.push(self.merged(task, &outcomes));
                }
            })?;
        } else {
            for task in tasks {
                runs.push(outcomes.remove(&(task.number, 0)).context("a run is missing")?.run);
            }
        }
        if let Some(kept) = &self.outcomes {
            lock(kept).append(&mut outcomes);
        }
        Ok(runs)
    }

    /// The outcomes of the units that fall to this process: those that the journal has, and the rest.
    fn do_own_part(
        &self,
        tasks: &[Task],
        on_progress: OnProgress,
        on_news: Option<OnNews>,
    ) -> Result<Outcomes> {
        let worker = Worker {
            threads: self.threads,
            replicas: self.replicas,
            shard: self.shard,
            journal: &self.journal,
            on_progress,
            on_news,
            on_found: None,
            spare: None,
        };
        let mut outcomes = worker.done(tasks);
        if !self.is_done {
            outcomes.extend(do_pending(&worker, tasks)?);
            let kept = with_threads(self.threads, || {
                tasks.iter().try_for_each(|task| worker.fall_back_on_saved(task, &mut outcomes))
            });
            kept?.with_kind(ErrorKind::SavedFile)?;
            return Ok(outcomes);
        }
        // A shard that ran out of time has said so already, and its missing units need no mention.
        if outcomes.values().all(|outcome| outcome.run.ending.is_final()) {
            for task in tasks {
                let unfinished = with_threads(self.threads, || worker.unfinished(task))?;
                outcomes.extend(unfinished.with_kind(ErrorKind::SavedFile)?);
            }
        }
        Ok(outcomes)
    }

    /// On the first rank of an MPI job, adds the outcomes of all the others.
    pub(super) fn gather_from_ranks(&self, outcomes: &mut Outcomes) -> Result<()> {
        let Some(ranks) = &self.ranks else { return Ok(()) };
        let fatal_error = if self.has_one_source { first_error(outcomes) } else { None };
        ranks.wait_for_all(fatal_error).with_kind(ErrorKind::SourceBroke)?;
        for of_rank in ranks.gather(outcomes)? {
            outcomes.extend(of_rank);
        }
        Ok(())
    }

    /// The run that the replicas of a task come to together.
    fn merged(&self, task: &Task, outcomes: &Outcomes) -> Run {
        let mut own = Vec::new();
        for (&(_, replica), outcome) in outcomes.range(units_of(task.number)) {
            own.push((replica, outcome));
        }
        let plan = task.plan_with(self.replicas);
        replicas::merge(&plan, &own).unwrap_or_else(|error| broken(task.source, plan.seed, &error))
    }
}

/// Does the units that are not done yet. Each task of a plugin has a process of its own, and the
/// other tasks share this one.
fn do_pending(worker: &Worker, tasks: &[Task]) -> Result<Outcomes> {
    let (plugins, others): (Vec<&Task>, Vec<&Task>) =
        tasks.iter().partition(|task| task.source.is_plugin());
    let mut outcomes = worker.work(&others)?;
    if plugins.iter().any(|task| task.source.is_forked()) {
        // Plugins go side by side, unless replicas keep the threads busy already.
        let has_room = worker.threads > 1 && worker.replicas.is_none();
        let at_once = if has_room { plugins.len() } else { 1 };
        for batch in plugins.chunks(at_once) {
            outcomes.extend(work_in_processes(worker, batch)?);
        }
        return Ok(outcomes);
    }
    for task in plugins.into_iter().filter(|task| worker.has_pending(task)) {
        match task.source.guarded(|| worker.work(&[task])) {
            Ok(own) => outcomes.extend(own),
            Err(error) => outcomes.extend(worker.broken(task, Outcomes::new(), &error)),
        }
    }
    Ok(outcomes)
}

/// The error of the first source that broke, with its name.
fn first_error(outcomes: &Outcomes) -> Option<String> {
    outcomes.values().find_map(|outcome| outcome.run.error_with_source())
}

/// Refuses saved results of other tests. They are matched to their task by its number alone.
fn ensure_own_tests(task: &Task, outcomes: &Outcomes) -> Result<()> {
    for (_, outcome) in outcomes.range(units_of(task.number)) {
        let planned = match outcome.run.distribution {
            Some(law) if task.plan.fits_tests => tests_for_law(&task.plan.tests, law),
            _ => task.plan.tests.clone(),
        };
        for (test, spec) in outcome.run.tests.iter().zip(&planned) {
            ensure!(test.title() == spec.to_string(), "the saved results are of other tests");
        }
    }
    Ok(())
}
