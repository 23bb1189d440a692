//! The shapes of continuous distributions. Three have formulas for everything. Any other needs only
//! its two tails and its bounds here, and all the rest follows from a spline through those.

use std::f64::consts::{FRAC_1_SQRT_2, PI};
use std::sync::{Arc, Mutex, PoisonError};

use serde::{Deserialize, Serialize};

use super::end::End;
use super::spline::Spline;
use super::table::Table;
use crate::stats::incomplete::{beta_tails, gamma_tails, student_tails};

/// A continuous distribution in its standard form, before it is shifted and stretched.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "family", rename_all = "lowercase")]
#[expect(missing_docs, reason = "the fields are the keys that each variant describes")]
pub enum Family {
    /// Uniform from 0 to 1.
    Uniform,
    /// Normal with mean 0 and variance 1.
    Normal,
    /// Exponential with mean 1.
    Exponential,
    /// The gamma distribution of this `shape`, with scale 1.
    Gamma { shape: f64 },
    /// The density is in proportion to z^(`a` - 1) (1 - z)^(`b` - 1).
    Beta { a: f64, b: f64 },
    /// The logarithm is normal with mean 0 and standard deviation `sigma`.
    Lognormal { sigma: f64 },
    /// Student's t with `df` degrees of freedom.
    Student { df: f64 },
    /// The rows of the `table` have x and F. They are joined by straight lines, unless it `is_smooth`.
    Cdf {
        #[serde(default, skip_serializing_if = "Table::is_empty")]
        table: Table,
        #[serde(rename = "smooth")]
        is_smooth: bool,
    },
}

/// A spline cannot tell tails apart that are smaller than this.
const LEAST_OF_SPLINE: f64 = 1e-11;

/// Orders the doubles as integers. It is its own inverse.
fn in_order(bits: i64) -> i64 {
    bits ^ ((bits >> 63) as u64 >> 1) as i64
}

impl Family {
    /// The families that have formulas for everything, each with its name.
    pub const SIMPLE: [(&str, Self); 3] =
        [("uniform", Self::Uniform), ("normal", Self::Normal), ("exponential", Self::Exponential)];

    /// Says whether it is one of [`Self::SIMPLE`].
    pub fn is_simple(self) -> bool {
        matches!(self, Self::Uniform | Self::Normal | Self::Exponential)
    }

