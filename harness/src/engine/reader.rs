//! Filling blocks from a stream, until it ends, breaks or runs out of time.

use std::time::Instant;

use anyhow::{Error, Result};
use serde::{Deserialize, Serialize};

use super::repetition::RepetitionSearch;
use super::stopwatch::Stopwatch;
use crate::battery::Numbers;
use crate::os::clock::Deadline;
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

    /// Draws the memory of the first `words` back from the core that read it last. One sweep does
    /// that sooner than a source's short stores, and keeps the wait out of the source's speed.
    pub fn reclaim(&mut self, words: u64) {
        self.buffer[self.start..][..words.min(self.size as u64) as usize].fill(0);
    }

    /// Blocks end at round positions, as the turns of a test's parts do.
    pub fn end_from(&self, position: u64) -> u64 {
        position.saturating_add(self.size as u64 - position % self.size as u64)
    }
}

pub enum Halt {
    Ended,
    /// Or interrupted.
    OutOfTime,
    /// For a snapshot.
    Paused,
    Broken(Error),
}

/// How many words are kept to know a stream by.
pub const OPENING: usize = 128;

/// How far a stream has been read.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct ReadState {
    /// How many numbers have been read or jumped over.
    pub position: u64,
    /// Its first words, and those just before `position`.
    pub opening: Vec<u32>,
    pub latest: Vec<u32>,
    /// How many of the latest words are all the same.
    pub repeats: u64,
    #[serde(default)]
    pub repetition: RepetitionSearch,
}

impl ReadState {
    fn pass(&mut self, words: &[u32]) {
        if self.position == self.opening.len() as u64 {
            self.opening.extend(words.iter().take(OPENING - self.opening.len()));
        }
        self.repetition.see(self.position, words);
        self.position += words.len() as u64;
        if let Some(last) = words.last() {
            let repeats = words.iter().rev().take_while(|&word| word == last).count();
            let goes_on =
                repeats == words.len() && self.latest.last().is_none_or(|earlier| earlier == last);
            self.repeats = repeats as u64 + if goes_on { self.repeats } else { 0 };
            self.latest.clear();
            self.latest.extend(&words[words.len().saturating_sub(OPENING)..]);
        }
    }
}

pub struct Reader<'a> {
    stream: &'a mut dyn Stream,
    place: ReadState,
    deadline: Deadline,
    pause: Option<Instant>,
    halt: Option<Halt>,
    /// For words read without their bits, and with them.
    spent: [Stopwatch; 2],
}

impl<'a> Reader<'a> {
    pub fn new(stream: &'a mut dyn Stream, place: ReadState, deadline: Deadline) -> Self {
        Self { stream, place, deadline, pause: None, halt: None, spent: Default::default() }
    }

    pub fn pause_at(&mut self, pause: Option<Instant>) {
        self.pause = pause;
    }

    /// Reads on towards `until`, and jumps to `from` first if the source can. What came before a
    /// halt is kept.
    pub fn fill(&mut self, block: &mut Block, from: u64, until: u64, with_bits: bool) {
        block.filled = 0;
        block.bits.clear();
        let began = Instant::now();
        let filled = self.try_fill(block, from, until, with_bits);
        self.spent[usize::from(with_bits)].add(began.elapsed(), block.filled);
        self.halt = filled.unwrap_or_else(|error| {
            Some(if is_out_of_time(&error) { Halt::OutOfTime } else { Halt::Broken(error) })
        });
        self.place.pass(block.words());
    }

    fn try_fill(
        &mut self,
        block: &mut Block,
        from: u64,
        until: u64,
        with_bits: bool,
    ) -> Result<Option<Halt>> {
        let gap = from - self.place.position;
        if gap >= LEAST_JUMP && self.stream.jump(gap)? {
            self.place.position = from;
            self.place.latest.clear();
        }
        block.position = self.place.position;
        let wanted =
            (until.min(block.end_from(self.place.position)) - self.place.position) as usize;
        while block.filled < wanted {
            // What a slow source gave in time is still tested.
            if self.deadline.has_passed() && !self.stream.has_read_ahead() {
                return Ok(Some(Halt::OutOfTime));
            }
            let words = &mut block.buffer[block.start..][block.filled..wanted];
            match self.stream.read_numbers(words, with_bits.then_some(&mut block.bits))? {
                0 => return Ok(Some(Halt::Ended)),
                count => block.filled += count,
            }
        }
        Ok(self.pause.filter(|&pause| Instant::now() >= pause).map(|_| Halt::Paused))
    }

    /// The nanoseconds that the source has taken for a number. Copying out bits is not its doing.
    pub fn source_ns(&self) -> Option<f64> {
        let [plain, with_bits] = &self.spent;
        plain.ns().filter(|_| plain.words >= with_bits.words / 8).or_else(|| with_bits.ns())
    }

    pub fn position(&self) -> u64 {
        self.place.position
    }

    pub fn has_halted(&self) -> bool {
        self.halt.is_some()
    }

    pub fn take_halt(&mut self) -> Option<Halt> {
        self.halt.take()
    }

    pub fn place(&self) -> &ReadState {
        &self.place
    }

    pub fn stream(&mut self) -> &mut dyn Stream {
        self.stream
    }
}
