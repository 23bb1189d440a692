//! What a source has to say beside its numbers. The readers deep inside a stream write here.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use anyhow::Result;

use super::program::Program;
use super::variates::end_counts::EndCounts;

#[derive(Clone, Default)]
pub struct Remarks(Arc<Mutex<RemarkList>>);

#[derive(Default)]
pub struct RemarkList {
    /// How the input was understood, in one line.
    pub reading: Option<String>,
    pub notes: Vec<String>,
    ends: Option<EndCounts>,
    pub(super) program: Option<Program>,
}

impl Remarks {
    pub fn get(&self) -> MutexGuard<'_, RemarkList> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn note(&self, note: String) {
        let notes = &mut self.get().notes;
        if !notes.contains(&note) {
            notes.push(note);
        }
    }

    pub(super) fn count(&self, more: EndCounts) {
        let ends = &mut self.get().ends;
        *ends = Some(ends.map_or(more, |earlier| earlier.plus(more)));
    }

    pub fn forget_counts(&self) {
        self.get().ends = None;
    }

    /// `other` belongs to another opening of the same source.
    pub fn take_counts_from(&self, other: &Self) {
        let counts = other.get().ends.take();
        counts.into_iter().for_each(|counts| self.count(counts));
    }

    /// Those so far, with what has been counted.
    pub fn all_notes(&self) -> Vec<String> {
        let list = self.get();
        list.notes.iter().cloned().chain(list.ends.and_then(EndCounts::note)).collect()
    }

    /// Once all that is wanted has been read: an error if the program behind the stream has failed.
    pub fn conclude(&self) -> Result<()> {
        Ok(self.get().program.as_mut().map_or(Ok(()), Program::check_briefly)?)
    }
}
