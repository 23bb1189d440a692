//! The report of a job that is still going on: the latest that is known of each of its runs.

use std::collections::BTreeMap;
use std::sync::Mutex;
use std::time::Instant;

use super::job::Choice;
use super::listener::Listener;
use crate::engine::lock;
use crate::results::repeats::folded;
use crate::results::{Layout, Report, Run};

/// With no more runs than this, a draft is cheap enough to make whenever there is news.
const FEW_RUNS: usize = 16;

/// Keeps the latest state of each run, and gives the listener a report of them all.
pub(crate) struct Drafts<'a> {
    layout: Layout,
    choice: &'a Choice,
    /// None if nobody wants drafts.
    listener: Option<&'a dyn Listener>,
    state: Mutex<State>,
}

struct State {
    /// The runs, by the numbers of their sources and of their seeds.
    runs: BTreeMap<(usize, u64), Run>,
    /// Until then a draft of many runs would take too much of the time.
    next_due: Instant,
}

impl State {
    /// A run for each source.
    fn folded(&self) -> Vec<Run> {
        let all: Vec<(&(usize, u64), &Run)> = self.runs.iter().collect();
        let mut runs = Vec::new();
        for own in all.chunk_by(|((one, _), _), ((other, _), _)| one == other) {
            runs.extend(folded(own.iter().map(|&(_, run)| run)));
        }
        runs
    }
}

impl<'a> Drafts<'a> {
    pub(crate) fn new(
        layout: Layout,
        choice: &'a Choice,
        listener: Option<&'a dyn Listener>,
    ) -> Self {
        let state = Mutex::new(State { runs: BTreeMap::new(), next_due: Instant::now() });
        Self { layout, choice, listener, state }
    }

    /// Takes the latest state of the run of a source with one of its seeds.
    pub(crate) fn note(&self, source: usize, seed: u64, run: Run) {
        lock(&self.state).runs.insert((source, seed), run);
    }

    fn report_of(&self, state: &State) -> Report {
        let mut report = Report::new(self.layout, state.folded());
        report.swept = self.choice.swept.clone();
        report.is_race = self.choice.is_race;
        report
    }

    /// Returns the report of all the runs that have been noted, with one for each source.
    pub(crate) fn report(&self) -> Report {
        self.report_of(&lock(&self.state))
    }

    /// Gives the listener that report.
    pub(crate) fn save(&self) {
        let Some(listener) = self.listener else { return };
        // The lock is held to the end, so that an older draft never replaces a newer one.
        let mut state = lock(&self.state);
        let began = Instant::now();
        if state.runs.len() <= FEW_RUNS || began >= state.next_due {
            listener.draft(self.report_of(&state));
            state.next_due = Instant::now() + 30 * began.elapsed();
        }
    }
}
