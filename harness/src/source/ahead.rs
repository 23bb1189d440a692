//! A feed whose first values can be looked at before they are read.

use anyhow::{Error, Result};

use crate::feed::{Feed, Native};

pub struct Ahead<T> {
    inner: Box<dyn Feed<T>>,
    values: Vec<T>,
    delivered: usize,
    /// Held back until the good values before it have been delivered.
    error: Option<Error>,
}

impl<T: Native> Ahead<T> {
    /// Reads `most` values, or as many as come before the end or an error.
    pub fn new(mut inner: Box<dyn Feed<T>>, most: usize) -> Self {
        let (mut values, mut filled, mut error) = (vec![T::zeroed(); most], 0, None);
        while filled < most && error.is_none() {
            match inner.read(&mut values[filled..]) {
                Ok(0) => break,
                Ok(count) => filled += count,
                Err(cause) => error = Some(cause),
            }
        }
        values.truncate(filled);
        Self { inner, values, delivered: 0, error }
    }

    pub fn into_values(self) -> Result<Vec<T>> {
        self.error.map_or(Ok(self.values), Err)
    }

    /// Those not yet delivered.
    pub fn values(&self) -> &[T] {
        &self.values[self.delivered..]
    }
}

impl<T: Native> Feed<T> for Ahead<T> {
    fn read(&mut self, out: &mut [T]) -> Result<usize> {
        let count = self.values().len().min(out.len());
        if count == 0 {
            return self.error.take().map_or_else(|| self.inner.read(out), Err);
        }
        out[..count].copy_from_slice(&self.values()[..count]);
        self.delivered += count;
        Ok(count)
    }

    fn jump(&mut self, steps: u64) -> Result<bool> {
        let held = (self.values().len() as u64).min(steps);
        let jumped = held == steps || self.error.is_none() && self.inner.jump(steps - held)?;
        self.delivered += if jumped { held as usize } else { 0 };
        Ok(jumped)
    }

    fn save(&mut self) -> Result<Option<Vec<u8>>> {
        if self.values().is_empty() && self.error.is_none() { self.inner.save() } else { Ok(None) }
    }

    fn restore(&mut self, state: &[u8]) -> Result<bool> {
        Ok(self.inner.restore(state)?.then(|| self.delivered = self.values.len()).is_some())
    }
}
