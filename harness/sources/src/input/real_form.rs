//! Whether raw bytes make sense as reals, and in which width and byte order.

use std::ops::Range;

use super::layout::Raw;
use crate::variates::guess::{Guess, MOST_VALUES};

/// The fewest reals that anything is concluded from.
const LEAST_VALUES: usize = 16;

/// Reads `head` as unsigned integers of `size` bytes each.
pub(crate) fn values(
    head: &[u8],
    size: usize,
    big_endian: bool,
) -> impl Iterator<Item = u64> + Clone {
    head.chunks_exact(size).map(move |bytes| {
        let mut padded = [0; 8];
        padded[..size].copy_from_slice(bytes);
        if big_endian {
            padded[..size].reverse();
        }
        u64::from_le_bytes(padded)
    })
}

/// Reads the first bytes as reals of the type `raw`.
fn reals(head: &[u8], raw: Raw, big_endian: bool) -> Vec<f64> {
    let real = |bits: u64| match raw {
        Raw::F64 => f64::from_bits(bits),
        _ => f32::from_bits(bits as u32).into(),
    };
    values(head, raw.size(), big_endian).map(real).take(MOST_VALUES).collect()
}

/// Returns a form in which nearly all of `head` are reals of everyday sizes, with the least and the
/// greatest of them.
pub(crate) fn of_any_distribution(head: &[u8]) -> Option<(RealForm, f64, f64)> {
    // Two singles can make an everyday double, but half of a double is no everyday single.
    for raw in [Raw::F32, Raw::F64] {
        for big_endian in [false, true] {
            let reals = reals(head, raw, big_endian);
            let everyday = reals.iter().filter(|x| (1e-6..1e9).contains(&x.abs())).count();
            let least = reals.iter().copied().fold(f64::INFINITY, f64::min);
            let most = reals.iter().copied().fold(f64::NEG_INFINITY, f64::max);
            if reals.len() >= 40 && 100 * everyday >= 99 * reals.len() && least < most {
                return Some((RealForm { raw, big_endian, distribution: None }, least, most));
            }
        }
    }
    None
}

/// A way of reading bytes that makes sensible reals of them.
pub(crate) struct RealForm {
    pub raw: Raw,
    pub big_endian: bool,
    /// The distribution that the reals seem to have, unless they are uniform from 0 to 1.
    distribution: Option<Guess>,
}

impl RealForm {
    /// Returns this form if it makes sensible reals of `head`. `raw` must be a type of reals.
    pub(crate) fn read_as(head: &[u8], raw: Raw, big_endian: bool) -> Option<Self> {
        let reals = reals(head, raw, big_endian);
        if reals.len() < LEAST_VALUES {
            return None;
        }
        let most_are = |sizes: Range<f64>| {
            10 * reals.iter().filter(|x| sizes.contains(&x.abs())).count() >= 9 * reals.len()
        };
        let is_unit = reals.iter().all(|u| (0.0..=1.0).contains(u)) && most_are(1e-3..2.0);
        // Small integers make tiny reals, and those are evenly spread too.
        let distribution = if most_are(1e-30..1e30) { Guess::of(&reals) } else { None };
        if !is_unit && distribution.is_none() {
            return None;
        }
        Some(Self { raw, big_endian, distribution })
    }

    /// Returns the first form that makes sensible reals of `head`, if any does.
    pub(crate) fn of(head: &[u8]) -> Option<Self> {
        for raw in [Raw::F64, Raw::F32] {
            for big_endian in [false, true] {
                if let Some(form) = Self::read_as(head, raw, big_endian) {
                    return Some(form);
                }
            }
        }
        None
    }

    /// Says in a phrase what kind of reals they are.
    pub(crate) fn kind(&self) -> String {
        match &self.distribution {
            None => "reals between 0 and 1".to_owned(),
            Some(guess) => format!("reals that look {}", guess.look()),
        }
    }

    /// Returns the keys that declare the width and the byte order.
    pub(crate) fn format_keys(&self) -> String {
        let order = if self.big_endian { ",endian=big" } else { "" };
        format!("format={}{order}", self.raw.name())
    }

    /// Returns what [`keys`](Self::keys) does, if that needs no words beside the keys.
    pub(crate) fn exact_keys(&self) -> Option<String> {
        match &self.distribution {
            None => Some(self.format_keys()),
            Some(guess) => Some(format!("{},{}", self.format_keys(), guess.round_keys.as_ref()?)),
        }
    }

    /// Returns the keys that declare the width, the byte order and the distribution.
    pub(crate) fn keys(&self) -> String {
        match &self.distribution {
            None => self.format_keys(),
            Some(guess) => format!("{},{}", self.format_keys(), guess.keys),
        }
    }
}
