//! A source's own values, before they become words. Built-in generators, plugins and files all
//! meet the rest of the harness here.

use std::fmt::{Debug, Display};

use anyhow::Result;
use bytemuck::Pod;
use serde::{Deserialize, Serialize};

use super::distribution::Distribution;

pub trait Feed<T>: Send {
    /// Writes at least one value and says how many; 0 means that the input has ended.
    fn read(&mut self, out: &mut [T]) -> Result<usize>;

    /// Whether the next value is in memory already.
    fn has_read_ahead(&self) -> bool {
        false
    }

    /// Drops `steps` values without making them, or returns false and drops none.
    fn jump(&mut self, _steps: u64) -> Result<bool> {
        Ok(false)
    }

    /// All that [`restore`](Self::restore) needs to go on from here, if it can be had.
    fn save(&mut self) -> Result<Option<Vec<u8>>> {
        Ok(None)
    }

    /// Goes to a saved state, or returns false and stays where it is.
    fn restore(&mut self, _state: &[u8]) -> Result<bool> {
        Ok(false)
    }
}

/// The values that a source promises to keep to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Domain {
    /// Both bounds are inclusive.
    Integers { min: u64, max: u64 },
    /// From 0 to 1, with this many significant bits.
    Reals { bits: u32 },
    /// The same, made from reals of another distribution by its distribution function. Only the first
    /// `bits` are free of the marks of rounding.
    Variates { bits: u32, distribution: Distribution },
}

impl Domain {
    /// The integers of 1 to 64 bits.
    pub fn of_bits(bits: u32) -> Self {
        Self::Integers { min: 0, max: u64::MAX >> (64 - bits) }
    }
}

pub enum AnyFeed {
    U32(Box<dyn Feed<u32>>),
    U64(Box<dyn Feed<u64>>),
    F64(Box<dyn Feed<f64>>),
}

impl AnyFeed {
    pub fn jump(&mut self, steps: u64) -> Result<bool> {
        match self {
            Self::U32(feed) => feed.jump(steps),
            Self::U64(feed) => feed.jump(steps),
            Self::F64(feed) => feed.jump(steps),
        }
    }
}

pub struct Values {
    pub feed: AnyFeed,
    pub domain: Domain,
}

/// The types in which values travel.
pub trait Native: Pod + Send + Debug + Display {
    fn erase(feed: Box<dyn Feed<Self>>) -> AnyFeed;

    /// None for a feed of another type.
    fn recover(feed: AnyFeed) -> Option<Box<dyn Feed<Self>>>;

    /// An integer as it is; a real u as floor(u 2^53).
    fn integer(self) -> u64;

    /// A real as it is.
    fn real(self) -> f64 {
        self.integer() as f64
    }

    /// Integers are held to `min` and `max`, reals to 0 and 1.
    fn is_within(self, min: u64, max: u64) -> bool;

    /// The domain of a generator of this type that declares these bounds.
    fn domain(min: u64, max: u64) -> Domain {
        Domain::Integers { min, max }
    }
}

/// The bits of a real's [`Native::integer`].
pub const REAL_BITS: u32 = 53;

impl Native for u32 {
    fn erase(feed: Box<dyn Feed<Self>>) -> AnyFeed {
        AnyFeed::U32(feed)
    }

    fn recover(feed: AnyFeed) -> Option<Box<dyn Feed<Self>>> {
        if let AnyFeed::U32(feed) = feed { Some(feed) } else { None }
    }

    #[inline(always)]
    fn integer(self) -> u64 {
        self.into()
    }

    #[inline(always)]
    fn is_within(self, min: u64, max: u64) -> bool {
        self.wrapping_sub(min as u32) <= (max - min) as u32
    }
}

impl Native for u64 {
    fn erase(feed: Box<dyn Feed<Self>>) -> AnyFeed {
        AnyFeed::U64(feed)
    }

    fn recover(feed: AnyFeed) -> Option<Box<dyn Feed<Self>>> {
        if let AnyFeed::U64(feed) = feed { Some(feed) } else { None }
    }

    #[inline(always)]
    fn integer(self) -> u64 {
        self
    }

    #[inline(always)]
    fn is_within(self, min: u64, max: u64) -> bool {
        self.wrapping_sub(min) <= max - min
    }
}

impl Native for f64 {
    fn erase(feed: Box<dyn Feed<Self>>) -> AnyFeed {
        AnyFeed::F64(feed)
    }

    fn recover(feed: AnyFeed) -> Option<Box<dyn Feed<Self>>> {
        if let AnyFeed::F64(feed) = feed { Some(feed) } else { None }
    }

    /// Exactly 1, which rounding to single precision gives now and then, counts as just below it.
    #[inline(always)]
    fn integer(self) -> u64 {
        const LEVELS: u64 = 1 << REAL_BITS;
        ((self * LEVELS as f64) as i64 as u64).min(LEVELS - 1)
    }

    #[inline(always)]
    fn real(self) -> f64 {
        self
    }

    #[inline(always)]
    fn is_within(self, _min: u64, _max: u64) -> bool {
        (0.0..=1.0).contains(&self)
    }

    fn domain(_min: u64, _max: u64) -> Domain {
        Domain::Reals { bits: REAL_BITS }
    }
}

/// Calls `read` until `out` is full, the input ends or an error comes. Gives how many values were
/// written, and the error if there was one.
pub fn read_fully<T>(
    out: &mut [T],
    mut read: impl FnMut(&mut [T]) -> Result<usize>,
) -> (usize, Result<()>) {
    let mut filled = 0;
    while filled < out.len() {
        match read(&mut out[filled..]) {
            Ok(0) => break,
            Ok(count) => filled += count,
            Err(error) => return (filled, Err(error)),
        }
    }
    (filled, Ok(()))
}
