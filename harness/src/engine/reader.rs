//! Filling blocks from a stream, until it ends, breaks or runs out of time.

use std::time::{Duration, Instant};

use anyhow::Error;

use crate::source::Stream;

/// This many equal words in a row mean that the stream is stuck.
const STUCK: u64 = 1 << 12;

pub struct Block {
    buffer: Vec<u32>,
    /// Where the words begin: on a cache line, so that no vector load spans two.
    start: usize,
    size: usize,
    filled: usize,
}

impl Block {
    pub fn new(size: usize) -> Self {
        let buffer = vec![0; size + 16];
        Self { start: buffer.as_ptr().align_offset(64).min(16), buffer, size, filled: 0 }
    }

    pub fn words(&self) -> &[u32] {
        &self.buffer[self.start..][..self.filled]
    }
}

pub enum Halt {
    Ended,
    OutOfTime,
    Broken(Error),
}

pub struct Reader {
    stream: Box<dyn Stream>,
    deadline: Option<Instant>,
    halt: Option<Halt>,
    last_word: u32,
    repeats: u64,
}

impl Reader {
    pub fn new(stream: Box<dyn Stream>, time: Option<Duration>) -> Self {
        let deadline = time.and_then(|time| Instant::now().checked_add(time));
        Self { stream, deadline, halt: None, last_word: 0, repeats: 0 }
    }

    /// Reads up to `wanted` words. What came before a halt is kept, and nothing is read after one.
    pub fn fill(&mut self, block: &mut Block, wanted: u64) {
        let words = &mut block.buffer[block.start..][..wanted.min(block.size as u64) as usize];
        let mut filled = 0;
        while filled < words.len() && self.halt.is_none() {
            match self.stream.read(&mut words[filled..]) {
                Ok(0) => self.halt = Some(Halt::Ended),
                Ok(count) => filled += count,
                Err(error) => self.halt = Some(Halt::Broken(error)),
            }
            if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
                self.halt.get_or_insert(Halt::OutOfTime);
            }
        }
        block.filled = filled;
        if let Some(&last) = block.words().last() {
            let repeats = block.words().iter().rev().take_while(|&&word| word == last).count();
            let goes_on = repeats == filled && last == self.last_word;
            self.repeats = repeats as u64 + if goes_on { self.repeats } else { 0 };
            self.last_word = last;
        }
    }

    pub fn take_halt(&mut self) -> Option<Halt> {
        self.halt.take()
    }

    pub fn is_stuck(&self) -> bool {
        self.repeats >= STUCK
    }

    pub fn note(&self) -> Option<String> {
        self.stream.note()
    }
}
