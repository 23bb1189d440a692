//! How variates were rounded when they were stored or printed.

use std::fmt;

/// The fewest values that a precision is found from. With fewer, some format might fit by chance.
const LEAST_EVIDENCE: usize = 16;

/// The significant bits of bfloat16, float16 and single precision.
const FLOATS: [i32; 3] = [8, 11, 24];

/// The most significant digits that are looked for. More make no difference to any test.
const MOST_DIGITS: i32 = 12;

/// How many decimals, significant digits or significant bits some reals were rounded to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Precision {
    Decimals(i32),
    Digits(i32),
    Bits(i32),
}

impl Precision {
    pub(crate) const SINGLE: Self = Self::Bits(24);

    /// Returns the coarsest precision that all the `values` have, if they have any.
    pub(crate) fn of(values: &[f64]) -> Option<Self> {
        let values: Vec<f64> = values.iter().copied().filter(|x| x.is_normal()).collect();
        if values.len() < LEAST_EVIDENCE {
            return None;
        }
        let fits = |own: &Self| values.iter().all(|&x| own.holds(x));
        let bits = FLOATS.into_iter().map(Self::Bits).find(fits);
        let digits = (1..=MOST_DIGITS).map(Self::Digits).find(fits);
        let decimals = (0..=2 * MOST_DIGITS).map(Self::Decimals).find(fits);
        let coarseness = |own: &Self| values.iter().map(|&x| libm::log(own.step(x))).sum::<f64>();
        let fitting = [bits, digits, decimals].into_iter().flatten();
        fitting.max_by(|a, b| coarseness(a).total_cmp(&coarseness(b)))
    }

    /// Returns the precisions of the other radix. Values may have had one of them before this one.
    pub(crate) fn possible_before(self) -> Vec<Self> {
        match self {
            Self::Bits(_) => {
                (0..=MOST_DIGITS).map(Self::Decimals).chain((1..=7).map(Self::Digits)).collect()
            }
            Self::Decimals(_) | Self::Digits(_) => FLOATS.map(Self::Bits).into(),
        }
    }

    /// Returns what `x` is rounded to.
    pub(crate) fn nearest(self, x: f64) -> f64 {
        let step = self.step(x);
        if !step.is_normal() {
            return x;
        }
        // A tie is exact only in a product with the whole number of steps to a unit.
        let steps = if step < 1.0 { step.recip().round() } else { step.recip() };
        (x * steps).round_ties_even() / steps
    }

    /// Says whether `x` is a whole number of steps.
    fn holds(self, x: f64) -> bool {
        let steps = x.abs() / self.step(x);
        steps < 1e13 && (steps - steps.round()).abs() <= 8.0 * f64::EPSILON * steps
    }

    /// Returns the distance between values of the size of `x`.
    pub(crate) fn step(self, x: f64) -> f64 {
        match self {
            Self::Decimals(decimals) => libm::exp10((-decimals).into()),
            _ if x == 0.0 => 0.0,
            Self::Digits(digits) => {
                libm::exp10((libm::log10(x.abs()) + 1e-14).floor() + f64::from(1 - digits))
            }
            Self::Bits(bits) => libm::scalbn(1.0, libm::ilogb(x) + 1 - bits),
        }
    }

    /// Returns the least and the greatest real that round to `x`. The step is shorter just below a
    /// power of the radix.
    pub(crate) fn interval(self, x: f64) -> [f64; 2] {
        if let Self::Bits(bits) = self
            && x.is_normal()
        {
            // This is the same as what follows, and several times as quick.
            let power = |x: f64| f64::from_bits(x.to_bits() & f64::INFINITY.to_bits());
            let share = f64::from_bits(((1023 - bits) as u64) << 52);
            let outward = power(x) * share;
            let inward = power(x.abs() - outward / 10.0) * share;
            return if x < 0.0 { [x - outward, x + inward] } else { [x - inward, x + outward] };
        }
        let outward = self.step(x);
        let inward = if let Self::Decimals(_) = self {
            outward
        } else {
            self.step(x.abs() - outward / 20.0)
        };
        let (down, up) = if x < 0.0 { (outward, inward) } else { (inward, outward) };
        [x - down / 2.0, x + up / 2.0]
    }
}

impl fmt::Display for Precision {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Decimals(0) => write!(out, "whole numbers"),
            Self::Decimals(1) => write!(out, "1 decimal"),
            Self::Decimals(decimals) => write!(out, "{decimals} decimals"),
            Self::Digits(digits) => write!(out, "{digits} significant digits"),
            Self::Bits(24) => write!(out, "single precision"),
            Self::Bits(bits) => write!(out, "{bits} significant bits"),
        }
    }
}
