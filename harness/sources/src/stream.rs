//! The one path from values to words: check the range, discard, decimate, take the view, scale.

use std::io::Write;

use anyhow::Result;
use rngprobe_base::os::clock::Deadline;
use rngprobe_base::text::keys::Keys;
use rngprobe_base::values::feed::{AnyFeed, Domain, Feed, Native, Values};
use rngprobe_base::values::resolution::Resolution;

use super::filter::{self, Discarding, Every, PIECE};
use super::grid::{self, Grid};
use super::read_ahead::ReadAhead;
use super::remarks::Remarks;
use super::scale::Scale;
use super::variates::guess;
use super::view::{BitRange, VIEWS, View};

pub trait Stream: Send {
    fn resolution(&self) -> Resolution;

    /// Takes on a checkpoint's resolution, if these same numbers could have given it.
    fn keep_to(&mut self, saved: Resolution);

    /// Writes at least one word and says how many; 0 means that the input has ended. The source's
    /// own bits for each are appended to `bits`.
    fn read_numbers(&mut self, words: &mut [u32], bits: Option<&mut Vec<u64>>) -> Result<usize>;

    /// The same, but appends at most `most` of the source's own values in `form`.
    fn read_native(&mut self, most: usize, form: NativeForm, out: &mut Vec<u8>) -> Result<usize>;

    /// Drops `steps` numbers without making them, or returns false and drops none.
    fn jump(&mut self, steps: u64) -> Result<bool>;

    /// As for a [`Feed`].
    fn has_read_ahead(&self) -> bool;

    fn save(&mut self) -> Result<Option<Vec<u8>>>;

    fn restore(&mut self, state: &[u8]) -> Result<bool>;

    /// The first of every `step` numbers from here on.
    fn every(&mut self, step: u64) -> Box<dyn Stream + '_>;

    fn remarks(&self) -> &Remarks;
}

#[derive(Clone, Copy)]
pub enum NativeForm {
    /// In decimal, one a line.
    Text,
    /// Eight little-endian bytes each: a real u as floor(u 2^53).
    U64,
}

/// The keys that reshape any source.
#[derive(Clone, Copy)]
pub struct Shape {
    pub discard: u64,
    every: u64,
    take: Option<BitRange>,
    view: Option<View>,
}

impl Shape {
    pub const PLAIN: Self = Self { discard: 0, every: 1, take: None, view: None };

    pub fn from_keys(keys: &Keys) -> Result<Self> {
        Ok(Self {
            discard: keys.count("discard", 0..=1 << 62)?.unwrap_or(0),
            every: keys.count("every", 1..=1 << 30)?.unwrap_or(1),
            take: keys.text("take").map(BitRange::parse).transpose()?,
            view: keys.choice("view", &VIEWS)?.flatten(),
        })
    }

    /// The same, but for dropping `more` of the numbers that it gives.
    pub fn discarding(self, more: u64) -> Self {
        Self { discard: self.discard.saturating_add(more.saturating_mul(self.every)), ..self }
    }

    /// Whether it leaves the values as they are, wherever they begin.
    pub fn is_plain(&self) -> bool {
        self.every == 1 && self.take.is_none() && self.view.is_none()
    }

    pub fn apply(&self, values: Values, deadline: Deadline) -> Result<Values> {
        match values.feed {
            AnyFeed::U32(feed) => self.apply_to(feed, values.domain, deadline),
            AnyFeed::U64(feed) => self.apply_to(feed, values.domain, deadline),
            AnyFeed::F64(feed) => self.apply_to(feed, values.domain, deadline),
        }
    }

    fn apply_to<T: Native>(
        &self,
        feed: Box<dyn Feed<T>>,
        domain: Domain,
        deadline: Deadline,
    ) -> Result<Values> {
        let mut feed = filter::checked(feed, domain);
        if self.discard > 0 {
            feed = Box::new(Discarding::new(feed, self.discard, deadline));
        }
        if self.every > 1 {
            feed = Box::new(Every::new(feed, self.every, deadline));
        }
        match (self.take, self.view) {
            (Some(range), view) => {
                Self { view, ..Self::PLAIN }.apply(range.apply(feed, domain)?, deadline)
            }
            (None, Some(view)) => view.apply(feed, domain),
            (None, None) => Ok(Values { feed: T::erase(feed), domain }),
        }
    }
}

/// `values` have been checked against their range.
pub fn of(Values { feed, domain }: Values, remarks: Remarks) -> Box<dyn Stream> {
    match feed {
        AnyFeed::U32(feed) => scaled(feed, domain, remarks),
        AnyFeed::U64(feed) => scaled(feed, domain, remarks),
        AnyFeed::F64(feed) => scaled(feed, domain, remarks),
    }
}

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
            guess::note_if_not_uniform(&first).into_iter().for_each(|note| remarks.note(note));
            let grid = Grid::of(&mut ahead);
            feed = Box::new(ahead);
            remarks.get().reading.iter_mut().for_each(|reading| *reading += &grid.in_words());
            Scale::of_reals(grid)
        }
    };
    Box::new(Words::new(feed, scale, remarks))
}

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
        let values = if size_of::<T>() == size_of::<u32>() && self.resolution() == Resolution::FULL
        {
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
        Box::new(Words::new(
            Box::new(Every::new(self.feed.as_mut(), step, Deadline::NONE)),
            self.scale,
            self.remarks.clone(),
        ))
    }

    fn remarks(&self) -> &Remarks {
        &self.remarks
    }
}