    /// Returns the name that `dist=` knows the family by.
    pub fn name(self) -> &'static str {
        match self {
            Self::Uniform => "uniform",
            Self::Normal => "normal",
            Self::Exponential => "exponential",
            Self::Gamma { .. } => "gamma",
            Self::Beta { .. } => "beta",
            Self::Lognormal { .. } => "lognormal",
            Self::Student { .. } => "student",
            Self::Cdf { .. } => "cdf",
        }
    }

    /// Returns the standard value at `end` of the range, or None if the range has no such end.
    #[inline]
    pub fn bound(self, end: End) -> Option<f64> {
        match (self, end) {
            (Self::Cdf { table, .. }, End::Lower) => {
                table.rows().first().filter(|row| row[1] == 0.0).map(|row| row[0])
            }
            (Self::Cdf { table, .. }, End::Upper) => {
                table.rows().last().filter(|row| row[1] == 1.0).map(|row| row[0])
            }
            (Self::Normal | Self::Student { .. }, _) => None,
            (_, End::Lower) => Some(0.0),
            (Self::Uniform | Self::Beta { .. }, End::Upper) => Some(1.0),
            (_, End::Upper) => None,
        }
    }

    /// The chance of a value between `z` and that end.
    pub fn tail(self, end: End, z: f64) -> f64 {
        let side = end as usize;
        match (self, end) {
            (Self::Uniform, End::Lower) => z.clamp(0.0, 1.0),
            (Self::Uniform, End::Upper) => (1.0 - z).clamp(0.0, 1.0),
            (Self::Normal, End::Lower) => 0.5 * libm::erfc(-z * FRAC_1_SQRT_2),
            (Self::Normal, End::Upper) => 0.5 * libm::erfc(z * FRAC_1_SQRT_2),
            (Self::Exponential, End::Lower) => -libm::expm1(-z.max(0.0)),
            (Self::Exponential, End::Upper) => libm::exp(-z.max(0.0)),
            (Self::Gamma { shape }, _) => gamma_tails(shape, z)[side],
            (Self::Beta { a, b }, _) => beta_tails(a, b, z, 1.0 - z)[side],
            (Self::Lognormal { sigma }, _) => Self::Normal.tail(end, libm::log(z.max(0.0)) / sigma),
            (Self::Student { df }, _) => student_tails(df, z)[side],
            (Self::Cdf { .. }, End::Lower) => self.spline().at(z),
            (Self::Cdf { .. }, End::Upper) => 1.0 - self.spline().at(z),
        }
    }

    /// Returns its distribution function as a spline. The latest few are kept, since each test asks.
    pub fn spline(self) -> Arc<Spline> {
        static LATEST: Mutex<Vec<(Family, Arc<Spline>)>> = Mutex::new(Vec::new());
        let mut latest = LATEST.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, spline)) = latest.iter().find(|(family, _)| family.is_same_as(self)) {
            return spline.clone();
        }
        let spline = Arc::new(match self {
            Self::Cdf { table, is_smooth } => Spline::of_rows(table.rows(), is_smooth),
            _ => Spline::of_function(|z| self.tail(End::Lower, z)),
        });
        latest.insert(0, (self, spline.clone()));
        latest.truncate(8);
        spline
    }

    /// Equal tables are one in memory, so their rows need not be compared.
    fn is_same_as(self, other: Self) -> bool {
        match (self, other) {
            (Self::Cdf { table, is_smooth }, Self::Cdf { table: rows, is_smooth: is_too }) => {
                std::ptr::eq(table.rows(), rows.rows()) && is_smooth == is_too
            }
            _ => self == other,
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
            (Self::Normal, End::Upper) => {
                // Newton's method on the logarithm, which is concave, from a start beyond the root.
                let mut z = (-2.0 * libm::log(chance)).sqrt();
                for _ in 0..6 {
                    let tail = self.tail(end, z);
                    z += libm::log(tail / chance) * tail / Self::normal_density(z);
                }
                z
            }
            _ if chance < LEAST_OF_SPLINE => self.far_quantile(end, chance),
            (_, End::Lower) => self.spline().inverse(chance),
            (_, End::Upper) => self.spline().inverse(1.0 - chance),
        }
    }

    /// Finds a quantile by bisection among all the doubles. It is the last double if none lies so
    /// far out.
    fn far_quantile(self, end: End, chance: f64) -> f64 {
        let double = |place: i64| f64::from_bits(in_order(place) as u64);
        let [mut low, mut high] = [f64::MIN, f64::MAX].map(|z| in_order(z.to_bits() as i64));
        while low + 1 < high {
            let middle = i64::midpoint(low, high);
            let is_beyond = self.tail(end, double(middle)) < chance;
            if is_beyond == (end == End::Lower) {
                low = middle;
            } else {
                high = middle;
            }
        }
        double(if end == End::Lower { low } else { high })
    }

    /// Returns the density of the standard normal distribution.
    pub fn normal_density(z: f64) -> f64 {
        libm::exp(-0.5 * z * z) / (2.0 * PI).sqrt()
    }

    /// Returns a middle value and a width, in terms of which most values are of the order of 1.
    pub fn middle_and_width(self) -> [f64; 2] {
        if self.is_simple() {
            return [0.0, 1.0];
        }
        let [low, high] = End::BOTH.map(|end| self.quantile(end, 1e-3));
        [self.quantile(End::Lower, 0.5), (high - low) / 6.0]
    }

    /// Says whether the values go on far beyond the usual ones towards `end`, so that rounding
    /// does not blur the smallest tails there.
    pub fn has_tail(self, end: End) -> bool {
        let Self::Cdf { table, .. } = self else { return self.bound(end).is_none() };
        let chance = |row: &[f64; 2]| if end == End::Lower { row[1] } else { 1.0 - row[1] };
        let far_rows = table.rows().iter().filter(|row| (1e-12..1e-9).contains(&chance(row)));
        let length = (self.quantile(end, 1e-9) - self.quantile(end, 1e-8)).abs();
        far_rows.count() >= 8 && length > self.middle_and_width()[1] / 100.0
    }

    /// Returns the mean, the standard deviation, the skewness and the kurtosis. The list stops
    /// before one that hangs on values too rare to be seen, or does not exist.
    pub fn moments(self) -> Vec<f64> {
        match self {
            Self::Uniform => vec![0.5, 12_f64.sqrt().recip(), 0.0, 1.8],
            Self::Normal => vec![0.0, 1.0, 0.0, 3.0],
            Self::Exponential => vec![1.0, 1.0, 2.0, 9.0],
            _ => self.integrated_moments(),
        }
    }

    fn integrated_moments(self) -> Vec<f64> {
        let [middle, width] = self.middle_and_width();
        let mut points = self.spline().points();
        points.retain(|&[_, _, tail]| tail > LEAST_OF_SPLINE);
        if let Self::Cdf { table, .. } = self
            && let [first, .., last] = table.rows()
        {
            // What lies beyond the rows counts as too rare to be seen.
            points.extend([[first[0], first[1], 0.0], [last[0], 1.0 - last[1], 0.0]]);
            points.retain(|&[_, weight, _]| weight > LEAST_OF_SPLINE);
        }
        let sum = |term: &dyn Fn(f64, f64) -> f64| -> f64 {
            points.iter().map(|[z, weight, tail]| weight * term((z - middle) / width, *tail)).sum()
        };
        let mean = sum(&|t, _| t);
        let central = |order: i32| sum(&|t, _| (t - mean).powi(order));
        let is_settled = |&order: &i32| {
            let far = sum(&|t, tail| if tail < 1e-9 { t.abs().powi(order) } else { 0.0 });
            far < 1e-3 * sum(&|t, _| t.abs().powi(order))
        };
        let sd = central(2).sqrt();
        let all =
            [middle + width * mean, width * sd, central(3) / sd.powi(3), central(4) / sd.powi(4)];
        all[..(1..=4).take_while(is_settled).count()].to_vec()
    }
}

