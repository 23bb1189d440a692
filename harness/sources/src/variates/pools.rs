//! Stretches at the ends of a distribution in which single values say nothing about their u.
//!
//! A density may be so high at an end that the last doubles hold a fair share of the chance, and the
//! arithmetic of a sampler decides which of them comes. A table may also stop short of an end. All
//! the values in such a stretch stand for the one interval of u that it has.

use anyhow::{Result, ensure};
use rngprobe_base::values::distribution::{Continuous, End, Family};

use super::precision::Precision;
use super::rounding::Rounding;

/// An end is pooled if its last step holds more of the chance than this.
const CROWDED: f64 = 1e-6;

/// The values from an end to `edge`, and their `chance`.
#[derive(Clone, Copy)]
pub(super) struct Pool {
    pub edge: f64,
    pub chance: f64,
}

/// Returns the pool at the lower end and that at the upper, for values with this `rounding`.
pub(super) fn of(law: Continuous, rounding: Option<Rounding>) -> Result<[Option<Pool>; 2]> {
    let pools = End::BOTH.map(|end| at(end, law, rounding));
    ensure!(
        pools.iter().flatten().map(|pool| pool.chance).sum::<f64>() <= 0.5,
        "most values that are {law} lie too near an end of their range for this format to tell them \
         apart; use double precision, or test their logarithms with dist=cdf"
    );
    Ok(pools)
}

fn at(end: End, law: Continuous, rounding: Option<Rounding>) -> Option<Pool> {
    let up_to = |edge: f64| Pool { edge, chance: law.tail(end, edge) };
    let Some(bound) = law.bounds()[end as usize] else {
        let Family::Cdf { table, .. } = law.family else { return None };
        let row = if end == End::Lower { table.rows().first() } else { table.rows().last() };
        return Some(up_to(row?[0]));
    };
    if law.family.is_simple() {
        return None;
    }
    let bits = match rounding {
        Some(Rounding::Once(Precision::Bits(bits)))
        | Some(Rounding::Twice { first: Precision::Bits(bits), .. }) => bits,
        _ => 53,
    };
    // The least normal number of the format, and the steps in which its arithmetic leaves marks.
    let (least, steps) = match bits {
        53 => (f64::MIN_POSITIVE, 1048576.0),
        24 => (f32::MIN_POSITIVE.into(), 4096.0),
        11 => (half::f16::MIN_POSITIVE.into(), 1.0),
        _ => (f32::MIN_POSITIVE.into(), 1.0),
    };
    let step = libm::scalbn(bound.abs(), -bits).max(least * law.scale.max(1.0));
    let inwards = if end == End::Lower { 1.0 } else { -1.0 };
    if up_to(bound + inwards * step).chance < CROWDED {
        return None;
    }
    let edge = bound + inwards * steps * step;
    let Some(rounding) = rounding else { return Some(up_to(edge)) };
    // A coarser rounding hides the marks, and its own intervals serve.
    if rounding.step(edge) > steps * step {
        return None;
    }
    Some(up_to(rounding.interval(rounding.nearest(edge))[1 - end as usize]))
}
