//! A stretch of the stream in memory, and the pool that bounds how many there are.

use anyhow::Result;
use rngprobe_battery::Numbers;
use rngprobe_sources::Stream;

/// The number of words in a block. So many fit in a core's second-level cache, and hold a turn of
/// any test's part.
const WORDS: usize = 1 << 17;

/// Returns the end of the block that holds `position`. Blocks end at round positions, as the turns
/// of a test's parts do.
pub(super) fn end_of_block(position: u64) -> u64 {
    position.saturating_add(WORDS as u64 - position % WORDS as u64)
}

/// Consecutive numbers of the stream, which one thread fills and the tests then share.
pub(super) struct Block {
    /// The position in the stream of the block's first word.
    pub position: u64,
    buffer: Vec<u32>,
    /// Where in `buffer` the words begin. That is on a cache line, so that no vector load spans
    /// two.
    start: usize,
    filled: usize,
    /// The source's own bits for each word. This is empty if no test has asked for them.
    bits: Vec<u64>,
}

impl Block {
    fn new() -> Self {
        let buffer = vec![0; WORDS + 16];
        let start = buffer.as_ptr().align_offset(64).min(16);
        Self { position: 0, start, buffer, filled: 0, bits: Vec::new() }
    }

    pub(super) fn numbers(&self) -> Numbers<'_> {
        Numbers { words: &self.buffer[self.start..][..self.filled], bits: &self.bits }
    }

    /// Returns the position after the block's last word.
    pub(super) fn end(&self) -> u64 {
        self.position + self.filled as u64
    }

    /// Draws the memory up to position `until` back from the core that read it last. One sweep does
    /// that sooner than a source's short stores, and keeps the wait out of the source's speed.
    pub(super) fn reclaim(&mut self, until: u64) {
        self.buffer[self.start..][..(until - self.position) as usize].fill(0);
    }

    /// Adds some numbers on the way to position `until`, and says how many. 0 means that the input
    /// has ended.
    pub(super) fn read(
        &mut self,
        stream: &mut (impl Stream + ?Sized),
        until: u64,
        with_bits: bool,
    ) -> Result<usize> {
        let length = (until - self.position) as usize;
        let words = &mut self.buffer[self.start..][self.filled..length];
        let bits = if with_bits { Some(&mut self.bits) } else { None };
        let count = stream.read_numbers(words, bits)?;
        self.filled += count;
        Ok(count)
    }
}

/// Hands out a limited number of blocks, and uses them again.
#[derive(Default)]
pub(super) struct BlockPool {
    /// The blocks that are not in use. The latest is on top, as it is the most likely to be in a
    /// cache.
    free: Vec<Block>,
    in_use: usize,
    limit: usize,
}

impl BlockPool {
    /// Sets the limit for so many `threads`. Several threads need slack, within the cache that they
    /// share.
    pub(super) fn size_for(&mut self, threads: usize) {
        self.limit = if threads == 1 { 1 } else { (8 * threads).min(64) };
    }

    pub(super) fn has_room(&self) -> bool {
        self.in_use < self.limit
    }

    /// Returns an empty block, which counts as in use until it is given back.
    pub(super) fn take(&mut self) -> Block {
        self.in_use += 1;
        self.free.pop().unwrap_or_else(Block::new)
    }

    pub(super) fn give_back(&mut self, mut block: Block) {
        block.filled = 0;
        block.bits.clear();
        self.in_use -= 1;
        self.free.push(block);
    }
}
