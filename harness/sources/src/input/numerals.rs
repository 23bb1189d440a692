//! Numbers that are read one at a time and whose range nothing declares, as in text and in NumPy's
//! files. The range of integers is found from the first of them.

use anyhow::{Error, Result, bail, ensure};
use rngprobe_base::values::feed::{Domain, Feed, Native, Values};

use super::layout::{Layout, range_in_words};
use crate::doubt::integers::of_counts;
use crate::doubt::sample::{Sample, range_keys};
use crate::variates::guess::{self, Guess};

/// How many of the first integers are looked at to find their range.
const EVIDENCE: usize = 1 << 16;

/// With fewer integers than this, only the usual widths are taken for granted.
const AMPLE_EVIDENCE: usize = 1000;

/// A value, and where in the input it stands.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Placed<T> {
    pub value: T,
    /// The number of its line, or of its element in an array, counted from 1.
    pub at: u64,
}

/// The next value of an input, or None at its end.
pub(crate) type Next<T> = Result<Option<Placed<T>>>;

/// A feed that calls a function for each value.
struct OneByOne<F> {
    next: F,
    /// An error that is held back until the good values before it have been delivered.
    error: Option<Error>,
}

impl<T, F: FnMut() -> Result<Option<T>> + Send> Feed<T> for OneByOne<F> {
    fn read(&mut self, out: &mut [T]) -> Result<usize> {
        // A slow pipe should not hold up the clock or the progress bar for long.
        let most = out.len().min(1024);
        let mut count = 0;
        while count < most && self.error.is_none() {
            match (self.next)() {
                Ok(Some(value)) => {
                    out[count] = value;
                    count += 1;
                }
                Ok(None) => break,
                Err(error) => self.error = Some(error),
            }
        }
        if count == 0
            && let Some(error) = self.error.take()
        {
            return Err(error);
        }
        Ok(count)
    }
}

/// Returns the values that `next` gives, until it gives None.
pub(crate) fn one_by_one<T: Native>(
    next: impl FnMut() -> Result<Option<T>> + Send + 'static,
    domain: Domain,
) -> Values {
    Values { feed: T::erase(Box::new(OneByOne { next, error: None })), domain }
}

/// Returns the reals of so many `bits` that `next` gives, and refuses one outside their range.
/// `place` is what the numbers of the places count, such as lines.
pub(crate) fn reals(
    mut next: impl FnMut() -> Next<f64> + Send + 'static,
    place: &'static str,
    bits: u32,
    layout: &Layout,
) -> Result<Values> {
    layout.suits_reals(bits)?;
    let has_range = layout.has_variates();
    let checked = move || {
        let Some(Placed { value: u, at }) = next()? else { return Ok(None) };
        if has_range || (0.0..=1.0).contains(&u) {
            return Ok(Some(u));
        }
        // The values that follow may show which distribution was meant.
        let mut sample = vec![u];
        while sample.len() < guess::MOST_VALUES
            && let Ok(Some(later)) = next()
        {
            sample.push(later.value);
        }
        let advice = guess::advice_for_strays(&sample);
        bail!("{place} {at}: {u} is not between 0 and 1, as uniform reals are{advice}")
    };
    Ok(one_by_one(checked, Domain::Reals { bits }))
}

/// The least and the greatest of the integers that an input may hold.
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

    /// Returns the range that the user's keys give, if they give one.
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

    /// Returns the range of a whole number of bits, if uniform values would come as near to both
    /// its ends as the `sample` does.
    fn inferred(sample: &[Placed<i128>], usual_bits: u32, place: &str) -> Result<Self> {
        let (Some(least), Some(most)) = (sample.iter().min(), sample.iter().max()) else {
            return Ok(Self::of_bits(32, false));
        };
        let Placed { value: least, at: least_at } = *least;
        let Placed { value: most, at: most_at } = *most;
        let is_signed = least < 0;
        let magnitude = most.max(-least - 1).max(0);
        let bits = 128 - magnitude.leading_zeros() + u32::from(is_signed);
        let range = Self::of_bits(bits.clamp(1, 64), is_signed);
        // Uniform values leave a share of 21 / n empty at one end with a chance of 1e-9.
        let slack = (range.max - range.min) * 21 / sample.len() as i128;
        let is_filled =
            (0..=slack).contains(&(least - range.min)) && (0..=slack).contains(&(range.max - most));
        let is_usual = [32, 64, usual_bits].contains(&bits);
        if is_filled && (is_usual || sample.len() >= AMPLE_EVIDENCE) {
            return Ok(range);
        }
        let values = Sample::of(sample.iter().map(|found| found.value).collect());
        let if_rounded = advice_if_rounded(sample);
        if let Some(doubt) = values.as_ref().and_then(of_counts) {
            bail!(
                "{}; or if they should be uniform from {least} to {most}, pass \
                 min={least},max={most}{if_rounded}",
                doubt.note()
            );
        }
        let example = match values.and_then(|values| values.exact_range()) {
            Some((min, max)) if if_rounded.is_empty() => {
                format!(", or bits= for a power of two; these values fit {}", range_keys(min, max))
            }
            _ if is_filled => format!(", or bits={} if they have that many", bits.clamp(1, 64)),
            _ => if_rounded,
        };
        bail!(
            "the range of the integers is unclear: the first {} run from {least} ({place} {least_at}) to {most} ({place} {most_at}); \
             pass min= and max={example}",
            sample.len(),
        )
    }
}

/// Returns the end of a message that names the keys for integers which look like normal or
/// exponential values. It is empty for any others.
fn advice_if_rounded(sample: &[Placed<i128>]) -> String {
    let reals: Vec<f64> = sample.iter().map(|found| found.value as f64).collect();
    match Guess::of_reals(&reals) {
        Some(Guess { name: name @ ("normal" | "exponential"), keys, .. }) => {
            format!("; if they are {name} values that were rounded, pass {keys}")
        }
        _ => String::new(),
    }
}

/// Returns the integers that `next` gives, with their range in words. `usual_bits` is the width of
/// their type, if they have one.
pub(crate) fn integers(
    mut next: impl FnMut() -> Next<i128> + Send + 'static,
    place: &'static str,
    usual_bits: u32,
    layout: &Layout,
) -> Result<(Values, String)> {
    let sample =
        std::iter::from_fn(|| next().transpose()).take(EVIDENCE).collect::<Result<Vec<_>>>()?;
    let is_signed = sample.iter().any(|found| found.value < 0);
    let declared = Range::declared(layout, is_signed)?;
    let range = match declared {
        Some(range) => range,
        None => Range::inferred(&sample, usual_bits, place)?,
    };
    let Range { min, max, is_twos_complement } = range;
    // A negative value either keeps its bits, or is moved up with all the others to begin at 0.
    let offset = if is_twos_complement { 0 } else { min.min(0) };
    let mask = if is_twos_complement { max - min } else { -1 };
    let advice = if declared.is_some() {
        "that was declared"
    } else {
        "that the first values fill; pass bits=, or min= and max="
    };
    let mut sample = sample.into_iter();
    let checked = move || {
        let found = match sample.next() {
            Some(found) => Some(found),
            None => next()?,
        };
        let Some(Placed { value, at }) = found else { return Ok(None) };
        if value < min || value > max {
            bail!("{place} {at}: {value} is outside the range {min} to {max} {advice}");
        }
        Ok(Some(((value - offset) & mask) as u64))
    };
    let low = min.max(0);
    let domain = Domain::Integers { min: low as u64, max: (low + max - min) as u64 };
    Ok((one_by_one(checked, domain), range.in_words()))
}
