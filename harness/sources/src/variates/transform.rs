//! The feed that makes variates uniform.
//!
//! A rounded value stands for an interval of reals, and so for an interval of u. A point of that is
//! chosen at random, which makes the u of a perfect source exactly uniform (Brockwell 2007,
//! "Universal residuals: a multivariate transformation"). The choice is a hash of the latest
//! values, so that numbers which repeat still do.

use anyhow::{Result, bail, ensure};
use rngprobe_base::values::distribution::{Distribution, End, Family, IMPOSSIBLE};
use rngprobe_base::values::feed::{AnyFeed, Domain, Feed, Values};
use rngprobe_base::values::resolution::WORDS;

use super::duplicates::Duplicates;
use super::function::Function;
use super::precision::Precision;
use super::rounding::Rounding;
use super::{ends, guess, unit, whole};
use crate::doubt::Doubt;
use crate::read_ahead::ReadAhead;
use crate::remarks::Remarks;

/// How many values are read ahead to find their precision.
const EVIDENCE: usize = 1024;

/// The bits of u that count when the variates are doubles. A sampler's own grid, and its
/// arithmetic, leave marks in those below.
const FINE_BITS: u32 = 24;

/// The bits of u that count when the variates are coarser than doubles.
const COARSE_BITS: u32 = 16;

/// Rounding to this share of the scale, or to less, leaves all the bits that count in a double.
const FINE_STEP: f64 = 1e-11;

/// Rounding to this share of the scale, or to less, needs no smoothing.
const SMOOTH_STEP: f64 = 2e-7;

/// What is added to each u, so that a value which was made from k / 2^24 comes back as that and
/// never as just below it.
const NUDGE: f64 = 1e-12;

/// A feed that passes each variate through its distribution function.
struct Transform {
    inner: ReadAhead<f64>,
    distribution: Distribution,
    /// How the values were rounded, or None if that is too fine to matter.
    rounding: Option<Rounding>,
    /// What to do about a value that cannot come.
    advice: String,
    /// The least and the greatest value that may come.
    limits: [f64; 2],
    /// The values below and above which a variate is possible only through a fault.
    extremes: [f64; 2],
    /// A hash of the latest values, which chooses a point in each one's interval.
    hash: u64,
    /// How many values have been delivered or jumped over.
    position: u64,
    /// A bad value, held back until the good ones before it have been delivered.
    stray: Option<f64>,
    /// The search for equal values, while that goes on. Rounded values have none.
    duplicates: Option<Duplicates>,
    remarks: Remarks,
}

/// Returns a doubt if the first values are far from the `declared` distribution, and fit another.
fn doubt(ahead: &mut ReadAhead<f64>, declared: Distribution) -> Option<Doubt> {
    let first = ahead.values();
    let Distribution { family, location, scale } = declared;
    let as_declared: Vec<f64> =
        first.iter().map(|x| family.tail(End::Lower, (x - location) / scale)).collect();
    if unit::are_uniform(first) && !unit::are_uniform(&as_declared) {
        return Some(Doubt::cured_by(
            "the values look uniform from 0 to 1",
            "dist=uniform".to_owned(),
        ));
    }
    guess::doubt(first, declared)?;
    // More values give the parameters more exactly.
    ahead.read_more(guess::MOST_VALUES);
    guess::doubt(ahead.values(), declared)
}

/// Makes reals of the `declared` distribution uniform. Integers, and reals from 0 to 1, pass as
/// they are.
pub(crate) fn made_uniform(
    mut values: Values,
    declared: Option<Distribution>,
    remarks: &Remarks,
) -> Result<Values> {
    let distribution = declared.unwrap_or(Distribution::UNIT);
    if !matches!(values.feed, AnyFeed::F64(_)) && distribution != Distribution::UNIT {
        let has_range = match values.domain {
            Domain::Integers { min, max } => (max - min) as f64 == distribution.scale,
            _ => false,
        };
        ensure!(
            distribution.family == Family::Uniform && has_range,
            "dist={} is for reals, and this source gives integers",
            distribution.family.name()
        );
        values = whole::as_reals_if_rounded(values, distribution.location);
    }
    let AnyFeed::F64(feed) = values.feed else { return Ok(values) };
    let feed = ends::counted(feed, distribution, remarks);
    if distribution == Distribution::UNIT {
        return Ok(Values { feed: AnyFeed::F64(feed), ..values });
    }
    let mut inner = ReadAhead::new(feed, EVIDENCE);
    let precision = Precision::of(inner.values());
    let rounding = Rounding::of(&mut inner, precision, distribution);
    let typical = distribution.location.abs() + distribution.scale;
    let step = rounding.map_or(0.0, |own| own.step(typical) / distribution.scale);
    if let Some(reading) = &mut remarks.get().reading {
        *reading += &format!("; {distribution}");
        if let Some(rounding) = rounding {
            *reading += &format!(", {rounding}");
        }
    }
    let mut advice = "check dist= and its parameters".to_owned();
    if let Some(doubt) = doubt(&mut inner, distribution) {
        advice = doubt.note();
        remarks.doubt(doubt);
    }
    // A bound such as 2 pi may have been rounded outwards.
    let margin = |bound: f64| {
        let step = match rounding {
            Some(twice @ Rounding::Twice { .. }) => twice.step(bound),
            _ => precision.map_or(0.0, |own| own.step(bound)),
        };
        step + 1e-15 * typical
    };
    let [lower, upper] = distribution.bounds();
    let limits = [
        lower.map_or(f64::MIN, |bound| bound - margin(bound)),
        upper.map_or(f64::MAX, |bound| bound + margin(bound)),
    ];
    let impossible = |end| distribution.value(distribution.family.quantile(end, IMPOSSIBLE));
    let extremes = [
        if lower.is_some() { f64::MIN } else { impossible(End::Lower) },
        if upper.is_some() { f64::MAX } else { impossible(End::Upper) },
    ];
    let transform = Transform {
        inner,
        distribution,
        rounding: if step > SMOOTH_STEP { rounding } else { None },
        advice,
        limits,
        extremes,
        hash: 0,
        position: 0,
        stray: None,
        duplicates: if rounding.is_none() { Some(Duplicates::default()) } else { None },
        remarks: remarks.clone(),
    };
    let bits = if step > FINE_STEP { COARSE_BITS } else { FINE_BITS };
    let domain = Domain::Variates { bits, distribution };
    Ok(Values { feed: AnyFeed::F64(Box::new(transform)), domain })
}

