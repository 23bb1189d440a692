//! Does the runs and replicas that fall to this process.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use anyhow::{Result, bail};
use rngprobe_base::os::clock::Deadline;
use rngprobe_base::os::interrupt;
use rngprobe_sources::ResolvedSource;

use super::commentary::{News, OnNews, with_commentary};
use super::journal::{Entry, Journal, Unit};
use super::parallel::in_parallel;
use super::replicas;
use super::shard::Shard;
use super::task::{Outcomes, Task};
use crate::engine::{
    CombinedProgress, OnLook, OnProgress, Outcome, Plan, SnapshotStore, SpareThreads, broken,
    ended_as, length, not_begun, outcome_so_far, run_with_snapshots,
};
use crate::results::{Ending, Run};

/// A replica is given at least this long for each of its tests, to outweigh starting and merging them.
const LEAST_FOR_A_TEST: Duration = Duration::from_millis(20);

/// A function that is told what a unit has found.
pub(super) type OnFound<'a> = &'a (dyn Fn(Unit, &Outcome) + Sync);

/// This process's part in the scheduler's work.
pub(super) struct Worker<'a> {
    pub(super) threads: usize,
    pub(super) replicas: Option<u64>,
    pub(super) shard: Shard,
    pub(super) journal: &'a Journal<'a>,
    pub(super) on_progress: OnProgress<'a>,
    pub(super) on_news: Option<OnNews<'a>>,
    /// Is told of each look of a run and of each finished replica, if this process may be lost.
    pub(super) on_found: Option<OnFound<'a>>,
    /// The threads that other processes have given up, when this is one of several.
    pub(super) spare: Option<SpareThreads<'a>>,
}

/// The units that are still to be done.
pub(super) struct Queue<'a> {
    /// Each unit with its task. The longest come first, so that no thread is left alone with a long
    /// one at the end.
    units: Vec<(&'a Task<'a>, Unit)>,
    /// How many numbers they will read together. None if that has no end, or if there is only one
    /// unit, which tells its own length.
    pub(super) total: Option<u64>,
}

