//! How a test's state is written down. Each test lists its fields once, and that list serves to save
//! it, to restore it, and to merge the tallies of replicas.
//!
//! Checkpoints and partial results hold these entries, so their names, order and types are a format.

use anyhow::{Context, Result, ensure};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::tally::Tally;

/// What is done with the fields of a test's state as the test lists them.
pub enum StateVisitor<'a> {
    /// All of them are written to these bytes.
    Saving(&'a mut Vec<u8>),
    /// All of them are read from these bytes.
    Restoring(&'a [u8]),
    /// Only those that merge are written to these bytes.
    Tallying(&'a mut Vec<u8>),
    /// The tallies in these bytes are added to the test's own.
    Merging(&'a [u8]),
}

fn write(out: &mut Vec<u8>, name: &str, value: &impl Serialize) -> Result<()> {
    rmp_serde::encode::write(out, name)?;
    Ok(rmp_serde::encode::write_named(out, value)?)
}

fn read<T: DeserializeOwned>(bytes: &mut &[u8], name: &str) -> Result<T> {
    let found: Option<String> = rmp_serde::from_read(&mut *bytes).ok();
    ensure!(found.as_deref() == Some(name), "the saved {name} is missing");
    rmp_serde::from_read(bytes).with_context(|| format!("the saved {name} cannot be read"))
}

/// Reads a tally, which must have the size of the test's `own`.
fn read_tally<T: Tally>(bytes: &mut &[u8], name: &str, own: &T) -> Result<T> {
    let saved = read(bytes, name)?;
    ensure!(own.fits(&saved), "the saved {name} has another size");
    Ok(saved)
}

impl StateVisitor<'_> {
    /// False if the entry `name` should be read next, and an earlier release did not write it.
    pub(crate) fn has(&self, name: &str) -> bool {
        match self {
            Self::Saving(_) | Self::Tallying(_) => true,
            Self::Restoring(bytes) | Self::Merging(bytes) => {
                rmp_serde::from_read::<_, String>(*bytes).is_ok_and(|next| next == name)
            }
        }
    }

    /// What is needed only to go on.
    pub(crate) fn keep<T: Serialize + DeserializeOwned>(
        &mut self,
        name: &str,
        value: &mut T,
    ) -> Result<()> {
        match self {
            Self::Saving(out) => write(out, name, value)?,
            Self::Restoring(bytes) => *value = read(bytes, name)?,
            Self::Tallying(_) | Self::Merging(_) => {}
        }
        Ok(())
    }

    /// The same for a part of an array, whose length the parameters fix.
    pub(crate) fn keep_slice<T: Serialize + DeserializeOwned + Copy>(
        &mut self,
        name: &str,
        values: &mut [T],
    ) -> Result<()> {
        let mut copy = values.to_vec();
        self.keep(name, &mut copy)?;
        ensure!(copy.len() == values.len(), "the saved {name} has another size");
        values.copy_from_slice(&copy);
        Ok(())
    }

    /// What a verdict is made from, where that follows from what is kept. When merging, this gives
    /// a replica's.
    pub(crate) fn outcome<T: Serialize + DeserializeOwned>(
        &mut self,
        name: &str,
        own: impl FnOnce() -> T,
    ) -> Result<Option<T>> {
        match self {
            Self::Tallying(out) => write(out, name, &own()).map(|()| None),
            Self::Merging(bytes) => read(bytes, name).map(Some),
            Self::Saving(_) | Self::Restoring(_) => Ok(None),
        }
    }

    /// What is both kept and merged.
    pub(crate) fn sum<T: Tally>(&mut self, name: &str, tally: &mut T) -> Result<()> {
        match self {
            Self::Saving(out) | Self::Tallying(out) => write(out, name, tally)?,
            Self::Restoring(bytes) => *tally = read_tally(bytes, name, tally)?,
            Self::Merging(bytes) => tally.merge(&read_tally(bytes, name, tally)?),
        }
        Ok(())
    }
}
