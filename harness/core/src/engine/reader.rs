//! Filling blocks from one open stream, until it ends, breaks or runs out of time.

use std::ops::DerefMut;
use std::time::{Duration, Instant};

use anyhow::{Error, Result};
use rngprobe_base::os::clock::Deadline;
use rngprobe_sources::{Stream, is_out_of_time};

use super::block::Block;
use super::read_state::pass_over;
use super::stopwatch::Stopwatch;

/// Fewer numbers than this are quicker drawn than jumped over.
pub(super) const LEAST_JUMP: u64 = 1 << 12;

/// A reason why the reading stopped before the tests had all that they want.
pub(super) enum Halt {
    /// The input has no more numbers.
    Ended,
    /// The deadline has passed, or a signal has come.
    OutOfTime,
    /// A snapshot is due, after which the reading goes on.
    Paused,
    /// The source gave an error.
    Broken(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        if is_out_of_time(&error) { Self::OutOfTime } else { Self::Broken(error) }
    }
}

/// An open stream, with its position and the time that it has taken.
pub(super) struct Reader<S> {
    pub stream: S,
    /// The position of the stream's next number.
    position: u64,
    deadline: Deadline,
    /// The speed at which words were read without their bits.
    without_bits: Stopwatch,
    /// The speed at which words were read with their bits.
    with_bits: Stopwatch,
    /// The time spent in filling blocks.
    reading: Duration,
    /// The time spent in passing over the blocks that other threads made.
    jumping: Duration,
}

impl<S: DerefMut<Target: Stream>> Reader<S> {
    pub(super) fn new(stream: S, position: u64, deadline: Deadline) -> Self {
        Self {
            stream,
            position,
            deadline,
            without_bits: Stopwatch::default(),
            with_bits: Stopwatch::default(),
            reading: Duration::ZERO,
            jumping: Duration::ZERO,
        }
    }

    /// Jumps ahead to `position`. If the stream cannot jump, this leaves it where it was and
    /// returns false.
    pub(super) fn jump_to(&mut self, position: u64) -> Result<bool> {
        let has_jumped = self.stream.jump(position - self.position)?;
        if has_jumped {
            self.position = position;
        }
        Ok(has_jumped)
    }

    /// Fills `block` up to position `until`. What came before a halt is kept.
    pub(super) fn fill(
        &mut self,
        block: &mut Block,
        until: u64,
        with_bits: bool,
    ) -> Result<(), Halt> {
        if self.position < block.position {
            let began = Instant::now();
            pass_over(&mut *self.stream, block.position - self.position)?;
            self.jumping += began.elapsed();
        }
        let began = Instant::now();
        let filled = self.read(block, until, with_bits);
        let time = began.elapsed();
        let stopwatch = if with_bits { &mut self.with_bits } else { &mut self.without_bits };
        stopwatch.add(time, block.numbers().words.len());
        self.position = block.end();
        self.reading += time;
        filled
    }

    fn read(&mut self, block: &mut Block, until: u64, with_bits: bool) -> Result<(), Halt> {
        while block.end() < until {
            // What a slow source gave in time is still tested.
            if self.deadline.has_passed() && !self.stream.has_read_ahead() {
                return Err(Halt::OutOfTime);
            }
            if block.read(&mut *self.stream, until, with_bits)? == 0 {
                return Err(Halt::Ended);
            }
        }
        Ok(())
    }

    /// Says whether the jumps cost more than another thread gains. A pause of the thread is allowed
    /// for.
    pub(super) fn jumps_slowly(&self) -> bool {
        self.jumping > self.reading / 2 + Duration::from_millis(20)
    }

    /// Returns the source's own state, if it can give one and is at `position`.
    pub(super) fn save_at(&mut self, position: u64) -> Result<Option<Vec<u8>>> {
        if self.position != position {
            return Ok(None);
        }
        match self.stream.save() {
            // The tests' state is worth saving even if the source has had to be stopped.
            Err(error) if is_out_of_time(&error) => Ok(None),
            saved => saved,
        }
    }

    /// Returns the nanoseconds that the source has taken for a number. Copying out bits is not its
    /// doing, so the words that were read without them are preferred, unless those are few.
    pub(super) fn source_ns(&self) -> Option<f64> {
        let has_enough_without = self.without_bits.words >= self.with_bits.words / 8;
        match self.without_bits.ns() {
            Some(ns) if has_enough_without => Some(ns),
            _ => self.with_bits.ns(),
        }
    }
}
