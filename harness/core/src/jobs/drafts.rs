//! The report of a job that is still going on: the latest that is known of each of its runs.

use std::collections::BTreeMap;
use std::sync::Mutex;

use super::observer::Observer;
use crate::engine::lock;
use crate::results::{Layout, Report, Run};

/// Keeps the latest state of each run, and gives the observer a report of them all.
pub struct Drafts<'a> {
    layout: Layout,
    /// None if nobody wants drafts.
    observer: Option<&'a dyn Observer>,
    /// The runs, by the numbers of their tasks.
    runs: Mutex<BTreeMap<usize, Run>>,
}

impl<'a> Drafts<'a> {
    pub fn new(layout: Layout, observer: Option<&'a dyn Observer>) -> Self {
        Self { layout, observer, runs: Mutex::default() }
    }

    /// Takes the latest state of the run of a task.
    pub fn note(&self, task: usize, run: &Run) {
        if self.observer.is_some() {
            lock(&self.runs).insert(task, run.clone());
        }
    }

    /// Gives the observer a report of all the runs that have been noted.
    pub fn save(&self) {
        // The lock is held to the end, so that an older draft never replaces a newer one.
        let runs = lock(&self.runs);
        if let Some(observer) = self.observer {
            observer.draft(Report::new(self.layout, runs.values().cloned().collect()));
        }
    }
}
