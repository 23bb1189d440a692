//! What has been done so far, and saving that at intervals.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;
use std::sync::{Mutex, MutexGuard};
use std::time::{Duration, Instant};

use anyhow::Result;
use serde::{Deserialize, Serialize};

use crate::engine::{Outcome, Snapshot, SnapshotStore, lock};

/// A task's number, and one of its replicas.
pub type Unit = (usize, u64);

pub fn units_of(task: usize) -> RangeInclusive<Unit> {
    (task, 0)..=(task, u64::MAX)
}

#[derive(Clone, Serialize, Deserialize)]
pub enum Entry {
    Partway(Box<Snapshot>),
    Done(Box<Outcome>),
}

pub type Entries = BTreeMap<Unit, Entry>;

/// Saves the entries, and is told whether nothing is left to do.
pub type Sink = Box<dyn Fn(&Entries, bool) -> Result<()> + Send + Sync>;

/// Unless the user says, saves come this far apart once the run is twice as old.
const LONGEST_INTERVAL: Duration = Duration::from_secs(60);

pub struct Journal {
    state: Mutex<State>,
    sink: Option<Sink>,
    interval: Option<Duration>,
    began: Instant,
    /// Whether files and pipes go on with new numbers, instead of starting again.
    has_fresh_input: bool,
}

struct State {
    entries: Entries,
    due: Instant,
    /// Those entered since this journal was made, and whether the latest is not yet saved.
    changed: BTreeSet<Unit>,
    is_unsaved: bool,
}

impl Journal {
    pub fn new(
        entries: Entries,
        sink: Option<Sink>,
        interval: Option<Duration>,
        has_fresh_input: bool,
    ) -> Self {
        let began = Instant::now();
        let journal = Self {
            state: Mutex::new(State {
                entries,
                due: began,
                changed: BTreeSet::new(),
                is_unsaved: false,
            }),
            sink,
            interval,
            began,
            has_fresh_input,
        };
        journal.state().due = journal.next_due(Duration::ZERO);
        journal
    }

    /// One that is never saved.
    pub fn of(entries: Entries) -> Self {
        Self::new(entries, None, None, false)
    }

    /// For a copy of this process that works on one task, and saves through `sink` if this one saves.
    pub fn of_one_task(&self, task: usize, sink: Sink) -> Self {
        let state = self.state();
        let entries = state.entries.range(units_of(task));
        let entries = entries.map(|(unit, entry)| (*unit, entry.clone())).collect();
        let sink = self.sink.is_some().then_some(sink);
        Self { began: self.began, ..Self::new(entries, sink, self.interval, self.has_fresh_input) }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        lock(&self.state)
    }

    /// Soon at first, so that a short run has something to resume, but saving takes a tenth of the
    /// time at most.
    fn next_due(&self, cost: Duration) -> Instant {
        let usual = (self.began.elapsed() / 2)
            .clamp(Duration::from_millis(100), LONGEST_INTERVAL)
            .max(10 * cost);
        Instant::now() + self.interval.unwrap_or(usual).min(Duration::from_secs(1 << 30))
    }

    pub fn is_done(&self, unit: Unit) -> bool {
        matches!(self.state().entries.get(&unit), Some(Entry::Done(_)))
    }

    pub fn done(&self, unit: Unit) -> Option<Outcome> {
        match self.state().entries.get(&unit)? {
            Entry::Done(outcome) => Some((**outcome).clone()),
            Entry::Partway(_) => None,
        }
    }

    pub fn enter(&self, unit: Unit, entry: Entry) {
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

    /// The work goes on after a failure, since the disk may be free again later. A cause that lasts
    /// ends up in `close`.
    fn save(&self, state: &mut State) {
        let began = Instant::now();
        state.is_unsaved = self.sink.iter().any(|sink| sink(&state.entries, false).is_err());
        state.due = self.next_due(began.elapsed());
    }

    /// What a copy of this process has entered for a task, to carry it back.
    pub fn changes(&self, task: usize) -> Entries {
        let state = self.state();
        let units = state.changed.range(units_of(task));
        units.filter_map(|unit| Some((*unit, state.entries.get(unit)?.clone()))).collect()
    }

    pub fn adopt(&self, entries: Entries) {
        let mut state = self.state();
        state.is_unsaved |= !entries.is_empty();
        state.entries.extend(entries);
    }

    pub fn adopt_and_save(&self, entries: Entries) {
        self.adopt(entries);
        self.save(&mut self.state());
    }

    pub fn close(&self, is_finished: bool) -> Result<()> {
        let state = self.state();
        self.sink
            .iter()
            .filter(|_| state.is_unsaved || is_finished)
            .try_for_each(|sink| sink(&state.entries, is_finished))
    }

    pub fn snapshots(&self, unit: Unit, is_input: bool) -> impl SnapshotStore {
        UnitSnapshots { journal: self, unit, is_fresh: is_input && self.has_fresh_input }
    }
}

struct UnitSnapshots<'a> {
    journal: &'a Journal,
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

    fn due(&self) -> Option<Instant> {
        self.journal.sink.as_ref().map(|_| self.journal.state().due)
    }

    fn keep(&self, snapshot: Snapshot) {
        self.journal.enter(self.unit, Entry::Partway(snapshot.into()));
    }
}
