//! Reads streams one after another, and notices windows of numbers that it has seen before.
//!
//! It keeps each stream's first window, and the windows that have a rare hash. A cycle may hold none
//! of those, so each window is also compared with the one at the last power of two (Brent 1980, "An
//! improved Monte Carlo factorization algorithm").

use indexmap::IndexMap;
use rngprobe_base::values::resolution::NO_BITS;
use serde::{Deserialize, Serialize};

use crate::framework::Numbers;

/// The hash moves two bits on with each number, so it forgets all but the last so many.
pub(crate) const WINDOW: u64 = 64;

/// One window in 2 to this power is kept.
const RARITY: u32 = 10;

const MOST_NAMED: usize = 64;

/// Streams with one kind of fault.
#[derive(Serialize, Deserialize)]
pub(crate) struct Found<T> {
    pub count: u64,
    pub first: Vec<(u64, T)>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Repeat {
    pub earlier: u64,
    /// How far into the earlier stream this one begins.
    pub offset: i64,
    /// Where it was seen that the two had begun alike.
    is_from_start: bool,
    /// Where it was seen to have gone its own way again.
    pub parted_by: Option<u64>,
}

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Scan {
    /// With the first stream that held each, and where.
    kept: IndexMap<u128, (u32, u32)>,
    stream: u64,
    current: Current,
    pub identical: Found<Repeat>,
    pub overlapping: Found<Repeat>,
    /// With the period.
    pub cycling: Found<u64>,
}

#[derive(Default, Serialize, Deserialize)]
struct Current {
    at: u64,
    hash: u128,
    marker: u128,
    repeat: Option<Repeat>,
    period: Option<u64>,
}

impl<T> Default for Found<T> {
    fn default() -> Self {
        Self { count: 0, first: Vec::new() }
    }
}

impl<T> Found<T> {
    fn add(&mut self, stream: u64, how: T) {
        self.count += 1;
        self.first.extend((self.first.len() < MOST_NAMED).then_some((stream, how)));
    }
}

fn is_rare(hash: u128) -> bool {
    let folded = hash as u64 ^ (hash >> 64) as u64;
    folded.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - RARITY) == 1
}

impl Scan {
    /// The one being read, and so the number of those that have ended.
    pub(crate) fn stream(&self) -> u64 {
        self.stream
    }

    /// How many of its numbers have been read.
    pub(crate) fn at(&self) -> u64 {
        self.current.at
    }

    /// At most this many pairs of windows were compared in so many numbers.
    pub(crate) fn comparisons(&self, numbers: u64) -> f64 {
        (self.kept.len() as f64).powi(2) + numbers as f64
    }

    pub(crate) fn add(&mut self, mut numbers: Numbers) {
        while !numbers.words.is_empty() && self.current.period.is_none() {
            let Current { at, mut hash, marker, .. } = self.current;
            let next_marker = (at + 1).next_power_of_two().max(WINDOW);
            let most = numbers.words.len().min((next_marker - at) as usize);
            let mut values = numbers.bits[..most].iter().zip(numbers.words);
            let notable = values.position(|(&bits, &word)| {
                let value = if bits == NO_BITS { word.into() } else { bits };
                hash = (hash << 2).wrapping_add(value.into());
                is_rare(hash) || hash == marker
            });
            let count = notable.map_or(most, |index| index + 1);
            (self.current.at, self.current.hash) = (at + count as u64, hash);
            if self.current.at >= WINDOW {
                self.visit_window();
            }
            numbers = numbers.slice(count..numbers.words.len());
        }
        self.current.at += numbers.words.len() as u64;
    }

    fn visit_window(&mut self) {
        let Current { at, hash, marker, repeat, period } = &mut self.current;
        if *at > WINDOW && hash == marker {
            *period = Some(*at - (1 << (*at - 1).ilog2()));
        } else if *at == WINDOW || is_rare(*hash) {
            let here = (self.stream as u32, *at as u32);
            let (earlier, there) = *self.kept.entry(*hash).or_insert(here);
            let offset = i64::from(there) - *at as i64;
            if (earlier, there) == here {
                repeat.iter_mut().for_each(|repeat| _ = repeat.parted_by.get_or_insert(*at));
            } else if earlier == here.0 {
                *period = Some(offset.unsigned_abs());
            } else {
                let (earlier, is_from_start) = (earlier.into(), *at == WINDOW && offset == 0);
                repeat.get_or_insert(Repeat { earlier, offset, is_from_start, parted_by: None });
            }
        }
        if at.is_power_of_two() {
            *marker = *hash;
        }
    }

    pub(crate) fn end_stream(&mut self) {
        let Current { repeat, period, .. } = std::mem::take(&mut self.current);
        match (repeat, period) {
            (_, Some(period)) => self.cycling.add(self.stream, period),
            (Some(repeat), _) if repeat.is_from_start => self.identical.add(self.stream, repeat),
            (Some(repeat), _) => self.overlapping.add(self.stream, repeat),
            (None, None) => {}
        }
        self.stream += 1;
    }
}
