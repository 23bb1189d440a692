//! The feed that makes variates uniform.
//!
//! A rounded value stands for an interval of reals, and so for an interval of u. A point of that is
//! chosen at random, which makes the u of a perfect source exactly uniform (Brockwell 2007,
//! "Universal residuals: a multivariate transformation"). The choice is a hash of the latest
//! values, so that numbers which repeat still do.

use anyhow::{Result, bail, ensure};
use rngprobe_base::values::distribution::{Continuous, End, Family, IMPOSSIBLE};
use rngprobe_base::values::feed::{AnyFeed, Domain, Feed, Values};
use rngprobe_base::values::resolution::WORDS;

use super::duplicates::Duplicates;
use super::function::Function;
use super::pools::{self, Pool};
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
    distribution: Continuous,
    /// How the values were rounded, or None if that is too fine to matter.
    rounding: Option<Rounding>,
    function: Function,
    pools: [Option<Pool>; 2],
    /// Room for the u at the two ends of each value's interval.
    lows: Vec<f64>,
    highs: Vec<f64>,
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
fn doubt(ahead: &mut ReadAhead<f64>, declared: Continuous) -> Option<Doubt> {
    let first = ahead.values();
    let as_declared: Vec<f64> =
        first.iter().filter(|x| x.is_finite()).map(|&x| declared.tail(End::Lower, x)).collect();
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

/// Returns the step between values with this `rounding`, as a share of the distribution's width. For
/// a family with a shape it is the step that would hold as much chance in a normal distribution.
fn coarseness(law: Continuous, rounding: Rounding, pools: [Option<Pool>; 2]) -> f64 {
    let [typical, width] = law.size_and_width();
    if law.family.is_simple() {
        return rounding.step(typical) / width;
    }
    let mut greatest = 0.0_f64;
    for (end, pool) in End::BOTH.into_iter().zip(pools) {
        let pooled = pool.map_or(0.0, |pool| pool.chance);
        for halvings in 4..64 {
            let x = law.quantile(end, pooled.max(libm::exp2(-f64::from(halvings) / 4.0)));
            let [low, high] = [-0.5, 0.5].map(|side| law.tail(end, x + side * rounding.step(x)));
            greatest = greatest.max((high - low).abs());
        }
    }
    greatest / Family::normal_density(0.0)
}

/// Makes reals of the `declared` distribution uniform. Integers, and reals from 0 to 1, pass as
/// they are.
pub(crate) fn made_uniform(
    mut values: Values,
    declared: Option<Continuous>,
    remarks: &Remarks,
) -> Result<Values> {
    let distribution = declared.unwrap_or(Continuous::UNIT);
    if !matches!(values.feed, AnyFeed::F64(_)) && distribution != Continuous::UNIT {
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
    if distribution == Continuous::UNIT {
        return Ok(Values { feed: AnyFeed::F64(feed), ..values });
    }
    let mut inner = ReadAhead::new(feed, EVIDENCE);
    let precision = Precision::of(inner.values());
    let rounding = Rounding::of(&mut inner, precision, distribution);
    let [typical, _] = distribution.size_and_width();
    let pools = pools::of(distribution, rounding)?;
    let step = rounding.map_or(0.0, |own| coarseness(distribution, own, pools));
    let has_pool = pools.iter().any(Option::is_some);
    if let Some(reading) = &mut remarks.get().reading {
        *reading += &format!("; {distribution}");
        if let Family::Cdf { is_smooth, .. } = distribution.family {
            *reading += if is_smooth { " (join=smooth)" } else { " (join=linear)" };
        }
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
    let impossible = |end| distribution.quantile(end, IMPOSSIBLE);
    let extremes = [
        if lower.is_some() { f64::MIN } else { impossible(End::Lower) },
        if upper.is_some() { f64::MAX } else { impossible(End::Upper) },
    ];
    let transform = Transform {
        inner,
        distribution,
        rounding: if step > SMOOTH_STEP { rounding } else { None },
        function: Function::of(distribution.family),
        pools,
        lows: Vec::new(),
        highs: Vec::new(),
        advice,
        limits,
        extremes,
        hash: 0,
        position: 0,
        stray: None,
        duplicates: if rounding.is_none() && !has_pool {
            Some(Duplicates::default())
        } else {
            None
        },
        remarks: remarks.clone(),
    };
    let is_crowded = pools.iter().flatten().any(|pool| pool.chance > 1e-6);
    let bits = if step > FINE_STEP || is_crowded { COARSE_BITS } else { FINE_BITS };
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
    /// Says whether some values stand for an interval, in which the hash chooses.
    fn is_smoothed(&self) -> bool {
        self.rounding.is_some() || self.pools.iter().any(Option::is_some)
    }

    /// Replaces each variate with its u. The least and the greatest word are kept for impossible
    /// values.
    fn apply(&mut self, values: &mut [f64]) {
        let Continuous { location, scale, .. } = self.distribution;
        let factor = scale.recip();
        let standard = |x: f64| (x - location) * factor;
        let is_smoothed = self.is_smoothed();
        let Self { lows, highs, function, .. } = self;
        lows.resize(values.len(), 0.0);
        if let Some(rounding) = self.rounding {
            highs.resize(values.len(), 0.0);
            for ((&x, low), high) in values.iter().zip(&mut *lows).zip(&mut *highs) {
                let [least, most] = rounding.interval(x);
                (*low, *high) = (standard(least), standard(most));
            }
            function.apply(highs);
        } else {
            for (&x, low) in values.iter().zip(&mut *lows) {
                *low = standard(x);
            }
        }
        function.apply(lows);
        if is_smoothed {
            for (index, (&x, u)) in values.iter().zip(&mut *lows).enumerate() {
                self.hash = (self.hash << 1).wrapping_add(mixed(x.to_bits()));
                let (low, high) = match self.pools {
                    [Some(pool), _] if x <= pool.edge => (0.0, pool.chance),
                    [_, Some(pool)] if x >= pool.edge => (1.0 - pool.chance, 1.0),
                    _ if self.rounding.is_some() => (*u, highs[index]),
                    _ => continue,
                };
                let share = (mixed(self.hash) >> 11) as f64 / (1_u64 << 53) as f64;
                *u = low + share * (high - low);
            }
        }
        let [least, most] = self.extremes;
        for (x, u) in values.iter_mut().zip(lows) {
            *x = if *x < least {
                0.0
            } else if *x > most {
                1.0 - 0.5 / WORDS
            } else {
                (*u + NUDGE).clamp(1.0 / WORDS, 1.0 - 1.5 / WORDS)
            };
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
        let has_jumped = !self.is_smoothed() && self.stray.is_none() && self.inner.jump(steps)?;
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
