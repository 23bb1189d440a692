//! Does the runs and replicas that fall to this process.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use anyhow::Result;
use rngprobe_base::os::clock::Deadline;
use rngprobe_base::os::interrupt;
use rngprobe_sources::ResolvedSource;

use super::commentary::{News, OnNews, with_commentary};
use super::journal::{Entries, Entry, Journal, Unit};
use super::parallel::in_parallel;
use super::replicas;
use super::shard::Shard;
use super::task::{Outcomes, Task};
use crate::engine::{
    CombinedProgress, OnProgress, Outcome, Plan, SnapshotStore, SpareThreads, broken, length,
    not_begun, outcome_so_far, run_with_snapshots,
};
use crate::results::{Ending, Run};

type Queue<'a> = Vec<(&'a Task<'a>, Unit)>;

/// What this process does of the scheduler's work.
pub struct Worker<'a> {
    pub threads: usize,
    pub replicas: Option<u64>,
    pub shard: Shard,
    pub journal: &'a Journal,
    pub on_progress: OnProgress<'a>,
    pub on_news: Option<OnNews<'a>>,
    /// Those of other processes, when this is one of several.
    pub spare: Option<SpareThreads<'a>>,
}

impl Worker<'_> {
    fn units(&self, task: &Task) -> impl Iterator<Item = Unit> {
        self.shard.of(self.replicas.unwrap_or(1)).map(|replica| (task.number, replica))
    }

    pub fn done(&self, tasks: &[Task]) -> Outcomes {
        let units = tasks.iter().flat_map(|task| self.units(task));
        units.filter_map(|unit| Some((unit, self.journal.done(unit)?))).collect()
    }

    /// What the units that are not done had found when they were saved.
    pub fn unfinished(&self, task: &Task) -> Outcomes {
        let so_far = |unit| {
            let (snapshot, _) = self.journal.snapshots(unit, false).earlier()?;
            let plan = Plan { seed: self.seed_of(task, unit), ..task.plan_with(self.replicas) };
            Some((unit, outcome_so_far(task.source, &plan, snapshot)))
        };
        let mut outcomes: Outcomes = self.pending(task).filter_map(so_far).collect();
        if let Some(unit) = self.pending(task).find(|unit| !outcomes.contains_key(unit)) {
            let blank = Run::new(&task.source.spec, &task.source.label, self.seed_of(task, unit));
            let run = Run { ending: Ending::Unfinished, ..blank };
            outcomes.insert(unit, Outcome { run, replica: None });
        }
        outcomes
    }

    /// The units that the journal does not have as done.
    pub fn pending(&self, task: &Task) -> impl Iterator<Item = Unit> {
        self.units(task).filter(|&unit| !self.journal.is_done(unit))
    }

    pub fn tell(&self, news: News) {
        self.on_news.inspect(|on_news| on_news(news));
    }

    pub fn work_guarded(&self, task: &Task) -> Outcomes {
        if self.pending(task).next().is_none() {
            return Outcomes::new();
        }
        self.accept(task, task.source.guarded(|| self.work_and_list_changes(task)))
    }

    /// For a copy of this process, which must carry back what it has entered in the journal.
    pub fn work_and_list_changes(&self, task: &Task) -> Result<(Outcomes, Entries)> {
        Ok((self.work(&[task])?, self.journal.changes(task.number)))
    }

    /// Takes what such a copy has carried back.
    pub fn accept(&self, task: &Task, done: Result<(Outcomes, Entries)>) -> Outcomes {
        match done {
            Ok((outcomes, changes)) => {
                self.journal.adopt(changes);
                outcomes
            }
            Err(error) => {
                let run = broken(task.source, task.plan.seed, &error);
                let unit = self.pending(task).chain(self.units(task)).next();
                unit.map(|unit| (unit, Outcome { run, replica: None })).into_iter().collect()
            }
        }
    }

    /// The pending units, with the numbers that they will read if that has an end. The longest go
    /// first, so that no thread is left alone with one at the end.
    pub fn queue<'t>(&self, tasks: &[&'t Task]) -> Result<(Queue<'t>, Option<u64>)> {
        let mut queue: Vec<_> = tasks
            .iter()
            .flat_map(|&task| self.pending(task).map(move |unit| (task, unit)))
            .collect();
        if queue.len() <= 1 {
            return Ok((queue, None));
        }
        let mut lengths = BTreeMap::new();
        for task in tasks {
            lengths.insert(task.number, length(&task.plan_with(self.replicas))?);
        }
        queue.sort_by_key(|(task, _)| Reverse(lengths[&task.number]));
        let total = queue
            .iter()
            .fold(0_u64, |total, (task, _)| total.saturating_add(lengths[&task.number]));
        Ok((queue, (total < u64::MAX).then_some(total)))
    }

    /// Does the pending units, or as many as there is time for.
    pub fn work(&self, tasks: &[&Task]) -> Result<Outcomes> {
        // Replicas share the time. Sources each have it all.
        let shared = tasks.first().filter(|_| self.replicas.is_some());
        let deadline = shared.map_or(Deadline::NONE, |task| task.plan.deadline());
        let (queue, total) = self.queue(tasks)?;
        let is_exclusive =
            !queue.is_empty() && tasks.iter().any(|task| task.source.has_global_state());
        let at_once = if is_exclusive { 1 } else { self.threads };
        let (begun, joined) = (AtomicUsize::new(0), CombinedProgress::default());
        let done = in_parallel(&queue, self.threads, at_once, |&(task, unit), spare| {
            let before = begun.fetch_add(1, Relaxed);
            // With no time at all, the first still lists its tests.
            if interrupt::has_come() || before > 0 && deadline.has_passed() {
                return None;
            }
            let rounds = (queue.len() - before / at_once * at_once).div_ceil(at_once);
            let time = deadline.left().map(|left| time_for_one(left, rounds, &task.plan));
            let time = time.or(task.plan.time);
            let plan =
                Plan { seed: self.seed_of(task, unit), time, ..task.plan_with(self.replicas) };
            let part = joined.part(self.on_progress, total);
            let (on_progress, spare) = match queue.len() {
                1 => (self.on_progress, self.spare.unwrap_or(spare)),
                _ => (&part as _, spare),
            };
            let outcome = self.do_unit(task.source, &plan, unit, spare, on_progress);
            if tasks.len() > 1 {
                self.tell(News::of_end(task.number, &outcome.run));
            }
            Some((unit, outcome))
        })?;
        let mut outcomes: Outcomes = done.into_iter().collect();
        tasks.iter().for_each(|task| self.note_not_begun(task, &mut outcomes));
        Ok(outcomes)
    }

    fn seed_of(&self, task: &Task, (_, replica): Unit) -> u64 {
        self.replicas.map_or(task.plan.seed, |_| replicas::seed_of(task.plan.seed, replica))
    }

    /// The first unit that never began stands for them all, since there may be a million.
    fn note_not_begun(&self, task: &Task, outcomes: &mut Outcomes) {
        let Some(unit) = self.pending(task).find(|unit| !outcomes.contains_key(unit)) else {
            return;
        };
        let mut run = not_begun(task.source, self.seed_of(task, unit));
        if let (Some(replicas), Ending::Time) = (self.replicas, run.ending) {
            run.notes.push(format!(
                "there was no time to begin all {replicas} replicas; give more --time or fewer --replicas"
            ));
        }
        outcomes.insert(unit, Outcome { run, replica: None });
    }

    fn do_unit(
        &self,
        source: &ResolvedSource,
        plan: &Plan,
        unit: Unit,
        spare: SpareThreads,
        on_progress: OnProgress,
    ) -> Outcome {
        let snapshots = self.journal.snapshots(unit, source.is_input());
        let outcome = with_commentary(unit.0, self.on_news, |on_look| {
            run_with_snapshots(source, plan, Some(&snapshots), Some(spare), on_progress, on_look)
        });
        if outcome.run.ending.is_final() {
            self.journal.enter(unit, Entry::Done(outcome.clone().into()));
        }
        outcome
    }
}

/// An equal part of the time that is `left`, but enough to outweigh starting and merging the tests.
fn time_for_one(left: Duration, rounds: usize, plan: &Plan) -> Duration {
    const LEAST_FOR_A_TEST: Duration = Duration::from_millis(20);
    (left / rounds as u32).max(LEAST_FOR_A_TEST * plan.tests.len() as u32).min(left)
}