/// Scrambles the bits of `x`.
fn mixed(mut x: u64) -> u64 {
    for _ in 0..3 {
        x = (x ^ (x >> 32)).wrapping_mul(0xD6E8_FEB8_6659_FD93);
    }
    x
}

impl Transform {
    /// Replaces each variate with its u. The least and the greatest word are kept for impossible
    /// values.
    fn apply(&mut self, values: &mut [f64]) {
        let Distribution { family, location, scale } = self.distribution;
        let [least, most] = self.extremes;
        let function = Function::of(family);
        let factor = scale.recip();
        let chance_below = |x: f64| function.at((x - location) * factor);
        let finished = |x: f64, u: f64| {
            if x < least {
                0.0
            } else if x > most {
                1.0 - 0.5 / WORDS
            } else {
                (u + NUDGE).clamp(1.0 / WORDS, 1.0 - 1.5 / WORDS)
            }
        };
        let Some(rounding) = self.rounding else {
            for x in values {
                *x = finished(*x, chance_below(*x));
            }
            return;
        };
        for x in values {
            self.hash = (self.hash << 1).wrapping_add(mixed(x.to_bits()));
            let share = (mixed(self.hash) >> 11) as f64 / (1_u64 << 53) as f64;
            let [low, high] = rounding.interval(*x).map(chance_below);
            *x = finished(*x, low + share * (high - low));
        }
    }

    /// Counts the equal ones among `values`. No values mean that the input has ended.
    fn watch_for_duplicates(&mut self, values: &[f64]) {
        let Some(duplicates) = &mut self.duplicates else { return };
        if duplicates.add(values) && !values.is_empty() {
            return;
        }
        if let Some(note) = duplicates.note() {
            self.remarks.note(note);
        }
        self.duplicates = None;
    }

    fn refuse(&self, stray: f64) -> Result<usize> {
        let number = self.position + 1;
        let distribution = self.distribution;
        if !stray.is_finite() {
            bail!(
                "number {number} is {stray}; a sampler gives that when it takes the logarithm of 0, or divides by it"
            );
        }
        bail!("number {number} is {stray}, which cannot be {distribution}; {}", self.advice)
    }
}

impl Feed<f64> for Transform {
    fn read(&mut self, out: &mut [f64]) -> Result<usize> {
        let mut count = 0;
        if self.stray.is_none() {
            let read = self.inner.read(out)?;
            let limits = self.limits[0]..=self.limits[1];
            count = out[..read].iter().take_while(|x| limits.contains(x)).count();
            self.stray = out[..read].get(count).copied();
            self.watch_for_duplicates(&out[..count]);
            self.apply(&mut out[..count]);
            self.position += count as u64;
        }
        match self.stray {
            Some(stray) if count == 0 => self.refuse(stray),
            _ => Ok(count),
        }
    }

    fn has_read_ahead(&self) -> bool {
        self.inner.has_read_ahead()
    }

    /// Jumps only if the values need no smoothing, since the hash would need those that are left
    /// out.
    fn jump(&mut self, steps: u64) -> Result<bool> {
        let has_jumped =
            self.rounding.is_none() && self.stray.is_none() && self.inner.jump(steps)?;
        if has_jumped {
            self.position = self.position.saturating_add(steps);
        }
        Ok(has_jumped)
    }

    fn save(&mut self) -> Result<Option<Vec<u8>>> {
        if self.stray.is_some() {
            return Ok(None);
        }
        let Some(inner) = self.inner.save()? else { return Ok(None) };
        Ok(Some([&self.position.to_le_bytes()[..], &self.hash.to_le_bytes(), &inner].concat()))
    }

    fn restore(&mut self, state: &[u8]) -> Result<bool> {
        let Some((&position, rest)) = state.split_first_chunk() else { return Ok(false) };
        let Some((&hash, inner)) = rest.split_first_chunk() else { return Ok(false) };
        let is_restored = self.inner.restore(inner)?;
        if is_restored {
            self.position = u64::from_le_bytes(position);
            self.hash = u64::from_le_bytes(hash);
        }
        Ok(is_restored)
    }
}
