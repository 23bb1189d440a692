//! The interval of reals that a stored variate stands for.
//!
//! Variates are often rounded twice: to a few decimals and then to single precision, or the other
//! way round. Uniform ones may also have been made from a generator's few integers.

use std::fmt;

use rngprobe_base::values::distribution::{Continuous, Family};
use rngprobe_base::values::resolution::Placement;

use super::precision::Precision;
use crate::grid::{RealLattice, coarse_lattice};
use crate::read_ahead::ReadAhead;

/// The natural logarithm of the odds at which a second rounding is believed in.
const LOG_ODDS: f64 = 20.0;

/// How many values are read ahead, if a second rounding could show only in how often each comes.
const FURTHER_EVIDENCE: usize = 1 << 14;

/// What has made some variates as coarse as they are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Rounding {
    Once(Precision),
    Twice {
        first: Precision,
        last: Precision,
    },
    /// Uniform values lie on this lattice, once their `range` is taken for 0 to 1.
    Lattice {
        lattice: RealLattice,
        placement: Placement,
        range: Continuous,
    },
}

/// Returns the interval of the reals that become `x` when they are rounded twice, or None if none
/// does.
fn twice(first: Precision, last: Precision, x: f64) -> Option<[f64; 2]> {
    let nearest = first.nearest(x);
    let last_step = last.step(x);
    if first.step(x) > 16.0 * last_step {
        // Arithmetic in the finer format may have been off by a little.
        let is_near = (nearest - x).abs() <= 2.0 * last_step;
        return if is_near { Some(first.interval(nearest)) } else { None };
    }
    let gives_x = |value: f64| (last.nearest(value) - x).abs() <= last_step / 100.0;
    let [mut least, mut most] = last.interval(x).map(|end| first.nearest(end));
    if !gives_x(least) {
        least = first.nearest(least + first.step(least));
    }
    if !gives_x(most) {
        most = first.nearest(most - first.step(most));
    }
    if least <= most && gives_x(least) {
        Some([first.interval(least)[0], first.interval(most)[1]])
    } else {
        None
    }
}

/// Returns the logarithm of the odds that the `values` were rounded to `first` before `last`. The
/// chance of a value is in proportion to the width of its interval.
fn log_odds(first: Precision, last: Precision, values: &[f64]) -> f64 {
    let mut sum = 0.0;
    for &x in values.iter().filter(|x| x.is_normal()) {
        let Some([low, high]) = twice(first, last, x) else { return f64::NEG_INFINITY };
        let [own_low, own_high] = last.interval(x);
        sum += libm::log((high - low) / (own_high - own_low));
    }
    sum
}

impl Rounding {
    /// Finds the rounding of the variates in `ahead`, whose `last` precision is known, and reads on
    /// as far as that takes.
    pub(crate) fn of(
        ahead: &mut ReadAhead<f64>,
        last: Option<Precision>,
        distribution: Continuous,
    ) -> Option<Self> {
        if let Some(lattice) = Self::of_uniform(ahead, last, distribution) {
            return Some(lattice);
        }
        let last = last?;
        let [typical, width] = distribution.size_and_width();
        let single_step = Precision::SINGLE.step(typical);
        let may_hide_singles = (single_step..64.0 * single_step).contains(&last.step(typical))
            && single_step > 1e-5 * width;
        if may_hide_singles && last != Precision::SINGLE {
            ahead.read_more(FURTHER_EVIDENCE);
        }
        let mut best = Self::Once(last);
        let mut best_odds = LOG_ODDS;
        for first in last.possible_before() {
            // A far finer format leaves no mark.
            if 64.0 * first.step(typical) < last.step(typical) {
                continue;
            }
            let odds = log_odds(first, last, ahead.values());
            if odds > best_odds {
                best = Self::Twice { first, last };
                best_odds = odds;
            }
        }
        Some(best)
    }

    /// Finds the lattice of uniform values, unless that is only their format's own.
    fn of_uniform(
        ahead: &mut ReadAhead<f64>,
        last: Option<Precision>,
        range: Continuous,
    ) -> Option<Self> {
        if range.family != Family::Uniform {
            return None;
        }
        let Continuous { location, scale, .. } = range;
        let largest = location.abs().max((location + scale).abs());
        let format_step = last.map_or(0.0, |last| last.step(largest)) / scale;
        let arithmetic = |epsilon: f64| 2.0 * epsilon * largest / scale;
        let exact = arithmetic(f64::EPSILON);
        let tolerances = match last {
            Some(_) => vec![exact, format_step / 2.0 + arithmetic(f32::EPSILON.into())],
            None => vec![exact],
        };
        let to_unit = |x: f64| (x - location) / scale;
        let (lattice, placement) = coarse_lattice(ahead, to_unit, &tolerances, format_step)?;
        Some(Self::Lattice { lattice, placement, range })
    }

    /// Returns the greatest distance between values of the size of `x`.
    pub(crate) fn step(self, x: f64) -> f64 {
        match self {
            Self::Once(precision) => precision.step(x),
            Self::Twice { first, last } => first.step(x).max(last.step(x)),
            Self::Lattice { lattice, range, .. } => range.scale / lattice.steps as f64,
        }
    }

    /// Returns a value near `x` that can come.
    pub(crate) fn nearest(self, x: f64) -> f64 {
        match self {
            Self::Once(precision) => precision.nearest(x),
            Self::Twice { first, last } => last.nearest(first.nearest(x)),
            Self::Lattice { .. } => x,
        }
    }

    /// Returns the least and the greatest real that `x` stands for.
    pub(crate) fn interval(self, x: f64) -> [f64; 2] {
        match self {
            Self::Once(precision) => precision.interval(x),
            Self::Twice { first, last } => {
                twice(first, last, x).unwrap_or_else(|| last.interval(x))
            }
            Self::Lattice { lattice, placement, range } => {
                let steps = lattice.steps as f64;
                let k = ((x - range.location) / range.scale * steps - lattice.offset).round();
                let (start, cells) = match placement {
                    Placement::LowerEnd | Placement::Middle => (k, steps),
                    Placement::NearerEnd => (k - 0.5, steps),
                    Placement::UpperEnd => (k - 1.0, steps),
                    Placement::Sliding => (k, steps + 1.0),
                };
                [start, start + 1.0].map(|edge| range.value(edge / cells))
            }
        }
    }
}

impl fmt::Display for Rounding {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Once(precision) => write!(out, "rounded to {precision}"),
            Self::Twice { first, last } => write!(out, "rounded to {first} and then to {last}"),
            Self::Lattice { lattice, placement, .. } => {
                let has_both_ends = matches!(placement, Placement::NearerEnd | Placement::Sliding);
                write!(out, "with {} different values", lattice.steps + u64::from(has_both_ends))
            }
        }
    }
}
