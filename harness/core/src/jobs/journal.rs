//! What has been done so far, and saving that at intervals.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;
use std::sync::{Mutex, MutexGuard};
use std::time::{Duration, Instant};

use anyhow::Result;
use serde::{Deserialize, Serialize};

use crate::engine::{Outcome, Snapshot, SnapshotStore, lock};

/// The number of a task, and that of one of its replicas. A task that is not split has replica 0.
pub(crate) type Unit = (usize, u64);

/// All the units that a task can have, as a range of keys.
pub(super) fn units_of(task: usize) -> RangeInclusive<Unit> {
    (task, 0)..=(task, u64::MAX)
}

/// How far one unit has got.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) enum Entry {
    Partway(Box<Snapshot>),
    Done(Box<Outcome>),
}

pub(crate) type Entries = BTreeMap<Unit, Entry>;

/// A function that saves the entries. Its second argument says whether nothing is left to do.
pub(super) type Sink<'a> = Box<dyn Fn(&Entries, bool) -> Result<()> + Send + Sync + 'a>;

/// The limits on the time between saves, unless the user sets that time.
const SHORTEST_INTERVAL: Duration = Duration::from_millis(100);
const LONGEST_INTERVAL: Duration = Duration::from_secs(60);

/// A longer interval than this could overflow the clock.
const FOR_EVER: Duration = Duration::from_secs(1 << 30);

/// The record of the units that are done, and of how far the others have got.
pub(crate) struct Journal<'a> {
    state: Mutex<State>,
    /// None if the job has no checkpoint.
    sink: Option<Sink<'a>>,
    /// The time between saves, if the user set one.
    interval: Option<Duration>,
    began: Instant,
    /// Whether files and pipes go on with new numbers, instead of starting again.
    has_fresh_input: bool,
}

struct State {
    entries: Entries,
    /// When the next save is due.
    due: Instant,
    /// The units that have been entered since this journal was made.
    changed: BTreeSet<Unit>,
    /// Whether an entry is newer than the last save that succeeded.
    is_unsaved: bool,
}

impl<'a> Journal<'a> {
    pub(crate) fn new(
        entries: Entries,
        sink: Option<Sink<'a>>,
        interval: Option<Duration>,
        has_fresh_input: bool,
    ) -> Self {
        let began = Instant::now();
        let due = began + time_to_next_save(interval, Duration::ZERO, Duration::ZERO);
        let state = State { entries, due, changed: BTreeSet::new(), is_unsaved: false };
        Self { state: Mutex::new(state), sink, interval, began, has_fresh_input }
    }

    /// A journal that is never saved.
    pub(crate) fn of(entries: Entries) -> Self {
        Self::new(entries, None, None, false)
    }

    /// The journal for a copy of this process that works on one task. If this journal is saved, that
    /// one is saved through `sink`.
    pub(crate) fn of_one_task(&self, task: usize, sink: Sink<'a>) -> Self {
        let mut entries = Entries::new();
        for (&unit, entry) in self.state().entries.range(units_of(task)) {
            entries.insert(unit, entry.clone());
        }
        let sink = if self.sink.is_some() { Some(sink) } else { None };
        Self { began: self.began, ..Self::new(entries, sink, self.interval, self.has_fresh_input) }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        lock(&self.state)
    }

    pub(crate) fn is_done(&self, unit: Unit) -> bool {
        matches!(self.state().entries.get(&unit), Some(Entry::Done(_)))
    }

    /// The outcome of a unit, if it is done.
    pub(crate) fn done(&self, unit: Unit) -> Option<Outcome> {
        match self.state().entries.get(&unit)? {
            Entry::Done(outcome) => Some((**outcome).clone()),
            Entry::Partway(_) => None,
        }
    }

    /// The outcome of each unit that is done.
    pub(crate) fn all_done(&self) -> Vec<(Unit, Outcome)> {
        let units: Vec<Unit> = self.state().entries.keys().copied().collect();
        units.into_iter().filter_map(|unit| Some((unit, self.done(unit)?))).collect()
    }

    /// How many numbers a unit had read at its snapshot, or 0 if it has none.
    pub(crate) fn position(&self, unit: Unit) -> u64 {
        match self.state().entries.get(&unit) {
            Some(Entry::Partway(snapshot)) => snapshot.position(),
            _ => 0,
        }
    }

    /// The units of a task that have a snapshot.
    pub(crate) fn partway(&self, task: usize) -> Vec<Unit> {
        let mut units = Vec::new();
        for (&unit, entry) in self.state().entries.range(units_of(task)) {
            if let Entry::Partway(_) = entry {
                units.push(unit);
            }
        }
        units
    }

    /// Records how far a unit has got, and saves the journal if that is due.
    pub(crate) fn enter(&self, unit: Unit, entry: Entry) {
        if self.sink.is_none() {
            return;
        }
        let mut state = self.state();
        state.entries.insert(unit, entry);
        state.changed.insert(unit);
        state.is_unsaved = true;
        if Instant::now() >= state.due {
            self.save(&mut state);
        }
    }

    /// The work goes on after a save has failed, since the disk may be free again later. A cause
    /// that lasts is reported by [`Self::close`].
    fn save(&self, state: &mut State) {
        let Some(sink) = &self.sink else { return };
        let save_began = Instant::now();
        state.is_unsaved = sink(&state.entries, false).is_err();
        let wait = time_to_next_save(self.interval, self.began.elapsed(), save_began.elapsed());
        state.due = Instant::now() + wait;
    }

