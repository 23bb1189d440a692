//! A continuous distribution in the user's units.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::end::End;
use super::family::Family;

/// A member of a family, whose values are `location` + `scale` times those of the standard form.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Continuous {
    /// The family that gives the distribution its shape.
    #[serde(flatten)]
    pub family: Family,
    /// The value that a standard 0 becomes.
    pub location: f64,
    /// The factor by which standard values are stretched, which is positive.
    pub scale: f64,
}

/// The parameters are finite, so every distribution equals itself.
impl Eq for Continuous {}

impl Continuous {
    /// The uniform distribution from 0 to 1, which every source has unless it declares another.
    pub const UNIT: Self = Self::of(Family::Uniform);

    /// Returns the standard form of the family.
    pub const fn of(family: Family) -> Self {
        Self { family, location: 0.0, scale: 1.0 }
    }

    /// Shifts and stretches a value of the family's standard form into one of this distribution.
    #[inline]
    pub fn value(self, standard: f64) -> f64 {
        self.location + self.scale * standard
    }

    /// Returns the chance of a value between `x` and that end.
    pub fn tail(self, end: End, x: f64) -> f64 {
        self.family.tail(end, (x - self.location) / self.scale)
    }

    /// The inverse of [`Self::tail`], for a `chance` above 0 and at most 1/2.
    pub fn quantile(self, end: End, chance: f64) -> f64 {
        self.value(self.family.quantile(end, chance))
    }

    /// The least and the greatest value that it can give.
    #[inline]
    pub fn bounds(self) -> [Option<f64>; 2] {
        End::BOTH.map(|end| self.family.bound(end).map(|z| self.value(z)))
    }

    /// Returns the size of a typical value, and the width within which most values lie.
    pub fn size_and_width(self) -> [f64; 2] {
        let [middle, width] = self.family.middle_and_width();
        [self.value(middle).abs() + self.scale * width, self.scale * width]
    }
}

/// Writes a phrase such as "normal with mean 0 and standard deviation 1".
impl fmt::Display for Continuous {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        // Single precision hides what the arithmetic did to the user's digits.
        let [location, scale, end, rate, mu] =
            [self.location, self.scale, self.value(1.0), self.scale.recip(), libm::log(self.scale)]
                .map(|x| x as f32);
        match self.family {
            Family::Uniform => write!(out, "uniform from {location} to {end}"),
            Family::Normal => {
                write!(out, "normal with mean {location} and standard deviation {scale}")
            }
            Family::Exponential => write!(out, "exponential with rate {rate}"),
            Family::Gamma { shape } => write!(out, "gamma with shape {shape} and scale {scale}"),
            Family::Beta { a, b } => write!(out, "beta with a = {a} and b = {b}"),
            Family::Lognormal { sigma } => {
                write!(out, "lognormal with mu = {mu} and sigma = {sigma}")
            }
            Family::Student { df } => write!(out, "Student's t with df = {df}"),
            Family::Cdf { .. } => write!(out, "distributed as in the table"),
        }
    }
}
