//! The feed that makes variates uniform.
//!
//! A rounded value stands for an interval of reals, and so for an interval of u. A point of that is
//! chosen at random, which makes the u of a perfect source exactly uniform (Brockwell 2007, "Universal
//! residuals: a multivariate transformation"). The choice is a hash of the latest values, so that
//! numbers which repeat still do.

use anyhow::{Result, bail, ensure};
use rngprobe_base::values::distribution::{Distribution, End, Family, IMPOSSIBLE};
use rngprobe_base::values::feed::{AnyFeed, Domain, Feed, Values};
use rngprobe_base::values::resolution::WORDS;

use super::ends;
use super::function::Function;
use super::precision::Precision;
use crate::read_ahead::ReadAhead;
use crate::remarks::Remarks;

/// How many values show their precision.
const EVIDENCE: usize = 1024;

/// The bits of u that count, for doubles and for anything coarser. A sampler's own grid, and its
/// arithmetic, leave marks in those below.
const BITS: [u32; 2] = [24, 16];

/// In units of the scale: rounding finer than the first leaves all of a double's bits, and rounding
/// finer than the second needs no smoothing.
const FINE_STEPS: [f64; 2] = [1e-11, 2e-7];

/// A value that was made from k / 2^24 should come back as that, and never as just below it.
const NUDGE: f64 = 1e-12;

struct Transform {
    inner: ReadAhead<f64>,
    distribution: Distribution,
    /// None if the rounding is too fine to matter.
    precision: Option<Precision>,
    /// The least and the greatest value that may come.
    limits: [f64; 2],
    /// Those past which a value is possible only through a fault.
    extremes: [f64; 2],
    hash: u64,
    position: u64,
    /// A bad value, held back until the good ones before it have been delivered.
    stray: Option<f64>,
}

/// Integers and reals from 0 to 1 pass as they are.
pub fn made_uniform(
    values: Values,
    declared: Option<Distribution>,
    remarks: &Remarks,
) -> Result<Values> {
    let distribution = declared.unwrap_or(Distribution::UNIT);
    let AnyFeed::F64(feed) = values.feed else {
        let has_range = matches!(values.domain, Domain::Integers { min, max } if (max - min) as f64 == distribution.scale);
        ensure!(
            distribution == Distribution::UNIT
                || distribution.family == Family::Uniform && has_range,
            "dist={} is for reals, and this source gives integers",
            distribution.family.name()
        );
        return Ok(values);
    };
    let feed = ends::counted(feed, distribution, remarks);
    if distribution == Distribution::UNIT {
        return Ok(Values { feed: AnyFeed::F64(feed), ..values });
    }
    let inner = ReadAhead::new(feed, EVIDENCE);
    let precision = Precision::of(inner.values());
    let typical = distribution.location.abs() + distribution.scale;
    let step = precision.map_or(0.0, |own| own.step(typical) / distribution.scale);
    if let Some(reading) = &mut remarks.get().reading {
        let rounded = precision.map_or(String::new(), |own| format!(", rounded to {own}"));
        *reading += &format!("; {distribution}{rounded}");
    }
    let bounds = distribution.bounds();
    // A bound such as 2 pi may have been rounded outwards.
    let limit = |side: usize, endless: f64| {
        let rounding = |bound: f64| precision.map_or(0.0, |own| own.step(bound)) + 1e-15 * typical;
        bounds[side].map_or(endless, |bound| bound + endless.signum() * rounding(bound))
    };
    let extreme = |(end, endless): (End, f64)| match distribution.family.bound(end) {
        None => distribution.value(distribution.family.quantile(end, IMPOSSIBLE)),
        Some(_) => endless,
    };
    let transform = Transform {
        inner,
        distribution,
        precision: precision.filter(|_| step > FINE_STEPS[1]),
        limits: [limit(0, f64::MIN), limit(1, f64::MAX)],
        extremes: [(End::Lower, f64::MIN), (End::Upper, f64::MAX)].map(extreme),
        hash: 0,
        position: 0,
        stray: None,
    };
    let domain = Domain::Variates { bits: BITS[usize::from(step > FINE_STEPS[0])], distribution };
    Ok(Values { feed: AnyFeed::F64(Box::new(transform)), domain })
}

fn mixed(x: u64) -> u64 {
    (0..3).fold(x, |x, _| (x ^ x >> 32).wrapping_mul(0xD6E8_FEB8_6659_FD93))
}

impl Transform {
    fn apply(&mut self, values: &mut [f64]) {
        let (Distribution { family, location, scale }, [least, most]) =
            (self.distribution, self.extremes);
        let (function, factor) = (Function::of(family), scale.recip());
        let chance_below = |x: f64| function.at((x - location) * factor);
        let finished = |x: f64, u: f64| match () {
            () if x < least => 0.0,
            () if x > most => 1.0 - 0.5 / WORDS,
            () => (u + NUDGE).clamp(1.0 / WORDS, 1.0 - 1.5 / WORDS),
        };
        let Some(precision) = self.precision else {
            return values.iter_mut().for_each(|x| *x = finished(*x, chance_below(*x)));
        };
        for x in values {
            self.hash = (self.hash << 1).wrapping_add(mixed(x.to_bits()));
            let share = (mixed(self.hash) >> 11) as f64 / (1_u64 << 53) as f64;
            let [low, high] = precision.interval(*x).map(chance_below);
            *x = finished(*x, low + share * (high - low));
        }
    }

    fn refuse(&self, stray: f64) -> Result<usize> {
        let (number, distribution) = (self.position + 1, self.distribution);
        if !stray.is_finite() {
            bail!(
                "number {number} is {stray}; a sampler gives that when it takes the logarithm of 0, or divides by it"
            );
        }
        bail!(
            "number {number} is {stray}, which cannot be {distribution}; check dist= and its parameters"
        )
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
            self.apply(&mut out[..count]);
            self.position += count as u64;
        }
        self.stray.filter(|_| count == 0).map_or(Ok(count), |stray| self.refuse(stray))
    }

    fn has_read_ahead(&self) -> bool {
        self.inner.has_read_ahead()
    }

    /// Not where the hash needs the values that would be left out.
    fn jump(&mut self, steps: u64) -> Result<bool> {
        let has_jumped =
            self.precision.is_none() && self.stray.is_none() && self.inner.jump(steps)?;
        self.position = self.position.saturating_add(if has_jumped { steps } else { 0 });
        Ok(has_jumped)
    }

    fn save(&mut self) -> Result<Option<Vec<u8>>> {
        let state = if self.stray.is_none() { self.inner.save()? } else { None };
        let own = [self.position, self.hash].map(u64::to_le_bytes);
        Ok(state.map(|state| [own.as_flattened(), &state].concat()))
    }

    fn restore(&mut self, state: &[u8]) -> Result<bool> {
        let Some((own, inner)) = state.split_first_chunk::<16>() else { return Ok(false) };
        let own = u128::from_le_bytes(*own);
        let is_restored = self.inner.restore(inner)?;
        if is_restored {
            (self.position, self.hash) = (own as u64, (own >> 64) as u64);
        }
        Ok(is_restored)
    }
}
