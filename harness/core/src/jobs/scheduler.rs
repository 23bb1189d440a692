//! Shares out tasks among threads, replicas and MPI ranks, and puts their results together. What the
//! journal has as done is left out.

use std::sync::Mutex;

use anyhow::{Context, Result, ensure};

use super::commentary::OnNews;
use super::journal::{Journal, units_of};
use super::plugin_processes::work_side_by_side;
use super::ranks::Ranks;
use super::replicas;
use super::shard::Shard;
use super::task::{Outcomes, Task};
use super::worker::Worker;
use crate::engine::{OnProgress, Outcome, broken, with_threads};
use crate::results::{Run, bring_up_to_date};

pub struct Scheduler {
    pub threads: usize,
    pub replicas: Option<u64>,
    pub shard: Shard,
    pub ranks: Option<Ranks>,
    pub journal: Journal,
    /// Whether no numbers are to be read, as when shards are merged or a checkpoint is drawn.
    pub is_done: bool,
    /// Whether a source that breaks leaves nothing else to do.
    pub has_one_source: bool,
    /// Every replica's outcome, if they are wanted for a partial result.
    pub outcomes: Option<Mutex<Outcomes>>,
}

impl Scheduler {
    /// With no replicas and no checkpoint.
    #[cfg(test)]
    pub fn of(threads: usize) -> Self {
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

    /// A run for each task.
    pub fn perform(
        &self,
        tasks: &[Task],
        on_progress: OnProgress,
        on_news: Option<OnNews>,
    ) -> Result<Vec<Run>> {
        let mut outcomes = self.do_own_part(tasks, on_progress, on_news)?;
        self.gather_from_ranks(&mut outcomes)?;
        tasks.iter().try_for_each(|task| ensure_own_tests(task, &outcomes))?;
        outcomes.values_mut().for_each(|outcome| bring_up_to_date(&mut outcome.run));
        let runs: Vec<Run> = if self.replicas.is_some() {
            with_threads(self.threads, || {
                tasks.iter().map(|task| self.merged(task, &outcomes)).collect()
            })?
        } else {
            let run_of = |task: &Task| Some(outcomes.remove(&(task.number, 0))?.run);
            tasks.iter().map(run_of).collect::<Option<_>>().context("a run is missing")?
        };
        self.outcomes.iter().flat_map(Mutex::lock).for_each(|mut kept| kept.append(&mut outcomes));
        Ok(runs)
    }

    /// Each task of a plugin has a process of its own, and the others share this one.
    fn do_own_part(
        &self,
        tasks: &[Task],
        on_progress: OnProgress,
        on_news: Option<OnNews>,
    ) -> Result<Outcomes> {
        let Self { threads, replicas, shard, ref journal, .. } = *self;
        let worker =
            Worker { threads, replicas, shard, journal, on_progress, on_news, spare: None };
        let mut outcomes = worker.done(tasks);
        if self.is_done {
            // A shard that ran out of time has said so already.
            if outcomes.values().any(|outcome| !outcome.run.ending.is_final()) {
                return Ok(outcomes);
            }
            let unfinished =
                || tasks.iter().flat_map(|task| worker.unfinished(task)).collect::<Vec<_>>();
            outcomes.extend(with_threads(threads, unfinished)?);
        } else {
            let (plugins, others): (Vec<&Task>, Vec<&Task>) =
                tasks.iter().partition(|task| task.source.is_plugin());
            outcomes.extend(worker.work(&others)?);
            // Replicas keep the threads busy already.
            let has_room = threads > 1 && replicas.is_none();
            if has_room && plugins.len() > 1 && plugins[0].source.is_forked() {
                outcomes.extend(work_side_by_side(&worker, &plugins)?);
            } else {
                plugins.into_iter().for_each(|task| outcomes.extend(worker.work_guarded(task)));
            }
        }
        Ok(outcomes)
    }

    fn gather_from_ranks(&self, outcomes: &mut Outcomes) -> Result<()> {
        let Some(ranks) = &self.ranks else { return Ok(()) };
        let error = |Outcome { run, .. }: &Outcome| {
            Some(format!("{}: {}", run.source, run.error.as_ref()?))
        };
        ranks.wait_for_all(outcomes.values().find_map(error).filter(|_| self.has_one_source))?;
        outcomes.extend(ranks.gather(outcomes)?.into_iter().flatten());
        Ok(())
    }

    fn merged(&self, task: &Task, outcomes: &Outcomes) -> Run {
        let own = outcomes.range(units_of(task.number)).map(|(unit, outcome)| (unit.1, outcome));
        let plan = task.plan_with(self.replicas);
        replicas::merge(&plan, &own.collect::<Vec<_>>())
            .unwrap_or_else(|error| broken(task.source, plan.seed, &error))
    }
}

/// What was saved is matched to its task by number alone.
fn ensure_own_tests(task: &Task, outcomes: &Outcomes) -> Result<()> {
    for (_, Outcome { run, .. }) in outcomes.range(units_of(task.number)) {
        let mut pairs = run.tests.iter().zip(&task.plan.tests);
        ensure!(
            pairs.all(|(test, spec)| test.title() == spec.to_string()),
            "the saved results are of other tests"
        );
    }
    Ok(())
}
