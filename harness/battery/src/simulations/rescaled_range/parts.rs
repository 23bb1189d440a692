//! How the lags get their windows: each by itself, or the long ones from one record of the stream.

use anyhow::Result;
use fearless_simd::{Level, dispatch};
use rngprobe_base::os::simd::Kernels;

use super::lag::Lag;
use super::ridge::Ridge;
use super::window;
use crate::framework::{Numbers, Part, StateVisitor, Turns};

/// A short lag, or any lag of the plain twin.
pub(crate) struct Separate {
    pub lag: Lag,
    turns: Turns,
    end: Option<u64>,
    kernels: Kernels,
}

impl Separate {
    pub(crate) fn new(lag: Lag, end: Option<u64>, kernels: Kernels) -> Self {
        Self { lag, turns: Turns::new(0, 1), end, kernels }
    }

    pub(crate) fn visit_state(&mut self, visitor: &mut StateVisitor) -> Result<()> {
        visitor.sum("sums", &mut self.lag.sums)?;
        self.turns.visit_state(visitor)
    }
}

impl Part for Separate {
    fn take(&mut self, Numbers { words, .. }: Numbers) -> usize {
        let (length, sums) = (self.lag.length(), &mut self.lag.sums);
        self.turns.take(words, length << 30, length, |words| match self.kernels {
            Kernels::Plain => words.chunks(length).for_each(|words| sums.add(window::plain(words))),
            Kernels::Tuned(level) => window::short(level, words, length, sums),
        })
    }

    fn remaining(&self) -> Option<u64> {
        Some(self.end? - self.turns.position())
    }
}

/// The words that are taken at a time, so that all the lags find them in the cache.
const PIECE: usize = 1 << 13;

pub(crate) struct Joint {
    pub lags: Vec<Lag>,
    /// The latest words, back to the start of every unfinished window.
    ridge: Ridge,
    position: u64,
    end: Option<u64>,
    level: Level,
}

impl Lag {
    /// How much of a window has come by `position`.
    fn unfinished(&self, position: u64) -> usize {
        (position % self.length() as u64) as usize
    }
}

impl Joint {
    pub(crate) fn new(lags: Vec<Lag>, end: Option<u64>, level: Level) -> Self {
        Self { lags, ridge: Ridge::new(), position: 0, end, level }
    }

    /// The entries are those that separate lags would make.
    pub(crate) fn visit_state(&mut self, visitor: &mut StateVisitor) -> Result<()> {
        let (mut position, mut longest) = (self.position, Vec::new());
        for lag in &mut self.lags {
            let mut carry = self.ridge.latest(lag.unfinished(self.position)).to_vec();
            visitor.sum("sums", &mut lag.sums)?;
            visitor.keep("position", &mut position)?;
            visitor.keep("carry", &mut carry)?;
            longest = std::cmp::max_by_key(longest, carry, Vec::len);
        }
        if position != self.position {
            (self.position, self.ridge) = (position, Ridge::new());
            dispatch!(self.level, simd => self.ridge.extend(simd, &longest));
        }
        Ok(())
    }
}

impl Part for Joint {
    fn take(&mut self, Numbers { words, .. }: Numbers) -> usize {
        let words = &words[..words.len().min(PIECE)];
        let needed = self.lags.iter().map(|lag| lag.unfinished(self.position)).max();
        self.ridge.keep_at_least(needed.unwrap_or(0));
        let before = self.ridge.len();
        dispatch!(self.level, simd => {
            self.ridge.extend(simd, words);
            for lag in &mut self.lags {
                let start = before - lag.unfinished(self.position);
                self.ridge.add_windows(simd, start, lag.length(), &mut lag.sums);
            }
        });
        self.position += words.len() as u64;
        words.len()
    }

    fn remaining(&self) -> Option<u64> {
        Some(self.end? - self.position)
    }
}
