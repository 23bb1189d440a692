//! The report of a job that is still going on: the latest that is known of each of its runs.

use std::collections::BTreeMap;
use std::sync::Mutex;

use super::listener::Listener;
use crate::engine::lock;
use crate::results::{Layout, Report, Run};

/// Keeps the latest state of each run, and gives the listener a report of them all.
pub(super) struct Drafts<'a> {
    layout: Layout,
    /// None if nobody wants drafts.
    listener: Option<&'a dyn Listener>,
    /// The runs, by the numbers of their tasks.
    runs: Mutex<BTreeMap<usize, Run>>,
}

impl<'a> Drafts<'a> {
    pub(super) fn new(layout: Layout, listener: Option<&'a dyn Listener>) -> Self {
        Self { layout, listener, runs: Mutex::default() }
    }

    /// Takes the latest state of the run of a task.
    pub(super) fn note(&self, task: usize, run: &Run) {
        if self.listener.is_some() {
            lock(&self.runs).insert(task, run.clone());
        }
    }

    /// Gives the listener a report of all the runs that have been noted.
    pub(super) fn save(&self) {
        // The lock is held to the end, so that an older draft never replaces a newer one.
        let runs = lock(&self.runs);
        if let Some(listener) = self.listener {
            listener.draft(Report::new(self.layout, runs.values().cloned().collect()));
        }
    }
}