#[cfg(test)]
mod tests {
    use rngprobe_testing::{assert_close, uniforms};

    use super::*;

    const OTHERS: [Family; 8] = [
        Family::Gamma { shape: 0.05 },
        Family::Gamma { shape: 1e6 },
        Family::Beta { a: 2.0, b: 0.5 },
        Family::Beta { a: 0.1, b: 3e4 },
        Family::Lognormal { sigma: 3.0 },
        Family::Student { df: 0.5 },
        Family::Student { df: 5.0 },
        Family::Student { df: 1e7 },
    ];

    #[test]
    fn quantiles_are_those_of_the_tables() {
        for (chance, z) in [(0.5, 0.0), (0.025, 1.959_963_984_540), (1e-9, 5.997_807_015_008)] {
            assert_close(Family::Normal.quantile(End::Upper, chance), z, 1e-11);
        }
        assert_close(Family::Student { df: 5.0 }.quantile(End::Upper, 0.025), 2.570_581_836, 1e-8);
        // Cauchy's law has the tail 1 / (pi z).
        assert_close(Family::Student { df: 1.0 }.quantile(End::Lower, 1e-30) * PI, -1e30, 1e19);
        for end in End::BOTH {
            for (_, family) in Family::SIMPLE {
                assert_close(family.tail(end, family.quantile(end, 0.01)), 0.01, 1e-15);
            }
        }
    }

    #[test]
    fn a_spline_follows_its_function_everywhere() {
        for family in OTHERS {
            let spline = family.spline();
            let chances = uniforms(1, 500).map(|u| 0.5 * u.powi(6) + 1e-10);
            for (chance, end) in chances.zip(End::BOTH.into_iter().cycle()) {
                let z = family.quantile(end, chance);
                assert_close(spline.at(z), family.tail(End::Lower, z), 3e-11);
                let mut many = [z; 9];
                spline.apply(&mut many);
                assert_eq!(many, [spline.at(z); 9]);
            }
        }
    }

    #[test]
    fn integrated_moments_are_those_of_the_formulas_as_far_as_they_exist() {
        for shape in [0.05, 1e6_f64] {
            let exact = [shape, shape.sqrt(), 2.0 / shape.sqrt(), 3.0 + 6.0 / shape];
            let moments = Family::Gamma { shape }.moments();
            assert_eq!(moments.len(), 4);
            for (found, exact) in moments.into_iter().zip(exact) {
                assert_close(found / exact, 1.0, 1e-4);
            }
        }
        assert!(Family::Student { df: 1.0 }.moments().is_empty());
        assert_close(Family::Student { df: 5.0 }.moments()[1], (5.0_f64 / 3.0).sqrt(), 1e-5);
    }

    #[test]
    fn rows_are_joined_by_lines_or_smoothly() {
        let rows = (0..=10).map(|row| f64::from(row) / 10.0).map(|x| [x, x * x]).collect();
        let table = Table::of(rows);
        let below = |is_smooth, x| Family::Cdf { table, is_smooth }.tail(End::Lower, x);
        assert_close(below(false, 0.25), 0.065, 1e-15);
        for x in [0.03, 0.25, 0.97] {
            assert_close(below(true, x), x * x, 1e-15);
        }
    }
}
