//! A test's state or tallies as bytes.

use anyhow::Result;
use serde::{Deserialize, Serialize};

use super::test::Test;
use super::visitor::StateVisitor;

/// The entries of one test.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(transparent)]
pub struct SavedState(#[serde(with = "serde_bytes")] Vec<u8>);

impl SavedState {
    /// Saves all that the test needs to go on.
    pub fn state_of(test: &mut dyn Test) -> Result<Self> {
        let mut saved = Self::default();
        test.visit_state(&mut StateVisitor::Saving(&mut saved.0)).map(|()| saved)
    }

    /// Saves the tallies of a replica. It returns None if they do not add up, as for a search.
    pub fn tallies_of(test: &mut dyn Test) -> Result<Option<Self>> {
        let mut saved = Self::default();
        test.visit_state(&mut StateVisitor::Tallying(&mut saved.0))?;
        Ok(Some(saved).filter(|saved| !saved.0.is_empty()))
    }

    /// Puts this state into a test that has just been started.
    pub fn restore(&self, test: &mut dyn Test) -> Result<()> {
        test.visit_state(&mut StateVisitor::Restoring(&self.0))
    }

    /// Adds these tallies to a test that has read no numbers, and can afterwards only be judged.
    pub fn merge_into(&self, test: &mut dyn Test) -> Result<()> {
        test.visit_state(&mut StateVisitor::Merging(&self.0))
    }
}
