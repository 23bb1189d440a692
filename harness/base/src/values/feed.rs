//! A source's own values, before they become words. Built-in generators, plugins and files all
//! meet the rest of the harness here.

use std::fmt::{Debug, Display};

use anyhow::Result;
use bytemuck::Pod;
use serde::{Deserialize, Serialize};

use super::distribution::Continuous;

/// A supply of a source's own values, of type `T`, that is read once and in order.
pub trait Feed<T>: Send {
    /// Writes at least one value and says how many; 0 means that the input has ended.
    fn read(&mut self, out: &mut [T]) -> Result<usize>;

    /// Says whether the next value is in memory already, so that reading it cannot wait.
    fn has_read_ahead(&self) -> bool {
        false
    }

    /// Drops `steps` values without making them, or returns false and drops none.
    fn jump(&mut self, _steps: u64) -> Result<bool> {
        Ok(false)
    }

    /// Returns all that [`restore`](Self::restore) needs to go on from here, or None if the feed
    /// cannot give its state.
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
    /// The values are the integers from `min` to `max`.
    Integers {
        /// The least value that may come.
        min: u64,
        /// The greatest value that may come.
        max: u64,
    },
    /// The values are reals from 0 to 1.
    Reals {
        /// The number of significant bits in their type.
        bits: u32,
    },
    /// The values are reals from 0 to 1, which a distribution function has made of other reals.
    Variates {
        /// The number of leading bits that are free of the marks of rounding.
        bits: u32,
        /// The distribution that the original reals were declared to have.
        distribution: Continuous,
    },
}

impl Domain {
    /// Returns the domain of all the integers that have `bits` bits, which must be from 1 to 64.
    #[inline]
    pub fn of_bits(bits: u32) -> Self {
        Self::Integers { min: 0, max: u64::MAX >> (64 - bits) }
    }
}

/// A feed of any one of the three types in which values travel.
pub enum AnyFeed {
    /// The values are integers of up to 32 bits.
    U32(Box<dyn Feed<u32>>),
    /// The values are integers of up to 64 bits.
    U64(Box<dyn Feed<u64>>),
    /// The values are reals.
    F64(Box<dyn Feed<f64>>),
}

impl AnyFeed {
    /// Calls [`Feed::jump`] on the feed, whichever its type.
    pub fn jump(&mut self, steps: u64) -> Result<bool> {
        match self {
            Self::U32(feed) => feed.jump(steps),
            Self::U64(feed) => feed.jump(steps),
            Self::F64(feed) => feed.jump(steps),
        }
    }
}

/// An open source's feed, with the values that it promises to keep to.
pub struct Values {
    /// The feed that the values are read from.
    pub feed: AnyFeed,
    /// The range and the kind of the values.
    pub domain: Domain,
}

/// The types in which values travel.
pub trait Native: Pod + Send + Debug + Display {
    /// Wraps a feed of this type as an [`AnyFeed`].
    fn erase(feed: Box<dyn Feed<Self>>) -> AnyFeed;

    /// Undoes [`erase`](Self::erase), or returns None for a feed of another type.
    fn recover(feed: AnyFeed) -> Option<Box<dyn Feed<Self>>>;

    /// Returns the value as an integer. A real u becomes floor(u 2^53).
    fn integer(self) -> u64;

    /// Returns the value as a real, without scaling it.
    #[inline]
    fn real(self) -> f64 {
        self.integer() as f64
    }

    /// Says whether an integer lies from `min` to `max`, or a real from 0 to 1.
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
