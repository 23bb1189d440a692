//! The leading bits of a stream, as a source of their own.

use anyhow::Result;
use rngprobe_base::values::feed::Feed;

use super::filter::PIECE;

/// Reads words as `read` does for a feed, or passes over them as `jump` does.
pub(crate) trait WordSupply: Send {
    fn read_words(&mut self, words: &mut [u32]) -> Result<usize>;

    fn jump_words(&mut self, steps: u64) -> Result<bool>;
}

/// A feed of the leading bits of some words that were kept, and then of those that a stream has left.
pub(crate) struct LeadingBits<'a> {
    pub kept: std::vec::IntoIter<u32>,
    pub rest: &'a mut dyn WordSupply,
    pub width: u32,
}

impl Feed<u32> for LeadingBits<'_> {
    fn read(&mut self, out: &mut [u32]) -> Result<usize> {
        let most = out.len().min(PIECE);
        let mut count = 0;
        for (word, kept) in out[..most].iter_mut().zip(&mut self.kept) {
            *word = kept;
            count += 1;
        }
        if count == 0 {
            count = self.rest.read_words(&mut out[..most])?;
        }
        for word in &mut out[..count] {
            *word >>= 32 - self.width;
        }
        Ok(count)
    }

    fn jump(&mut self, steps: u64) -> Result<bool> {
        if self.kept.len() > 0 { Ok(false) } else { self.rest.jump_words(steps) }
    }
}
