//! The stream of words that the tests read, which is a source's values scaled to 32 bits.

use std::io::Write;

use anyhow::Result;
use rngprobe_base::os::clock::Deadline;
use rngprobe_base::values::feed::{AnyFeed, Domain, Feed, Native, Values};
use rngprobe_base::values::resolution::Resolution;

use super::doubt::Doubt;
use super::doubt::first_values::FirstValues;
use super::filter::{Every, PIECE};
use super::grid::{self, Grid};
use super::leading::{LeadingBits, WordSupply};
use super::read_ahead::ReadAhead;
use super::remarks::Remarks;
use super::scale::Scale;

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

    /// Keeps the next `count` words as they are read.
    fn keep_words(&mut self, count: usize);

    /// Returns the words that were kept, and the source's own bits for the first of them.
    fn kept(&self) -> (&[u32], &[u64]);

    /// Returns a stream of so many leading bits: first of the words that were kept, and then from
    /// here on. With it comes the `take=` that picks those bits. None if the source has no more bits
    /// than that, or no whole ones.
    fn leading_bits(&mut self, width: u32) -> Option<(Box<dyn Stream + '_>, String)>;

    /// Returns a likelier cause of a failure than the generator, if the first numbers show one.
    fn doubt(&self) -> Option<Doubt>;

    /// Returns the source's own first values in decimal, as far as they have been read.
    fn first_outputs(&self) -> &[String];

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

/// Makes a stream of integers of so many bits.
pub(crate) fn of_bits<'a, T: Native>(
    feed: Box<dyn Feed<T> + 'a>,
    width: u32,
    remarks: Remarks,
) -> Box<dyn Stream + 'a> {
    Box::new(Words::new(feed, Scale::of_integers(0, u64::MAX >> (64 - width)), remarks))
}

/// Makes a stream of reals whose grid is known.
pub(crate) fn on_grid(feed: Box<dyn Feed<f64>>, grid: Grid, remarks: Remarks) -> Box<dyn Stream> {
    let scale = scale_of_grid(grid, &remarks);
    Box::new(Words::new(feed, scale, remarks))
}

/// Returns the scale of reals on `grid`, and adds the grid to how the input was understood.
fn scale_of_grid(grid: Grid, remarks: &Remarks) -> Scale {
    if let Some(reading) = &mut remarks.get().reading {
        *reading += &grid.in_words();
    }
    Scale::of_reals(grid)
}

/// Makes a stream of a feed. Reals are read ahead, to find the grid that they lie on.
fn scaled<T: Native>(
    mut feed: Box<dyn Feed<T>>,
    domain: Domain,
    remarks: Remarks,
) -> Box<dyn Stream> {
    let may_be_misread = remarks.get().may_be_misread;
    let distribution = remarks.get().distribution;
    let moved_from = remarks.get().least_value.filter(|_| may_be_misread || distribution.is_some());
    let scale = match domain {
        Domain::Integers { min, max } => {
            let scale = Scale::of_integers(min, max).declared_as(distribution);
            moved_from.map_or(scale, |least| scale.moved_from(least))
        }
        Domain::Variates { bits, distribution } => {
            Scale::of_reals(Grid::of_variates(bits, distribution))
        }
        Domain::Reals { .. } => {
            let mut ahead = ReadAhead::new(feed, grid::EVIDENCE);
            let grid = Grid::of(&mut ahead);
            feed = Box::new(ahead);
            scale_of_grid(grid, &remarks)
        }
    };
    let first_values =
        if may_be_misread { Some(FirstValues::new(domain, moved_from)) } else { None };
    // Indices are not what the source gave.
    let outputs_to_keep = if distribution.is_some() { 0 } else { FIRST_OUTPUTS };
    Box::new(Words { first_values, outputs_to_keep, ..Words::new(feed, scale, remarks) })
}

/// A feed whose values are scaled to words.
struct Words<'a, T> {
    feed: Box<dyn Feed<T> + 'a>,
    scale: Scale,
    scratch: Vec<T>,
    remarks: Remarks,
    /// None for a source whose reading is beyond doubt.
    first_values: Option<FirstValues<T>>,
    kept_words: Vec<u32>,
    kept_bits: Vec<u64>,
    words_to_keep: usize,
    first_outputs: Vec<String>,
    /// How many more of those are wanted, which is none once some numbers have been left out.
    outputs_to_keep: usize,
}

/// How many of its first values a report shows, so that a reader can check that they have the same.
const FIRST_OUTPUTS: usize = 8;

/// Of so many values the bits are kept too, which fill a picture even if each has only one.
const KEPT_BITS: usize = 1 << 14;

impl<'a, T: Native> Words<'a, T> {
    fn new(feed: Box<dyn Feed<T> + 'a>, scale: Scale, remarks: Remarks) -> Self {
        let scratch = vec![T::zeroed(); PIECE];
        Self {
            feed,
            scale,
            remarks,
            scratch,
            first_values: None,
            kept_words: Vec::new(),
            kept_bits: Vec::new(),
            words_to_keep: 0,
            first_outputs: Vec::new(),
            outputs_to_keep: FIRST_OUTPUTS,
        }
    }
}

impl<T: Native> WordSupply for Words<'_, T> {
    fn read_words(&mut self, words: &mut [u32]) -> Result<usize> {
        self.read_numbers(words, None)
    }

    fn jump_words(&mut self, steps: u64) -> Result<bool> {
        self.feed.jump(steps)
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
        if let Some(first_values) = &mut self.first_values {
            first_values.add(values);
        }
        for value in values.iter().take(self.outputs_to_keep) {
            self.first_outputs.push(value.to_string());
            self.outputs_to_keep -= 1;
        }
        let count = values.len();
        let kept = count.min(self.words_to_keep);
        let with_bits = kept.min(KEPT_BITS - self.kept_bits.len());
        if with_bits > 0 {
            self.scale.append_bits(&values[..with_bits], &mut self.kept_bits);
        }
        self.kept_words.extend(&words[..kept]);
        self.words_to_keep -= kept;
        Ok(count)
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
        if steps > 0 {
            self.outputs_to_keep = 0;
        }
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

    fn keep_words(&mut self, count: usize) {
        self.words_to_keep = count;
    }

    fn kept(&self) -> (&[u32], &[u64]) {
        (&self.kept_words, &self.kept_bits)
    }

    fn leading_bits(&mut self, width: u32) -> Option<(Box<dyn Stream + '_>, String)> {
        let whole = self.scale.width_above(width)?;
        self.words_to_keep = 0;
        let kept = std::mem::take(&mut self.kept_words).into_iter();
        let feed = Box::new(LeadingBits { kept, rest: self, width });
        let stream = of_bits(feed, width, Remarks::default());
        Some((stream, format!("take={}..{}", whole - width, whole - 1)))
    }

    fn doubt(&self) -> Option<Doubt> {
        let remarks = self.remarks.get();
        let has_keys = remarks.reading.is_some();
        remarks.doubt.clone().or_else(|| self.first_values.as_ref()?.doubt(has_keys))
    }

    fn first_outputs(&self) -> &[String] {
        &self.first_outputs
    }

    fn remarks(&self) -> &Remarks {
        &self.remarks
    }
}
