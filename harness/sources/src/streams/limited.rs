//! A stream that ends where the next job's block begins.

use anyhow::Result;
use rngprobe_base::values::feed::{AnyFeed, Feed};

/// Returns the feed of the next `length` values of `feed`.
pub(super) fn limited(feed: AnyFeed, length: u64) -> AnyFeed {
    match feed {
        AnyFeed::U32(inner) => AnyFeed::U32(Box::new(Limited { inner, left: length })),
        AnyFeed::U64(inner) => AnyFeed::U64(Box::new(Limited { inner, left: length })),
        AnyFeed::F64(inner) => AnyFeed::F64(Box::new(Limited { inner, left: length })),
    }
}

struct Limited<T> {
    inner: Box<dyn Feed<T>>,
    left: u64,
}

impl<T> Feed<T> for Limited<T> {
    fn read(&mut self, out: &mut [T]) -> Result<usize> {
        if self.left == 0 {
            return Ok(0);
        }
        let most = self.left.min(out.len() as u64) as usize;
        let count = self.inner.read(&mut out[..most])?;
        self.left -= count as u64;
        Ok(count)
    }
}
