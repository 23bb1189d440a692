//! The one path from values to words: check the range, decimate, take the view, scale.

use std::fmt::Write;

use anyhow::Result;

use super::filter::{self, Every, PIECE};
use super::scale::Scale;
use super::view::{VIEWS, View};
use crate::feed::{AnyFeed, Domain, Feed, Native, Values};
use crate::keys::Keys;
use crate::resolution::Resolution;

/// A feed of words.
pub trait Stream: Feed<u32> {
    fn resolution(&self) -> Resolution;

    /// Like `read`, but appends at most `most` of the source's own values as lines of text.
    fn read_native(&mut self, most: usize, lines: &mut String) -> Result<usize>;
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

    /// Whether it leaves the values as they are.
    pub fn is_plain(&self) -> bool {
        self.every == 1 && self.view.is_none()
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
        let mut feed = filter::checked(feed, domain);
        if self.every > 1 {
            feed = Box::new(Every::new(feed, self.every));
        }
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

impl<T: Native> Feed<u32> for Words<T> {
    fn read(&mut self, words: &mut [u32]) -> Result<usize> {
        if size_of::<T>() == size_of::<u32>() && self.resolution == Resolution::FULL {
            let most = words.len().min(4 * PIECE);
            return self.feed.read(bytemuck::cast_slice_mut(&mut words[..most]));
        }
        let count = self.feed.read(&mut self.scratch[..words.len().min(PIECE)])?;
        self.scale.apply(&self.scratch[..count], words);
        Ok(count)
    }

    fn jump(&mut self, steps: u64) -> Result<bool> {
        self.feed.jump(steps)
    }

    fn note(&self) -> Option<String> {
        self.feed.note()
    }
}

impl<T: Native> Stream for Words<T> {
    fn resolution(&self) -> Resolution {
        self.resolution
    }

    fn read_native(&mut self, most: usize, lines: &mut String) -> Result<usize> {
        let count = self.feed.read(&mut self.scratch[..most.min(PIECE)])?;
        for value in &self.scratch[..count] {
            writeln!(lines, "{value}")?;
        }
        Ok(count)
    }
}
