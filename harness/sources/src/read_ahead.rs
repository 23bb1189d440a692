//! A feed whose first values can be looked at before they are read.

use anyhow::{Error, Result};
use rngprobe_base::values::feed::{Feed, Native, read_fully};

/// The most values that are asked for in one call, so that a slow plugin does not look stalled.
const MOST_AT_ONCE: usize = 1 << 16;

/// A feed that first delivers the values which it has read ahead, and then the rest.
pub(crate) struct ReadAhead<T> {
    inner: Box<dyn Feed<T>>,
    values: Vec<T>,
    delivered: usize,
    /// An error that is held back until the good values before it have been delivered.
    error: Option<Error>,
}

impl<T: Native> ReadAhead<T> {
    /// Reads `most` values, or as many as come before the end or an error.
    pub(crate) fn new(inner: Box<dyn Feed<T>>, most: usize) -> Self {
        let mut ahead = Self { inner, values: Vec::new(), delivered: 0, error: None };
        ahead.read_more(most);
        ahead
    }

    /// Reads `count` values more, and says whether there were as many.
    pub(crate) fn read_more(&mut self, count: usize) -> bool {
        if self.error.is_some() {
            return false;
        }
        let held = self.values.len();
        self.values.resize(held + count, T::zeroed());
        let (filled, result) = read_fully(&mut self.values[held..], |out| {
            let most = out.len().min(MOST_AT_ONCE);
            self.inner.read(&mut out[..most])
        });
        self.values.truncate(held + filled);
        self.error = result.err();
        filled == count
    }

    /// Returns all the values that were read ahead, or the error that stopped the reading.
    pub(crate) fn into_values(self) -> Result<Vec<T>> {
        match self.error {
            Some(error) => Err(error),
            None => Ok(self.values),
        }
    }

    /// Returns the values that have been read ahead and not yet delivered.
    pub(crate) fn values(&self) -> &[T] {
        &self.values[self.delivered..]
    }
}

impl<T: Native> Feed<T> for ReadAhead<T> {
    fn read(&mut self, out: &mut [T]) -> Result<usize> {
        let count = self.values().len().min(out.len());
        if count == 0 {
            self.values = Vec::new();
            self.delivered = 0;
            return match self.error.take() {
                Some(error) => Err(error),
                None => self.inner.read(out),
            };
        }
        out[..count].copy_from_slice(&self.values()[..count]);
        self.delivered += count;
        Ok(count)
    }

    fn has_read_ahead(&self) -> bool {
        !self.values().is_empty()
    }

    fn jump(&mut self, steps: u64) -> Result<bool> {
        let held = (self.values().len() as u64).min(steps);
        // A jump of 0 steps asks whether the source can jump.
        let is_within = steps > 0 && held == steps;
        let jumped = is_within || (self.error.is_none() && self.inner.jump(steps - held)?);
        if jumped {
            self.delivered += held as usize;
        }
        Ok(jumped)
    }

    fn save(&mut self) -> Result<Option<Vec<u8>>> {
        if self.values().is_empty() && self.error.is_none() { self.inner.save() } else { Ok(None) }
    }

    fn restore(&mut self, state: &[u8]) -> Result<bool> {
        let is_restored = self.inner.restore(state)?;
        if is_restored {
            self.delivered = self.values.len();
        }
        Ok(is_restored)
    }
}