    /// What has been entered for a task, for a copy of this process to carry back.
    pub(crate) fn changes(&self, task: usize) -> Entries {
        let state = self.state();
        let mut changes = Entries::new();
        for unit in state.changed.range(units_of(task)) {
            if let Some(entry) = state.entries.get(unit) {
                changes.insert(*unit, entry.clone());
            }
        }
        changes
    }

    /// Takes over the entries that a copy of this process has made.
    pub(crate) fn adopt(&self, entries: Entries) {
        let mut state = self.state();
        if !entries.is_empty() {
            state.is_unsaved = true;
        }
        state.entries.extend(entries);
    }

    pub(crate) fn adopt_and_save(&self, entries: Entries) {
        self.adopt(entries);
        self.save(&mut self.state());
    }

    /// Saves for the last time, if there is anything new to save.
    pub(crate) fn close(&self, is_finished: bool) -> Result<()> {
        let state = self.state();
        match &self.sink {
            Some(sink) if state.is_unsaved || is_finished => sink(&state.entries, is_finished),
            _ => Ok(()),
        }
    }

    /// The store in which the engine keeps the snapshots of one unit. `is_input` says whether the
    /// unit's source is a file, a pipe or a program.
    pub(crate) fn snapshots(&self, unit: Unit, is_input: bool) -> impl SnapshotStore {
        UnitSnapshots { journal: self, unit, is_fresh: is_input && self.has_fresh_input }
    }
}

/// Saves come soon at first, so that a short run has something to resume, but take a tenth of the
/// time at most. `age` is that of the run, and `cost` is how long the last save took.
fn time_to_next_save(interval: Option<Duration>, age: Duration, cost: Duration) -> Duration {
    let usual = (age / 2).clamp(SHORTEST_INTERVAL, LONGEST_INTERVAL).max(10 * cost);
    interval.unwrap_or(usual).min(FOR_EVER)
}

struct UnitSnapshots<'a> {
    journal: &'a Journal<'a>,
    unit: Unit,
    is_fresh: bool,
}

impl SnapshotStore for UnitSnapshots<'_> {
    fn earlier(&self) -> Option<(Snapshot, bool)> {
        match self.journal.state().entries.get(&self.unit)? {
            Entry::Partway(snapshot) => Some(((**snapshot).clone(), self.is_fresh)),
            Entry::Done(_) => None,
        }
    }

    fn has_earlier(&self) -> bool {
        matches!(self.journal.state().entries.get(&self.unit), Some(Entry::Partway(_)))
    }

    fn due(&self) -> Option<Instant> {
        if self.journal.sink.is_some() { Some(self.journal.state().due) } else { None }
    }

    fn keep(&self, snapshot: Snapshot) {
        self.journal.enter(self.unit, Entry::Partway(Box::new(snapshot)));
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::AtomicBool;
    use std::sync::atomic::Ordering::Relaxed;

    use anyhow::ensure;

    use super::*;
    use crate::results::Run;

    fn done() -> Entry {
        Entry::Done(Box::new(Outcome { run: Run::new("r250", "r250", 1), replica: None }))
    }

    #[test]
    fn saves_grow_rarer_with_age_and_cost_unless_the_user_sets_their_interval() {
        let millis = Duration::from_millis;
        for (interval, age, cost, expected) in [
            (None, 0, 0, 100),
            (None, 10_000, 0, 5000),
            (None, 3_600_000, 0, 60_000),
            (None, 3_600_000, 20_000, 200_000),
            (Some(millis(7)), 3_600_000, 20_000, 7),
        ] {
            assert_eq!(time_to_next_save(interval, millis(age), millis(cost)), millis(expected));
        }
    }

    #[test]
    fn a_save_that_failed_is_made_again_at_the_end() {
        let is_disk_full = AtomicBool::new(true);
        let saves = Mutex::new(Vec::new());
        let sink = |entries: &Entries, is_finished| {
            ensure!(!is_disk_full.load(Relaxed), "the disk is full");
            lock(&saves).push((entries.len(), is_finished));
            Ok(())
        };
        let journal =
            Journal::new(Entries::new(), Some(Box::new(sink)), Some(Duration::ZERO), false);
        journal.enter((0, 0), done());
        assert_eq!(journal.close(false).unwrap_err().to_string(), "the disk is full");
        is_disk_full.store(false, Relaxed);
        journal.close(false).unwrap();
        assert_eq!(*lock(&saves), [(1, false)]);
    }

    #[test]
    fn a_copy_starts_with_its_own_task_and_carries_back_only_what_is_new() {
        let earlier = Entries::from([((0, 0), done()), ((1, 0), done())]);
        let journal = Journal::new(earlier, Some(Box::new(|_, _| Ok(()))), None, false);
        let copy = journal.of_one_task(1, Box::new(|_, _| Ok(())));
        assert_eq!([copy.is_done((0, 0)), copy.is_done((1, 0))], [false, true]);
        copy.enter((1, 1), done());
        let changes = copy.changes(1);
        assert_eq!(changes.keys().collect::<Vec<_>>(), [&(1, 1)]);
        journal.adopt(changes);
        assert!(journal.is_done((1, 1)));
    }
}
