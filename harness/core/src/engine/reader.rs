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
pub const LEAST_JUMP: u64 = 1 << 12;

pub enum Halt {
    Ended,
    /// Or interrupted.
    OutOfTime,
    /// For a snapshot.
    Paused,
    Broken(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        if is_out_of_time(&error) { Self::OutOfTime } else { Self::Broken(error) }
    }
}

pub struct Reader<S> {
    pub stream: S,
    /// Of the stream's next number.
    position: u64,
    deadline: Deadline,
    /// For words read without their bits, and with them.
    spent: [Stopwatch; 2],
    reading: Duration,
    /// The time for passing over the blocks that other threads made.
    jumping: Duration,
}

impl<S: DerefMut<Target: Stream>> Reader<S> {
    pub fn new(stream: S, position: u64, deadline: Deadline) -> Self {
        let (spent, reading, jumping) = Default::default();
        Self { stream, position, deadline, spent, reading, jumping }
    }

    /// False, with the stream where it was, if it cannot jump.
    pub fn jump_to(&mut self, position: u64) -> Result<bool> {
        let has_jumped = self.stream.jump(position - self.position)?;
        if has_jumped {
            self.position = position;
        }
        Ok(has_jumped)
    }

    /// Fills `block` up to position `until`. What came before a halt is kept.
    pub fn fill(&mut self, block: &mut Block, until: u64, with_bits: bool) -> Result<(), Halt> {
        if self.position < block.position {
            let began = Instant::now();
            pass_over(&mut *self.stream, block.position - self.position)?;
            self.jumping += began.elapsed();
        }
        let began = Instant::now();
        let filled = self.read(block, until, with_bits);
        let time = began.elapsed();
        self.spent[usize::from(with_bits)].add(time, block.numbers().words.len());
        (self.position, self.reading) = (block.end(), self.reading + time);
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

    /// Whether its jumps cost more than another thread gains. A pause of the thread is allowed for.
    pub fn jumps_slowly(&self) -> bool {
        self.jumping > self.reading / 2 + Duration::from_millis(20)
    }

    /// The source's own state, if it can give one and is at `position`.
    pub fn save_at(&mut self, position: u64) -> Result<Option<Vec<u8>>> {
        if self.position == position { self.stream.save() } else { Ok(None) }
    }

    /// The nanoseconds that the source has taken for a number. Copying out bits is not its doing.
    pub fn source_ns(&self) -> Option<f64> {
        let [plain, with_bits] = &self.spent;
        plain.ns().filter(|_| plain.words >= with_bits.words / 8).or_else(|| with_bits.ns())
    }
}
