//! The report of a job that is still going on: the latest that is known of each of its runs.

use std::collections::BTreeMap;
use std::sync::Mutex;

use super::observer::Observer;
use crate::engine::lock;
use crate::results::{Layout, Report, Run};

pub struct Drafts<'a> {
    layout: Layout,
    /// None if nobody wants them.
    observer: Option<&'a dyn Observer>,
    /// By the numbers of their tasks.
    runs: Mutex<BTreeMap<usize, Run>>,
}

impl<'a> Drafts<'a> {
    pub fn new(layout: Layout, observer: Option<&'a dyn Observer>) -> Self {
        Self { layout, observer, runs: Mutex::default() }
    }

    pub fn note(&self, task: usize, run: &Run) {
        if self.observer.is_some() {
            lock(&self.runs).insert(task, run.clone());
        }
    }

    pub fn save(&self) {
        // The lock is held to the end, so that an older draft never replaces a newer one.
        let runs = lock(&self.runs);
        if let Some(observer) = self.observer {
            observer.draft(Report::new(self.layout, runs.values().cloned().collect()));
        }
    }
}
