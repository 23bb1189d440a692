//! Numbers that are read one at a time and whose range nothing declares, as in text and in NumPy's
//! files. The range of integers is found from the first of them.

use anyhow::{Error, Result, bail, ensure};
use rngprobe_base::values::feed::{Domain, Feed, Native, Values};

use super::layout::{Layout, range_in_words};
use crate::variates::guess;

/// How many integers are looked at.
const EVIDENCE: usize = 1 << 16;

/// With fewer, only the usual widths are taken for granted.
const AMPLE_EVIDENCE: usize = 1000;

/// The next value with the number of its place, or None at the end.
pub type Next<T> = Result<Option<(T, u64)>>;

struct OneByOne<F> {
    next: F,
    /// Held back until the good values before it have been delivered.
    error: Option<Error>,
}

impl<T, F: FnMut() -> Result<Option<T>> + Send> Feed<T> for OneByOne<F> {
    fn read(&mut self, out: &mut [T]) -> Result<usize> {
        // A slow pipe should not hold up the clock or the progress bar for long.
        let (most, mut count) = (out.len().min(1024), 0);
        while count < most && self.error.is_none() {
            match (self.next)() {
                Ok(Some(value)) => (out[count], count) = (value, count + 1),
                Ok(None) => break,
                Err(error) => self.error = Some(error),
            }
        }
        self.error.take_if(|_| count == 0).map_or(Ok(count), Err)
    }
}

pub fn one_by_one<T: Native>(
    next: impl FnMut() -> Result<Option<T>> + Send + 'static,
    domain: Domain,
) -> Values {
    Values { feed: T::erase(Box::new(OneByOne { next, error: None })), domain }
}

/// `place` is what the numbers of the places count, such as lines.
pub fn reals(
    mut next: impl FnMut() -> Next<f64> + Send + 'static,
    place: &'static str,
    bits: u32,
    layout: &Layout,
) -> Result<Values> {
    layout.suits_reals(bits)?;
    let has_range = layout.has_variates();
    let checked = move || match next()? {
        Some((u, at)) if !has_range && !(0.0..=1.0).contains(&u) => {
            let later = std::iter::from_fn(|| Some(next().ok()??.0));
            let sample: Vec<f64> = [u].into_iter().chain(later).take(guess::MOST_VALUES).collect();
            let advice = guess::advice_for_strays(&sample);
            bail!("{place} {at}: {u} is not between 0 and 1, as uniform reals are{advice}")
        }
        found => Ok(found.map(|(u, _)| u)),
    };
    Ok(one_by_one(checked, Domain::Reals { bits }))
}

#[derive(Clone, Copy)]
struct Range {
    min: i128,
    max: i128,
    /// Whether a negative value stands for its bits, as Java prints them.
    is_twos_complement: bool,
}

impl Range {
    fn of_bits(bits: u32, is_signed: bool) -> Self {
        let min = if is_signed { -(1 << (bits - 1)) } else { 0 };
        Self { min, max: min + (1 << bits) - 1, is_twos_complement: is_signed }
    }

    fn in_words(self) -> String {
        if self.is_twos_complement {
            format!("{}, signed", range_in_words(0, self.max - self.min))
        } else {
            range_in_words(self.min, self.max)
        }
    }

    fn declared(layout: &Layout, is_signed: bool) -> Result<Option<Self>> {
        let range = match (layout.bits, layout.min, layout.max) {
            (Some(bits), None, _) => Self::of_bits(bits, is_signed),
            (Some(bits), Some(min), _) => Self { min, ..Self::of_bits(bits, false) },
            (None, min, Some(max)) => {
                Self { min: min.unwrap_or(0), max, is_twos_complement: false }
            }
            (None, Some(_), None) => bail!("min needs max or bits as well"),
            (None, None, None) => return Ok(None),
        };
        ensure!(
            (1..1 << 64).contains(&(range.max - range.min)),
            "the range must hold from 2 to 2^64 values"
        );
        Ok(Some(range))
    }

    /// A whole number of bits, if uniform values would come so near both its ends.
    fn inferred(sample: &[(i128, u64)], usual_bits: u32, place: &str) -> Result<Self> {
        let (Some(&(least, least_at)), Some(&(most, most_at))) =
            (sample.iter().min(), sample.iter().max())
        else {
            return Ok(Self::of_bits(32, false));
        };
        let bits = 128 - most.max(-least - 1).max(0).leading_zeros() + u32::from(least < 0);
        let range = Self::of_bits(bits.clamp(1, 64), least < 0);
        // They leave a share of 21 / n empty at one end with a chance of 1e-9.
        let slack = (range.max - range.min) * 21 / sample.len() as i128;
        let is_filled =
            (0..=slack).contains(&(least - range.min)) && (0..=slack).contains(&(range.max - most));
        let is_usual = [32, 64, usual_bits].contains(&bits);
        ensure!(
            is_filled && (is_usual || sample.len() >= AMPLE_EVIDENCE),
            "the range of the integers is unclear: the first {} run from {least} ({place} {least_at}) to {most} ({place} {most_at}); \
             pass min= and max=, or bits={} if they have that many",
            sample.len(),
            bits.clamp(1, 64)
        );
        Ok(range)
    }
}

/// With their range in words. `usual_bits` is the width of their type, if they have one.
pub fn integers(
    mut next: impl FnMut() -> Next<i128> + Send + 'static,
    place: &'static str,
    usual_bits: u32,
    layout: &Layout,
) -> Result<(Values, String)> {
    let sample =
        std::iter::from_fn(|| next().transpose()).take(EVIDENCE).collect::<Result<Vec<_>>>()?;
    let declared = Range::declared(layout, sample.iter().any(|&(value, _)| value < 0))?;
    let range = declared.map_or_else(|| Range::inferred(&sample, usual_bits, place), Ok)?;
    let Range { min, max, is_twos_complement } = range;
    let (offset, mask) = if is_twos_complement { (0, max - min) } else { (min.min(0), -1) };
    let advice = if declared.is_some() {
        "that was declared"
    } else {
        "that the first values fill; pass bits=, or min= and max="
    };
    let mut sample = sample.into_iter();
    let checked = move || match sample.next().map_or_else(&mut next, |found| Ok(Some(found)))? {
        Some((value, at)) if value < min || value > max => {
            bail!("{place} {at}: {value} is outside the range {min} to {max} {advice}")
        }
        found => Ok(found.map(|(value, _)| ((value - offset) & mask) as u64)),
    };
    let low = min.max(0);
    let domain = Domain::Integers { min: low as u64, max: (low + max - min) as u64 };
    Ok((one_by_one(checked, domain), range.in_words()))
}
