//! Doing runs with the threads, replicas and ranks that there are, and leaving out what a journal
//! says is done.

use std::sync::Mutex;

use anyhow::{Context, Result, ensure};

use super::journal::{Journal, units_of};
use super::ranks::Ranks;
use super::replicas;
use super::shard::Shard;
use super::task::{Outcomes, Task};
use super::worker::Worker;
use crate::engine::{OnProgress, Outcome, broken, with_threads};
use crate::results::Run;

pub struct Scheduler {
    pub threads: usize,
    pub replicas: Option<u64>,
    pub shard: Shard,
    pub ranks: Option<Ranks>,
    pub journal: Journal,
    /// Whether the journal holds all that there is, as when shards are merged.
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

    /// A run for each task. Those of built-in generators go side by side.
    pub fn perform(&self, tasks: &[Task], on_progress: OnProgress) -> Result<Vec<Run>> {
        let (plugins, others): (Vec<&Task>, Vec<&Task>) =
            tasks.iter().partition(|task| task.source.is_plugin());
        let worker = Worker {
            threads: self.threads,
            replicas: self.replicas,
            shard: self.shard,
            journal: &self.journal,
            on_progress,
        };
        let mut outcomes = worker.done(&tasks.iter().collect::<Vec<_>>());
        if !self.is_done {
            outcomes.extend(worker.work(&others)?);
            plugins.into_iter().for_each(|task| outcomes.extend(worker.work_guarded(task)));
        }
        if let Some(ranks) = &self.ranks {
            let error = |outcome: &Outcome| {
                Some(format!("{}: {}", outcome.run.source, outcome.run.error.as_ref()?))
            };
            ranks
                .wait_for_all(outcomes.values().find_map(error).filter(|_| self.has_one_source))?;
            outcomes.extend(ranks.gather(&outcomes)?.into_iter().flatten());
        }
        // What was saved is matched to its task by number alone.
        for task in tasks {
            let is_its_own = |run: &Run| {
                run.tests
                    .iter()
                    .zip(&task.plan.tests)
                    .all(|(test, spec)| test.title() == spec.to_string())
            };
            let mut own = outcomes.range(units_of(task.number));
            ensure!(
                own.all(|(_, outcome)| is_its_own(&outcome.run)),
                "the saved results are of other tests"
            );
        }
        if self.replicas.is_none() {
            return tasks
                .iter()
                .map(|task| Ok(outcomes.remove(&(task.number, 0)).context("a run is missing")?.run))
                .collect();
        }
        let merged = |task: &Task| {
            let own: Vec<(u64, &Outcome)> = outcomes
                .range(units_of(task.number))
                .map(|(unit, outcome)| (unit.1, outcome))
                .collect();
            let plan = task.plan_with(self.replicas);
            replicas::merge(&plan, &own)
                .unwrap_or_else(|error| broken(task.source, plan.seed, &error))
        };
        let runs = with_threads(self.threads, || tasks.iter().map(merged).collect())?;
        self.outcomes.iter().flat_map(Mutex::lock).for_each(|mut kept| kept.append(&mut outcomes));
        Ok(runs)
    }
}
