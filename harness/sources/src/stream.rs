//! The stream of words that the tests read, which is a source's values scaled to 32 bits.

use std::io::Write;

use anyhow::Result;
use rngprobe_base::os::clock::Deadline;
use rngprobe_base::values::feed::{AnyFeed, Domain, Feed, Native, Values};
use rngprobe_base::values::resolution::Resolution;

use super::filter::{Every, PIECE};
use super::grid::{self, Grid};
use super::read_ahead::ReadAhead;
use super::remarks::Remarks;
use super::scale::Scale;
use super::variates::guess;

/// An open source, whose numbers are read in order as 32-bit words.
pub trait Stream: Send {
    /// Returns how finely the source divides [0, 1).
    fn resolution(&self) -> Resolution;

    /// Takes on a checkpoint's resolution, if these same numbers could have given it.
    fn keep_to(&mut self, saved: Resolution);

    /// Writes at least one word and says how many; 0 means that the input has ended. The source's
    /// own bits for each are appended to `bits`.
    fn read_numbers(&mut self, words: &mut [u32], bits: Option<&mut Vec<u64>>) -> Result<usize>;

    /// Appends at most `most` of the source's own values to `out` in `form`, and says how many; 0
    /// means that the input has ended.
    fn read_native(&mut self, most: usize, form: NativeForm, out: &mut Vec<u8>) -> Result<usize>;

    /// Drops `steps` numbers without making them, or returns false and drops none.
    fn jump(&mut self, steps: u64) -> Result<bool>;

    /// Says whether the next number is in memory already, so that reading it cannot wait.
    fn has_read_ahead(&self) -> bool;

    /// Returns all that [`restore`](Self::restore) needs to go on from here, or None if the source
    /// cannot give its state.
    fn save(&mut self) -> Result<Option<Vec<u8>>>;

    /// Goes to a saved state, or returns false and stays where it is.
    fn restore(&mut self, state: &[u8]) -> Result<bool>;

    /// Returns a stream of the first of every `step` numbers from here on.
    fn every(&mut self, step: u64) -> Box<dyn Stream + '_>;

    /// Returns what the source has had to say beside its numbers.
    fn remarks(&self) -> &Remarks;
}

/// A way to write out a source's own values, before they are scaled to words.
#[derive(Clone, Copy)]
pub enum NativeForm {
    /// Each value is a line of decimal text.
    Text,
    /// Each value is eight little-endian bytes. A real u becomes floor(u 2^53).
    U64,
}

/// Makes a stream of values that have been checked against their range.
pub(crate) fn of(Values { feed, domain }: Values, remarks: Remarks) -> Box<dyn Stream> {
    match feed {
        AnyFeed::U32(feed) => scaled(feed, domain, remarks),
        AnyFeed::U64(feed) => scaled(feed, domain, remarks),
        AnyFeed::F64(feed) => scaled(feed, domain, remarks),
    }
}

/// Makes a stream of a feed. Reals are read ahead, to find the grid that they lie on.
fn scaled<T: Native>(
    mut feed: Box<dyn Feed<T>>,
    domain: Domain,
    remarks: Remarks,
) -> Box<dyn Stream> {
    let scale = match domain {
        Domain::Integers { min, max } => Scale::of_integers(min, max),
        Domain::Variates { bits, distribution } => {
            Scale::of_reals(Grid::of_variates(bits, distribution))
        }
        Domain::Reals { .. } => {
            let mut ahead = ReadAhead::new(feed, grid::EVIDENCE);
            let first: Vec<f64> = ahead.values().iter().map(|value| value.real()).collect();
            if let Some(note) = guess::note_if_not_uniform(&first) {
                remarks.note(note);
            }
            let grid = Grid::of(&mut ahead);
            feed = Box::new(ahead);
            if let Some(reading) = &mut remarks.get().reading {
                *reading += &grid.in_words();
            }
            Scale::of_reals(grid)
        }
    };
    Box::new(Words::new(feed, scale, remarks))
}

/// A feed whose values are scaled to words.
struct Words<'a, T> {
    feed: Box<dyn Feed<T> + 'a>,
    scale: Scale,
    scratch: Vec<T>,
    remarks: Remarks,
}

impl<'a, T: Native> Words<'a, T> {
    fn new(feed: Box<dyn Feed<T> + 'a>, scale: Scale, remarks: Remarks) -> Self {
        Self { feed, scale, remarks, scratch: vec![T::zeroed(); PIECE] }
    }
}

impl<T: Native> Stream for Words<'_, T> {
    fn resolution(&self) -> Resolution {
        self.scale.resolution()
    }

    fn keep_to(&mut self, saved: Resolution) {
        if saved != self.resolution() {
            self.scale = self.scale.as_saved(saved);
        }
    }

    fn read_numbers(&mut self, words: &mut [u32], bits: Option<&mut Vec<u64>>) -> Result<usize> {
        let are_words_already =
            size_of::<T>() == size_of::<u32>() && self.resolution() == Resolution::FULL;
        let values = if are_words_already {
            let most = words.len().min(4 * PIECE);
            let values = bytemuck::cast_slice_mut(&mut words[..most]);
            let count = self.feed.read(values)?;
            &values[..count]
        } else {
            let count = self.feed.read(&mut self.scratch[..words.len().min(PIECE)])?;
            self.scale.apply(&self.scratch[..count], words);
            &self.scratch[..count]
        };
        if let Some(bits) = bits {
            self.scale.append_bits(values, bits);
        }
        Ok(values.len())
    }

    fn read_native(&mut self, most: usize, form: NativeForm, out: &mut Vec<u8>) -> Result<usize> {
        let count = self.feed.read(&mut self.scratch[..most.min(PIECE)])?;
        for value in &self.scratch[..count] {
            match form {
                NativeForm::Text => writeln!(out, "{value}")?,
                NativeForm::U64 => out.extend(value.integer().to_le_bytes()),
            }
        }
        Ok(count)
    }

    fn jump(&mut self, steps: u64) -> Result<bool> {
        self.feed.jump(steps)
    }

    fn has_read_ahead(&self) -> bool {
        self.feed.has_read_ahead()
    }

    fn save(&mut self) -> Result<Option<Vec<u8>>> {
        self.feed.save()
    }

    fn restore(&mut self, state: &[u8]) -> Result<bool> {
        self.feed.restore(state)
    }

    fn every(&mut self, step: u64) -> Box<dyn Stream + '_> {
        let feed = Every::new(self.feed.as_mut(), step, Deadline::NONE);
        Box::new(Words::new(Box::new(feed), self.scale, self.remarks.clone()))
    }

    fn remarks(&self) -> &Remarks {
        &self.remarks
    }
}
