//! Filling blocks from a stream, until it ends, breaks or runs out of time.

use std::time::Instant;

use anyhow::{Error, Result};

use crate::battery::Numbers;
use crate::source::{Stream, is_out_of_time};

/// Fewer numbers than this are quicker drawn than jumped over.
pub const LEAST_JUMP: u64 = 1 << 12;

#[derive(Default)]
pub struct Block {
    /// Of its first word, in the stream.
    pub position: u64,
    buffer: Vec<u32>,
    /// Where the words begin: on a cache line, so that no vector load spans two.
    start: usize,
    size: usize,
    filled: usize,
    /// One for each word, or none if no test has asked for them.
    bits: Vec<u64>,
}

impl Block {
    pub fn new(size: usize) -> Self {
        let buffer = vec![0; size + 16];
        Self {
            position: 0,
            start: buffer.as_ptr().align_offset(64).min(16),
            buffer,
            size,
            filled: 0,
            bits: Vec::new(),
        }
    }

    fn words(&self) -> &[u32] {
        &self.buffer[self.start..][..self.filled]
    }

    pub fn numbers(&self) -> Numbers<'_> {
        Numbers { words: self.words(), bits: &self.bits }
    }

    /// Blocks end at round positions, as the turns of a test's parts do.
    pub fn end_from(&self, position: u64) -> u64 {
        position.saturating_add(self.size as u64 - position % self.size as u64)
    }
}

pub enum Halt {
    Ended,
    OutOfTime,
    Broken(Error),
}

pub struct Reader<'a> {
    stream: &'a mut dyn Stream,
    position: u64,
    deadline: Option<Instant>,
    halt: Option<Halt>,
    last_word: u32,
    repeats: u64,
}

impl<'a> Reader<'a> {
    pub fn new(stream: &'a mut dyn Stream, deadline: Option<Instant>) -> Self {
        Self { stream, position: 0, deadline, halt: None, last_word: 0, repeats: 0 }
    }

    /// Reads on towards `until`, and jumps to `from` first if the source can. What came before a
    /// halt is kept.
    pub fn fill(&mut self, block: &mut Block, from: u64, until: u64, with_bits: bool) {
        block.filled = 0;
        block.bits.clear();
        let filled = self.try_fill(block, from, until, with_bits);
        self.halt = filled.unwrap_or_else(|error| {
            Some(if is_out_of_time(&error) { Halt::OutOfTime } else { Halt::Broken(error) })
        });
        self.position += block.filled as u64;
        if let Some(&last) = block.words().last() {
            let repeats = block.words().iter().rev().take_while(|&&word| word == last).count();
            let goes_on = repeats == block.filled && last == self.last_word;
            self.repeats = repeats as u64 + if goes_on { self.repeats } else { 0 };
            self.last_word = last;
        }
    }

    fn try_fill(
        &mut self,
        block: &mut Block,
        from: u64,
        until: u64,
        with_bits: bool,
    ) -> Result<Option<Halt>> {
        let gap = from - self.position;
        if gap >= LEAST_JUMP && self.stream.jump(gap)? {
            self.position = from;
        }
        block.position = self.position;
        let wanted = (until.min(block.end_from(self.position)) - self.position) as usize;
        while block.filled < wanted {
            if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
                return Ok(Some(Halt::OutOfTime));
            }
            let words = &mut block.buffer[block.start..][block.filled..wanted];
            match self.stream.read_numbers(words, with_bits.then_some(&mut block.bits))? {
                0 => return Ok(Some(Halt::Ended)),
                count => block.filled += count,
            }
        }
        Ok(None)
    }

    /// How many numbers have been read or jumped over.
    pub fn position(&self) -> u64 {
        self.position
    }

    pub fn has_halted(&self) -> bool {
        self.halt.is_some()
    }

    pub fn take_halt(&mut self) -> Option<Halt> {
        self.halt.take()
    }

    /// How many of the latest words are all the same.
    pub fn repeats(&self) -> u64 {
        self.repeats
    }
}
