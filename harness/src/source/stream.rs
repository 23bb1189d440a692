//! The one path from values to words: check the range, decimate, take the view, scale.

use std::fmt::Write;

use anyhow::Result;

use super::filter::{self, PIECE};
use super::scale::Scale;
use super::view::{VIEWS, View};
use crate::feed::{AnyFeed, Domain, Feed, Native, Values};
use crate::keys::Keys;
use crate::resolution::Resolution;

pub trait Stream: Send {
    fn resolution(&self) -> Resolution;

    /// Writes at least one word and says how many; 0 means that the input has ended.
    fn read(&mut self, words: &mut [u32]) -> Result<usize>;

    /// Like `read`, but appends at most `most` of the source's own values as lines of text.
    fn read_native(&mut self, most: usize, lines: &mut String) -> Result<usize>;

    /// Drops `steps` words without making them, or returns false and drops none.
    fn jump(&mut self, steps: u64) -> Result<bool>;

    /// What the user should know about the input read so far.
    fn note(&self) -> Option<String>;
}

/// The keys that reshape any source.
pub struct Shape {
    every: u64,
    view: Option<View>,
}

impl Shape {
    pub fn from_keys(keys: &Keys) -> Result<Self> {
        let every = keys.count("every", 1..=1 << 30)?.unwrap_or(1);
        Ok(Self { every, view: keys.choice("view", &VIEWS)?.flatten() })
    }

    pub fn apply(&self, values: Values) -> Result<Box<dyn Stream>> {
        match values.feed {
            AnyFeed::U32(feed) => self.apply_to(feed, values.domain),
            AnyFeed::U64(feed) => self.apply_to(feed, values.domain),
            AnyFeed::F64(feed) => self.apply_to(feed, values.domain),
        }
    }

    fn apply_to<T: Native>(
        &self,
        feed: Box<dyn Feed<T>>,
        domain: Domain,
    ) -> Result<Box<dyn Stream>> {
        let feed = filter::every(filter::checked(feed, domain), self.every);
        if let Some(view) = self.view {
            return Self { every: 1, view: None }.apply(view.apply(feed, domain)?);
        }
        let (scale, resolution) = Scale::of(domain);
        Ok(Box::new(Words { feed, scale, resolution, scratch: vec![T::zeroed(); PIECE] }))
    }
}

struct Words<T> {
    feed: Box<dyn Feed<T>>,
    scale: Scale,
    resolution: Resolution,
    scratch: Vec<T>,
}

impl<T: Native> Stream for Words<T> {
    fn resolution(&self) -> Resolution {
        self.resolution
    }

    fn read(&mut self, words: &mut [u32]) -> Result<usize> {
        if size_of::<T>() == size_of::<u32>() && self.resolution == Resolution::FULL {
            let most = words.len().min(4 * PIECE);
            return self.feed.read(bytemuck::cast_slice_mut(&mut words[..most]));
        }
        let count = self.feed.read(&mut self.scratch[..words.len().min(PIECE)])?;
        self.scale.apply(&self.scratch[..count], words);
        Ok(count)
    }

    fn read_native(&mut self, most: usize, lines: &mut String) -> Result<usize> {
        let count = self.feed.read(&mut self.scratch[..most.min(PIECE)])?;
        for value in &self.scratch[..count] {
            writeln!(lines, "{value}")?;
        }
        Ok(count)
    }

    fn jump(&mut self, steps: u64) -> Result<bool> {
        self.feed.jump(steps)
    }

    fn note(&self) -> Option<String> {
        self.feed.note()
    }
}
