//! What a source has to say beside its numbers. The readers deep inside a stream write here.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use anyhow::Result;
use rngprobe_base::values::distribution::Distribution;

use super::doubt::Doubt;
use super::program::Program;
use super::variates::end_counts::EndCounts;

/// The notes and the counts of one opening of a source. Clones share them.
#[derive(Clone, Default)]
pub struct Remarks(Arc<Mutex<RemarkList>>);

/// What a source has had to say so far.
#[derive(Default)]
pub struct RemarkList {
    /// How the input was understood, in one line.
    pub reading: Option<String>,
    /// The notes for the report.
    pub notes: Vec<String>,
    /// The first sign that the input was meant in another way.
    pub(super) doubt: Option<Doubt>,
    /// Whether the values are the source's own, in a range that someone may have got wrong.
    pub(super) may_be_misread: bool,
    /// What the user calls the least integer, if that is negative.
    pub(super) least_value: Option<i128>,
    /// How many values the input has in a row, if it is a table.
    pub(super) row: Option<usize>,
    /// The distribution whose values the integers stand for.
    pub(super) distribution: Option<Distribution>,
    /// How many of the reals were exactly at an end of their range.
    ends: Option<EndCounts>,
    /// The program behind an `exec:` source.
    pub(super) program: Option<Program>,
}

impl Remarks {
    /// Locks the remarks, to read or to change them.
    pub fn get(&self) -> MutexGuard<'_, RemarkList> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Adds a note for the report, unless it is there already.
    pub(super) fn note(&self, note: String) {
        let notes = &mut self.get().notes;
        if !notes.contains(&note) {
            notes.push(note);
        }
    }

    /// Records a doubt about the reading, unless there is one already. It is a note too, since a run
    /// that does not fail shows no doubt.
    pub(super) fn doubt(&self, doubt: Doubt) {
        self.note(doubt.note());
        self.get().doubt.get_or_insert(doubt);
    }

    /// Records that the integers stand for the values of a `distribution`.
    pub(super) fn declare(&self, distribution: Distribution) {
        let mut list = self.get();
        list.distribution = Some(distribution);
        list.may_be_misread = false;
        if let Some(reading) = &mut list.reading {
            *reading += &format!("; {distribution}");
        }
    }

    pub(super) fn count(&self, more: EndCounts) {
        let ends = &mut self.get().ends;
        match ends {
            Some(earlier) => *earlier = earlier.plus(more),
            None => *ends = Some(more),
        }
    }

    /// Forgets what has been counted, as for numbers that another opening has counted already.
    pub fn forget_counts(&self) {
        self.get().ends = None;
    }

    /// Moves here what `other` has counted, which belongs to another opening of the same source.
    pub fn take_counts_from(&self, other: &Self) {
        let counts = other.get().ends.take();
        if let Some(counts) = counts {
            self.count(counts);
        }
    }

    /// Returns the notes so far, followed by one on what has been counted.
    pub fn all_notes(&self) -> Vec<String> {
        let list = self.get();
        let mut notes = list.notes.clone();
        if let Some(note) = list.ends.and_then(EndCounts::note) {
            notes.push(note);
        }
        notes
    }

    /// Returns an error if the program behind the stream has failed. Call this once all that is
    /// wanted has been read.
    pub fn conclude(&self) -> Result<()> {
        if let Some(program) = &mut self.get().program {
            program.check_briefly()?;
        }
        Ok(())
    }
}
