//! The distribution that a source's reals are declared to have.

use std::f64::consts::{FRAC_1_SQRT_2, PI};
use std::fmt;

use serde::{Deserialize, Serialize};

/// Under a declared distribution, the least and the greatest word are kept for values with a tail
/// beyond them that is smaller than this. One such value is enough for a failure.
pub const IMPOSSIBLE: f64 = 1e-30;

/// A family of distributions. Its methods are those of the family's standard form.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Family {
    /// The standard form is uniform from 0 to 1.
    Uniform,
    /// The standard form is normal with mean 0 and variance 1.
    Normal,
    /// The standard form is exponential with mean 1.
    Exponential,
}

/// One of the two ends of a distribution's range.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    /// The end where the least values lie.
    Lower,
    /// The end where the greatest values lie.
    Upper,
}

/// A member of a family, whose values are `location` + `scale` times those of the standard form.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Distribution {
    /// The family that gives the distribution its shape.
    pub family: Family,
    /// The value that a standard 0 becomes.
    pub location: f64,
    /// The factor by which standard values are stretched, which is positive.
    pub scale: f64,
}

/// The parameters are finite, so every distribution equals itself.
impl Eq for Distribution {}

impl End {
    /// The lower end and then the upper.
    pub const BOTH: [Self; 2] = [Self::Lower, Self::Upper];
}

impl Family {
    /// Every family, with the name that `dist=` knows it by.
    pub const ALL: [(&str, Self); 3] =
        [("uniform", Self::Uniform), ("normal", Self::Normal), ("exponential", Self::Exponential)];

    /// Returns the name that `dist=` knows the family by.
    pub fn name(self) -> &'static str {
        Self::ALL[self as usize].0
    }

    /// Returns the standard value at `end` of the range, or None if the range has no such end.
    #[inline]
    pub fn bound(self, end: End) -> Option<f64> {
        match (self, end) {
            (Self::Uniform | Self::Exponential, End::Lower) => Some(0.0),
            (Self::Uniform, End::Upper) => Some(1.0),
            _ => None,
        }
    }

    /// Returns the probability density at a standard value `z` within the range.
    pub fn density(self, z: f64) -> f64 {
        match self {
            Self::Uniform => 1.0,
            Self::Normal => libm::exp(-0.5 * z * z) / (2.0 * PI).sqrt(),
            Self::Exponential => libm::exp(-z),
        }
    }

    /// The chance of a value between `z` and that end.
    pub fn tail(self, end: End, z: f64) -> f64 {
        match (self, end) {
            (Self::Uniform, End::Lower) => z.clamp(0.0, 1.0),
            (Self::Uniform, End::Upper) => (1.0 - z).clamp(0.0, 1.0),
            (Self::Normal, End::Lower) => 0.5 * libm::erfc(-z * FRAC_1_SQRT_2),
            (Self::Normal, End::Upper) => 0.5 * libm::erfc(z * FRAC_1_SQRT_2),
            (Self::Exponential, End::Lower) => -libm::expm1(-z.max(0.0)),
            (Self::Exponential, End::Upper) => libm::exp(-z.max(0.0)),
        }
    }

    /// The inverse of [`Self::tail`], for a `chance` above 0 and at most 1/2.
    pub fn quantile(self, end: End, chance: f64) -> f64 {
        match (self, end) {
            (Self::Uniform, End::Lower) => chance,
            (Self::Uniform, End::Upper) => 1.0 - chance,
            (Self::Exponential, End::Lower) => -libm::log1p(-chance),
            (Self::Exponential, End::Upper) => -libm::log(chance),
            (Self::Normal, End::Lower) => -self.quantile(End::Upper, chance),
            // Newton's method on the logarithm, which is concave, from a start beyond the root.
            (Self::Normal, End::Upper) => (0..6).fold((-2.0 * libm::log(chance)).sqrt(), |z, _| {
                let tail = self.tail(end, z);
                z + libm::log(tail / chance) * tail / self.density(z)
            }),
        }
    }

    /// The mean, the standard deviation, the skewness and the kurtosis.
    pub fn moments(self) -> [f64; 4] {
        match self {
            Self::Uniform => [0.5, 12_f64.sqrt().recip(), 0.0, 1.8],
            Self::Normal => [0.0, 1.0, 0.0, 3.0],
            Self::Exponential => [1.0, 1.0, 2.0, 9.0],
        }
    }
}

impl Distribution {
    /// The uniform distribution from 0 to 1, which every source has unless it declares another.
    pub const UNIT: Self = Self { family: Family::Uniform, location: 0.0, scale: 1.0 };

    /// Shifts and stretches a value of the family's standard form into one of this distribution.
    #[inline]
    pub fn value(self, standard: f64) -> f64 {
        self.location + self.scale * standard
    }

    /// The least and the greatest value that it can give.
    #[inline]
    pub fn bounds(self) -> [Option<f64>; 2] {
        End::BOTH.map(|end| self.family.bound(end).map(|z| self.value(z)))
    }
}

/// Writes a phrase such as "normal with mean 0 and standard deviation 1".
impl fmt::Display for Distribution {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        // Single precision hides what the arithmetic did to the user's digits.
        let [location, scale, end, rate] =
            [self.location, self.scale, self.value(1.0), self.scale.recip()].map(|x| x as f32);
        match self.family {
            Family::Uniform => write!(out, "uniform from {location} to {end}"),
            Family::Normal => {
                write!(out, "normal with mean {location} and standard deviation {scale}")
            }
            Family::Exponential => write!(out, "exponential with rate {rate}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use rngprobe_testing::assert_close;

    use super::*;

    #[test]
    fn quantiles_are_those_of_the_tables() {
        for (chance, z) in [(0.5, 0.0), (0.025, 1.959_963_984_540), (1e-9, 5.997_807_015_008)] {
            assert_close(Family::Normal.quantile(End::Upper, chance), z, 1e-11);
        }
        for ((_, family), end) in
            Family::ALL.into_iter().flat_map(|it| End::BOTH.map(|end| (it, end)))
        {
            assert_close(family.tail(end, family.quantile(end, 0.01)), 0.01, 1e-15);
        }
    }
}
