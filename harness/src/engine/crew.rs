//! Doing runs with the threads, replicas and ranks that there are, and leaving out what a journal
//! says is done.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;
use std::{iter, thread};

use anyhow::{Context, Result, ensure};

use super::journal::{Entry, Journal, Unit, units_of};
use super::ranks::Ranks;
use super::{Joined, Outcome, Plan, Shard, Watcher, replicas, with_threads};
use crate::os::clock::Deadline;
use crate::os::interrupt;
use crate::report::{Ending, Run};
use crate::source::Source;

pub struct Task<'a> {
    /// Its place in the whole job.
    pub number: usize,
    pub source: &'a Source,
    pub plan: Plan,
}

impl Task<'_> {
    fn plan_with(&self, replicas: Option<u64>) -> Plan {
        Plan { replicas, ..self.plan.clone() }
    }
}

pub type Outcomes = BTreeMap<Unit, Outcome>;

pub struct Crew {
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

/// Does `work` for each item in order, with at most `most` under way, until it gives None. Most runs
/// are held back by their generator, so a thread each is the best use of the threads.
pub fn side_by_side<I: Sync, T: Send>(
    items: &[I],
    threads: usize,
    most: usize,
    work: impl Fn(&I) -> Option<T> + Sync,
) -> Result<Vec<T>> {
    let (workers, next) = (threads.min(most).min(items.len()), AtomicUsize::new(0));
    let worker = |index: usize| {
        let claimed = iter::repeat_with(|| next.fetch_add(1, Relaxed))
            .take_while(|&index| index < items.len());
        with_threads((threads + index) / workers, || {
            claimed.map_while(|index| Some((index, work(&items[index])?))).collect::<Vec<_>>()
        })
    };
    let mut done = BTreeMap::new();
    thread::scope(|scope| {
        let started: Vec<_> = (0..workers)
            .map(|index| thread::Builder::new().spawn_scoped(scope, move || worker(index)))
            .collect();
        for worker in started {
            done.extend(
                worker
                    .context("cannot start the threads; try fewer --threads")?
                    .join()
                    .ok()
                    .context("a run broke")??,
            );
        }
        Ok(done.into_values().collect())
    })
}

impl Crew {
    /// With no replicas and no checkpoint.
    #[cfg(test)]
    pub fn of(threads: usize) -> Self {
        let journal = Journal::of(BTreeMap::new());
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
    pub fn perform(&self, tasks: &[Task], watcher: Watcher) -> Result<Vec<Run>> {
        let (plugins, others): (Vec<&Task>, Vec<&Task>) =
            tasks.iter().partition(|task| task.source.is_plugin());
        let hand = Hand {
            threads: self.threads,
            replicas: self.replicas,
            shard: self.shard,
            journal: &self.journal,
            watcher,
        };
        let mut outcomes = hand.done(&tasks.iter().collect::<Vec<_>>());
        if !self.is_done {
            outcomes.extend(hand.work(&others)?);
            plugins.into_iter().for_each(|task| outcomes.extend(hand.work_guarded(task)));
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
                .unwrap_or_else(|error| super::broken(task.source, plan.seed, &error))
        };
        let runs = with_threads(self.threads, || tasks.iter().map(merged).collect())?;
        self.outcomes.iter().flat_map(Mutex::lock).for_each(|mut kept| kept.append(&mut outcomes));
        Ok(runs)
    }
}

type Queue<'a> = Vec<(&'a Task<'a>, Unit)>;

/// What this process does of a crew's work.
struct Hand<'a> {
    threads: usize,
    replicas: Option<u64>,
    shard: Shard,
    journal: &'a Journal,
    watcher: Watcher<'a>,
}

impl Hand<'_> {
    fn units(&self, task: &Task) -> impl Iterator<Item = Unit> {
        self.shard.of(self.replicas.unwrap_or(1)).map(|replica| (task.number, replica))
    }

    fn done(&self, tasks: &[&Task]) -> Outcomes {
        let units = tasks.iter().flat_map(|task| self.units(task));
        units.filter_map(|unit| Some((unit, self.journal.done(unit)?))).collect()
    }

    /// The units that the journal does not have as done.
    fn pending(&self, task: &Task) -> impl Iterator<Item = Unit> {
        self.units(task).filter(|&unit| !self.journal.is_done(unit))
    }

    fn work_guarded(&self, task: &Task) -> Outcomes {
        let Some(first) = self.pending(task).next() else { return Outcomes::new() };
        match task.source.guarded(|| Ok((self.work(&[task])?, self.journal.changes(task.number)))) {
            Ok((outcomes, changes)) => {
                self.journal.adopt(changes);
                outcomes
            }
            Err(error) => {
                let run = super::broken(task.source, task.plan.seed, &error);
                Outcomes::from([(first, Outcome { run, harvest: None })])
            }
        }
    }

    /// The pending units, with the numbers that they will read if that has an end. The longest go
    /// first, so that no thread is left alone with one at the end.
    fn queue<'t>(&self, tasks: &[&'t Task]) -> Result<(Queue<'t>, Option<u64>)> {
        let mut queue: Vec<_> = tasks
            .iter()
            .flat_map(|&task| self.pending(task).map(move |unit| (task, unit)))
            .collect();
        if queue.len() <= 1 {
            return Ok((queue, None));
        }
        let mut lengths = BTreeMap::new();
        for task in tasks {
            lengths.insert(task.number, super::length(&task.plan_with(self.replicas))?);
        }
        queue.sort_by_key(|(task, _)| Reverse(lengths[&task.number]));
        let total = queue
            .iter()
            .fold(0_u64, |total, (task, _)| total.saturating_add(lengths[&task.number]));
        Ok((queue, (total < u64::MAX).then_some(total)))
    }

    /// Does the pending units, or as many as there is time for.
    fn work(&self, tasks: &[&Task]) -> Result<Outcomes> {
        let deadline = tasks.first().map_or(Deadline::NONE, |task| task.plan.deadline());
        let (queue, total) = self.queue(tasks)?;
        let is_exclusive =
            !queue.is_empty() && tasks.iter().any(|task| task.source.has_global_state());
        let at_once = if is_exclusive { 1 } else { self.threads };
        let (begun, joined) = (AtomicUsize::new(0), Joined::default());
        let done = side_by_side(&queue, self.threads, at_once, |&(task, unit)| {
            let before = begun.fetch_add(1, Relaxed);
            // With no time at all, the first still lists its tests.
            if interrupt::has_come() || before > 0 && deadline.has_passed() {
                return None;
            }
            let rounds = (queue.len() - before / at_once * at_once).div_ceil(at_once);
            let time = deadline.left().map(|left| time_for_one(left, rounds, &task.plan));
            let plan =
                Plan { seed: self.seed_of(task, unit), time, ..task.plan_with(self.replicas) };
            let part = joined.part(self.watcher, total);
            let watcher = if queue.len() == 1 { self.watcher } else { &part };
            Some((unit, self.do_unit(task.source, &plan, unit, watcher)))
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
        let mut run = super::not_begun(task.source, self.seed_of(task, unit));
        if let (Some(replicas), Ending::Time) = (self.replicas, run.ending) {
            run.notes.push(format!(
                "there was no time to begin all {replicas} replicas; give more --time or fewer --replicas"
            ));
        }
        outcomes.insert(unit, Outcome { run, harvest: None });
    }

    fn do_unit(&self, source: &Source, plan: &Plan, unit: Unit, watcher: Watcher) -> Outcome {
        let keeper = self.journal.keeper(unit, source.is_input());
        let outcome = super::run_kept(source, plan, Some(&keeper), watcher);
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
