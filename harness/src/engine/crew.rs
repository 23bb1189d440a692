//! Doing runs with the threads, replicas and ranks that there are, and leaving out what a journal
//! says is done.

use std::collections::{BTreeMap, btree_map};
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::{iter, thread};

use anyhow::{Context, Result, ensure};

use super::journal::{Entry, Journal, Unit, units_of};
use super::ranks::Ranks;
use super::{Joined, Outcome, Plan, Shard, Watcher, replicas, with_threads};
use crate::os::interrupt;
use crate::report::Run;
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
    /// Every replica's outcome, if they are wanted for a partial result.
    pub outcomes: Option<Mutex<Outcomes>>,
}

/// Does `work` for each item in order, with at most `most` under way. Most runs are held back by
/// their generator, so a thread each is the best use of the threads.
pub fn side_by_side<I: Sync, T: Send>(
    items: &[I],
    threads: usize,
    most: usize,
    work: impl Fn(&I) -> T + Sync,
) -> Result<Vec<T>> {
    let (workers, next) = (threads.min(most).min(items.len()), AtomicUsize::new(0));
    let worker = |index: usize| {
        let claimed = iter::repeat_with(|| next.fetch_add(1, Relaxed))
            .take_while(|&index| index < items.len());
        with_threads((threads + index) / workers, || {
            claimed.map(|index| (index, work(&items[index]))).collect::<Vec<_>>()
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
        Self { threads, replicas: None, shard: Shard::WHOLE, ranks: None, journal, outcomes: None }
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
        let mut outcomes = hand.work(&others)?;
        for task in plugins {
            outcomes.extend(hand.work_guarded(task));
        }
        for theirs in self.ranks.as_ref().map_or(Ok(Vec::new()), |ranks| ranks.gather(&outcomes))? {
            outcomes.extend(theirs);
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

    fn work_guarded(&self, task: &Task) -> Outcomes {
        let done = self.done(&[task]);
        if done.len() == self.units(task).count() {
            return done;
        }
        match task.source.guarded(|| Ok((self.work(&[task])?, self.journal.changes(task.number)))) {
            Ok((outcomes, changes)) => {
                self.journal.adopt(changes);
                outcomes
            }
            Err(error) => {
                let broken = Outcome {
                    run: super::broken(task.source, task.plan.seed, &error),
                    harvest: None,
                };
                self.units(task).map(|unit| (unit, broken.clone())).collect()
            }
        }
    }

    fn work(&self, tasks: &[&Task]) -> Result<Outcomes> {
        let mut outcomes = self.done(tasks);
        let pending = tasks.iter().flat_map(|&task| self.units(task).map(move |unit| (task, unit)));
        let mut pending: Vec<_> =
            pending.filter(|(_, unit)| !outcomes.contains_key(unit)).collect();
        let (is_alone, mut lengths) = (pending.len() == 1, BTreeMap::new());
        for (task, _) in pending.iter().filter(|_| !is_alone) {
            if let btree_map::Entry::Vacant(length) = lengths.entry(task.number) {
                length.insert(super::length(&task.plan_with(self.replicas))?);
            }
        }
        let length = |task: &Task| lengths.get(&task.number).copied().unwrap_or(u64::MAX);
        // The longest go first, so that no thread is left alone with one at the end.
        pending.sort_by_key(|(task, _)| std::cmp::Reverse(length(task)));
        let total = pending
            .iter()
            .try_fold(0_u64, |total, (task, _)| total.checked_add(length(task)))
            .filter(|&total| total < u64::MAX);
        let is_exclusive =
            !pending.is_empty() && tasks.iter().any(|task| task.source.has_global_state());
        let most = if is_exclusive { 1 } else { self.threads };
        let (waves, joined) = (pending.len().div_ceil(most) as u32, Joined::default());
        let done = side_by_side(&pending, self.threads, most, |&(task, unit)| {
            let seed =
                self.replicas.map_or(task.plan.seed, |_| replicas::seed_of(task.plan.seed, unit.1));
            let time = task.plan.time.map(|time| time / waves);
            let plan = Plan { seed, time, ..task.plan_with(self.replicas) };
            let part = joined.part(self.watcher, total);
            (
                unit,
                self.do_unit(task.source, &plan, unit, if is_alone { self.watcher } else { &part }),
            )
        })?;
        outcomes.extend(done);
        Ok(outcomes)
    }

    fn do_unit(&self, source: &Source, plan: &Plan, unit: Unit, watcher: Watcher) -> Outcome {
        if interrupt::has_come() {
            return Outcome { run: super::interrupted(source, plan.seed), harvest: None };
        }
        let outcome = super::run_kept(
            source,
            plan,
            Some(&self.journal.keeper(unit, source.is_input())),
            watcher,
        );
        if outcome.run.ending.is_final() {
            self.journal.enter(unit, Entry::Done(outcome.clone().into()));
        }
        outcome
    }
}
