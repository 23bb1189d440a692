//! `omit=` and `after=`, which drop some numbers after each block.

use anyhow::{Context, Result, bail, ensure};
use rngprobe_base::os::clock::Deadline;
use rngprobe_base::text::keys::Keys;
use rngprobe_base::values::feed::{Feed, Native};
use rngprobe_sdk::parse_count;

use super::filter::Discarding;
use crate::generators::scrambled;

const MOST_OMITTED: u128 = 1 << 30;

/// A jump adds up the random counts of the blocks that it passes, if they are no more than this.
const MOST_BLOCKS: u64 = 1 << 26;

/// After every `after` numbers, from `least` to `most` are dropped.
#[derive(Clone, Copy)]
pub(crate) struct Omission {
    after: u64,
    least: u64,
    most: u64,
}

impl Omission {
    pub(crate) fn from_keys(keys: &Keys) -> Result<Option<Self>> {
        let (text, after) = match (keys.text("omit"), keys.count("after", 1..=1 << 62)?) {
            (None, None) => return Ok(None),
            (Some(text), Some(after)) => (text, after),
            _ => bail!(
                "omit= and after= go together: omit=2,after=1000 drops 2 numbers after every 1000"
            ),
        };
        let (least, most) = text.split_once("..").unwrap_or((text, text));
        let [least, most] = [least, most].map(|end| parse_count(end).context("omit"));
        let (least, most) = (least?, most?);
        ensure!(
            least <= most && most <= MOST_OMITTED,
            "omit={text} must be a count up to 2^30, or a range of them such as 1..100"
        );
        Ok(Some(Self { after, least: least as u64, most: most as u64 }))
    }

    /// Returns how many numbers are dropped between two positions, unless that takes long to tell.
    fn between(self, from: u64, to: u64) -> Option<u64> {
        let (first, last) = (from / self.after, to / self.after);
        let fixed = (last - first).checked_mul(self.least)?;
        if self.least == self.most {
            return Some(fixed);
        }
        let extra = |block: u64| scrambled(block) % (self.most - self.least + 1);
        (last - first <= MOST_BLOCKS).then(|| fixed + (first..last).map(extra).sum::<u64>())
    }

    pub(crate) fn apply<T: Native>(
        self,
        feed: Box<dyn Feed<T>>,
        deadline: Deadline,
    ) -> Box<dyn Feed<T>> {
        Box::new(Omitting {
            inner: Discarding::new(feed, 0, deadline),
            omission: self,
            position: 0,
        })
    }
}

struct Omitting<T> {
    inner: Discarding<T>,
    omission: Omission,
    /// How many numbers have been kept.
    position: u64,
}

impl<T: Native> Feed<T> for Omitting<T> {
    fn read(&mut self, out: &mut [T]) -> Result<usize> {
        let left_in_block = self.omission.after - self.position % self.omission.after;
        let most = left_in_block.min(out.len() as u64) as usize;
        let count = self.inner.read(&mut out[..most])?;
        let end = self.position + count as u64;
        self.inner.drop_more(self.omission.between(self.position, end).unwrap_or(0));
        self.position = end;
        Ok(count)
    }

    fn jump(&mut self, steps: u64) -> Result<bool> {
        let Some(end) = self.position.checked_add(steps) else { return Ok(false) };
        let omitted = self.omission.between(self.position, end);
        let Some(all) = omitted.and_then(|omitted| omitted.checked_add(steps)) else {
            return Ok(false);
        };
        let has_jumped = self.inner.jump(all)?;
        if has_jumped {
            self.position = end;
        }
        Ok(has_jumped)
    }
}