impl Worker<'_> {
    /// The units of a task that fall to this process.
    fn units(&self, task: &Task) -> impl Iterator<Item = Unit> {
        self.shard.of(self.replicas.unwrap_or(1)).map(|replica| (task.number, replica))
    }

    /// The units of a task that the journal does not have as done.
    fn pending(&self, task: &Task) -> impl Iterator<Item = Unit> {
        self.units(task).filter(|&unit| !self.journal.is_done(unit))
    }

    pub(super) fn has_pending(&self, task: &Task) -> bool {
        self.pending(task).next().is_some()
    }

    /// The first pending unit that has no outcome. It stands for all of them, since there may be a
    /// million.
    fn first_not_begun(&self, task: &Task, outcomes: &Outcomes) -> Option<Unit> {
        self.pending(task).find(|unit| !outcomes.contains_key(unit))
    }

    /// The outcomes that the journal has already.
    pub(super) fn done(&self, tasks: &[Task]) -> Outcomes {
        let mut outcomes = Outcomes::new();
        for task in tasks {
            for unit in self.units(task) {
                if let Some(outcome) = self.journal.done(unit) {
                    outcomes.insert(unit, outcome);
                }
            }
        }
        outcomes
    }

    /// What a unit had found when it was saved, if it was.
    fn saved(&self, task: &Task, unit: Unit) -> Result<Option<Outcome>> {
        let Some((snapshot, _)) = self.journal.snapshots(unit, false).earlier() else {
            return Ok(None);
        };
        let outcome = outcome_so_far(task.source, &self.plan_of(task, unit), snapshot);
        if let Some(error) = &outcome.run.error {
            bail!("the checkpoint is damaged: {error}");
        }
        Ok(Some(outcome))
    }

    /// Gives each unit that has fewer results than the journal its saved ones. It may not have begun
    /// again, or not have got back to its place, or its plugin may have broken.
    pub(super) fn fall_back_on_saved(&self, task: &Task, outcomes: &mut Outcomes) -> Result<()> {
        for unit in self.journal.partway(task.number) {
            let attempt = match outcomes.get(&unit) {
                Some(outcome) if self.is_up_to_date(unit, &outcome.run) => continue,
                Some(outcome) => outcome.run.clone(),
                None => not_begun(task.source, self.seed_of(task, unit)),
            };
            if let Some(Outcome { run, replica }) = self.saved(task, unit)?
                && run.numbers > attempt.numbers
            {
                outcomes.insert(unit, Outcome { run: ended_as(run, &attempt), replica });
            }
        }
        Ok(())
    }

    fn is_up_to_date(&self, unit: Unit, run: &Run) -> bool {
        !run.tests.is_empty() && run.numbers >= self.journal.position(unit)
    }

    /// What the units that are not done had found when they were saved.
    pub(super) fn unfinished(&self, task: &Task) -> Result<Outcomes> {
        let mut outcomes = Outcomes::new();
        for unit in self.pending(task) {
            if let Some(outcome) = self.saved(task, unit)? {
                outcomes.insert(unit, outcome);
            }
        }
        if let Some(unit) = self.first_not_begun(task, &outcomes) {
            let blank = Run::new(&task.source.spec, &task.source.label, self.seed_of(task, unit));
            let run = Run { ending: Ending::Unfinished, ..blank };
            outcomes.insert(unit, Outcome { run, replica: None });
        }
        Ok(outcomes)
    }

    /// The outcomes of a task whose source broke, when it had told of those that are `found`.
    pub(super) fn broken(
        &self,
        task: &Task,
        mut found: Outcomes,
        error: &anyhow::Error,
    ) -> Outcomes {
        let mut run = broken(task.source, task.plan.seed, error);
        let first = self.units(task).next();
        let Some(unit) = self.first_not_begun(task, &found).or(first) else { return found };
        let mut replica = None;
        if let Some(earlier) = found.remove(&unit) {
            run = ended_as(earlier.run, &run);
            replica = earlier.replica;
        }
        found.insert(unit, Outcome { run, replica });
        found
    }

    pub(super) fn tell(&self, news: News) {
        if let Some(on_news) = self.on_news {
            on_news(news);
        }
    }

    pub(super) fn queue<'t>(&self, tasks: &[&'t Task]) -> Result<Queue<'t>> {
        let mut units = Vec::new();
        for &task in tasks {
            units.extend(self.pending(task).map(|unit| (task, unit)));
        }
        if units.len() <= 1 {
            return Ok(Queue { units, total: None });
        }
        let mut lengths = BTreeMap::new();
        for task in tasks {
            lengths.insert(task.number, length(&task.plan_with(self.replicas))?);
        }
        units.sort_by_key(|(task, _)| Reverse(lengths[&task.number]));
        let mut total: u64 = 0;
        for (task, _) in &units {
            total = total.saturating_add(lengths[&task.number]);
        }
        Ok(Queue { units, total: if total < u64::MAX { Some(total) } else { None } })
    }

    /// Does the pending units in this process, or as many as there is time for.
    pub(super) fn work(&self, tasks: &[&Task]) -> Result<Outcomes> {
        // Replicas share the time, while separate sources each have all of it.
        let deadline = match tasks.first() {
            Some(task) if self.replicas.is_some() => task.plan.deadline(),
            _ => Deadline::NONE,
        };
        let Queue { units, total } = self.queue(tasks)?;
        let has_global_state =
            !units.is_empty() && tasks.iter().any(|task| task.source.has_global_state());
        let at_once = if has_global_state { 1 } else { self.threads };
        let begun = AtomicUsize::new(0);
        let combined = CombinedProgress::default();
        let done = in_parallel(&units, self.threads, at_once, |&(task, unit), spare| {
            let begun_before = begun.fetch_add(1, Relaxed);
            // The first unit begins even with no time at all, so that the report lists its tests.
            let is_too_late = begun_before > 0 && deadline.has_passed();
            if is_too_late || interrupt::has_come() {
                return None;
            }
            let mut plan = self.plan_of(task, unit);
            if let Some(left) = deadline.left() {
                let rounds_left = units.len().div_ceil(at_once) - begun_before / at_once;
                plan.time = Some(time_for_one(left, rounds_left, plan.tests.len()));
            }
            let outcome = if units.len() == 1 {
                let spare = self.spare.unwrap_or(spare);
                self.do_unit(task.source, &plan, unit, spare, self.on_progress)
            } else {
                let on_progress = combined.part(self.on_progress, total);
                self.do_unit(task.source, &plan, unit, spare, &on_progress)
            };
            if tasks.len() > 1 {
                self.tell(News::of_end(task.number, &outcome.run));
            }
            Some((unit, outcome))
        })?;
        let mut outcomes: Outcomes = done.into_iter().collect();
        for task in tasks {
            self.note_not_begun(task, &mut outcomes);
        }
        Ok(outcomes)
    }

    fn seed_of(&self, task: &Task, (_, replica): Unit) -> u64 {
        match self.replicas {
            Some(_) => replicas::seed_of(task.plan.seed, replica),
            None => task.plan.seed,
        }
    }

    fn plan_of(&self, task: &Task, unit: Unit) -> Plan {
        Plan { seed: self.seed_of(task, unit), ..task.plan_with(self.replicas) }
    }

    /// Adds an outcome that says why some units of the task never began, if any did not.
    fn note_not_begun(&self, task: &Task, outcomes: &mut Outcomes) {
        let Some(unit) = self.first_not_begun(task, outcomes) else { return };
        let mut run = not_begun(task.source, self.seed_of(task, unit));
        if let Some(replicas) = self.replicas
            && run.ending == Ending::Time
        {
            run.notes.push(format!(
                "there was no time to begin all {replicas} replicas; give more --time or fewer \
                 --replicas"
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
        let (task, _) = unit;
        let snapshots = self.journal.snapshots(unit, source.is_input());
        let outcome = with_commentary(task, self.on_news, |for_news| {
            // The look of a replica has no tallies, and so could not be merged.
            let on_found = if self.replicas.is_none() { self.on_found } else { None };
            let pass_on = |run: Run| {
                let so_far = Outcome { run, replica: None };
                if let Some(on_found) = on_found {
                    on_found(unit, &so_far);
                }
                if let Some(for_news) = for_news {
                    for_news(so_far.run);
                }
            };
            let on_look: OnLook = if on_found.is_some() { Some(&pass_on) } else { for_news };
            run_with_snapshots(source, plan, Some(&snapshots), Some(spare), on_progress, on_look)
        });
        if self.replicas.is_some()
            && let Some(on_found) = self.on_found
        {
            on_found(unit, &outcome);
        }
        if outcome.run.ending.is_final() {
            self.journal.enter(unit, Entry::Done(Box::new(outcome.clone())));
        }
        outcome
    }
}

/// The time for a replica, when `rounds` of them must follow one another in the time that is `left`.
fn time_for_one(left: Duration, rounds: usize, tests: usize) -> Duration {
    let equal_part = left / rounds as u32;
    let least = LEAST_FOR_A_TEST * tests as u32;
    equal_part.max(least).min(left)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn replicas_share_the_time_but_none_gets_too_little_or_more_than_is_left() {
        let millis = Duration::from_millis;
        assert_eq!(time_for_one(millis(8000), 4, 10), millis(2000));
        assert_eq!(time_for_one(millis(8000), 1000, 10), millis(200));
        assert_eq!(time_for_one(millis(50), 1000, 10), millis(50));
    }
}
