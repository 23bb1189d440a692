//! Distributions of separate values, such as counts.

use std::fmt;
use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use super::end::IMPOSSIBLE;
use super::table::Table;
use crate::stats::binomial::Binomial;

/// A discrete distribution. Its values have the indices 0, 1, 2, ... in rising order.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "family", rename_all = "lowercase")]
#[expect(missing_docs, reason = "the fields are the keys that each variant describes")]
pub enum Discrete {
    /// The integers from `min` to `max` are equally likely.
    Integer { min: f64, max: f64 },
    /// The successes in `n` trials that each have the chance `p`.
    Binomial { n: u64, p: f64 },
    /// Poisson's law with this `mean`.
    Poisson { mean: f64 },
    /// `min` plus the failures before the first success, which has the chance `p` in each trial.
    Geometric { p: f64, min: i64 },
    /// Each row has a value and its chance. An infinite value stands for all beyond the other rows.
    Table {
        #[serde(default, skip_serializing_if = "Table::is_empty")]
        table: Table,
    },
}

impl Discrete {
    /// Returns the mean and the variance, if the values are counts.
    pub fn mean_and_variance(self) -> Option<[f64; 2]> {
        match self {
            Self::Binomial { n, p } => Some([n as f64 * p, n as f64 * p * (1.0 - p)]),
            Self::Poisson { mean } => Some([mean, mean]),
            Self::Geometric { p, min } => Some([min as f64 + (1.0 - p) / p, (1.0 - p) / (p * p)]),
            Self::Integer { .. } | Self::Table { .. } => None,
        }
    }

    /// Returns the values that can come. Of a table it returns the indices of the rows.
    pub fn possible(self) -> RangeInclusive<f64> {
        // By Bernstein's inequality, the chance of a count further from its mean is below 1e-30.
        let about = |mean: f64, variance: f64, most: f64| {
            let reach = 12.0 * variance.sqrt() + 47.0;
            (mean - reach).floor().max(0.0)..=(mean + reach).ceil().min(most)
        };
        match self {
            Self::Integer { min, max } => min..=max,
            Self::Binomial { n, p } => about(n as f64 * p, n as f64 * p * (1.0 - p), n as f64),
            Self::Poisson { mean } => about(mean, mean, f64::MAX),
            Self::Geometric { p, min } => {
                min as f64..=min as f64 + (libm::log(IMPOSSIBLE) / libm::log1p(-p)).ceil()
            }
            Self::Table { table } => 0.0..=table.rows().len() as f64 - 1.0,
        }
    }

    /// Returns what has an index. For counts that is more than the possible values, so that a
    /// sampler of a wider law can be measured, and need not be refused at its first stray value.
    pub fn indexed(self) -> RangeInclusive<f64> {
        let (least, most) = self.possible().into_inner();
        let margin = match self.mean_and_variance() {
            Some([mean, _]) => (12.0 * mean.abs().sqrt() + 47.0).min(47.0 + 8.0 * (most - least)),
            None => 0.0,
        };
        least - margin.ceil()..=most + margin.ceil()
    }

    /// Returns the natural logarithm of the chance of one of the [`possible`](Self::possible).
    pub fn ln_chance(self, value: f64) -> f64 {
        match self {
            Self::Integer { min, max } => -libm::log(max - min + 1.0),
            Self::Binomial { n, p } => Binomial { trials: n, chance: p }.ln_mass(value as u64),
            Self::Poisson { mean } => Binomial::poisson(mean).ln_mass(value as u64),
            Self::Geometric { p, min } => libm::log(p) + (value - min as f64) * libm::log1p(-p),
            Self::Table { table } => libm::log(table.rows()[value as usize][1]),
        }
    }

    /// Returns what the user calls one of the [`indexed`](Self::indexed).
    pub fn name_of(self, value: f64) -> f64 {
        if let Self::Table { table } = self { table.rows()[value as usize][0] } else { value }
    }

    /// Returns the chance of its commonest value.
    pub fn greatest_chance(self) -> f64 {
        let commonest = match self {
            Self::Integer { min, .. } => min,
            Self::Binomial { n, p } => ((n + 1) as f64 * p).floor().min(n as f64),
            Self::Poisson { mean } => mean.floor(),
            Self::Geometric { min, .. } => min as f64,
            Self::Table { table } => {
                return table.rows().iter().map(|row| row[1]).fold(0.0, f64::max);
            }
        };
        libm::exp(self.ln_chance(commonest))
    }
}

impl fmt::Display for Discrete {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integer { min, max } => {
                write!(out, "equally likely integers from {min} to {max}")
            }
            Self::Binomial { n, p } => write!(out, "binomial with n = {n} and p = {p}"),
            Self::Poisson { mean } => write!(out, "Poisson counts with mean {mean}"),
            Self::Geometric { p, min } => write!(out, "geometric with p = {p}, from {min} on"),
            Self::Table { .. } => write!(out, "weighted as in the table"),
        }
    }
}

#[cfg(test)]
mod tests {
    use rngprobe_testing::assert_close;

    use super::*;

    #[test]
    fn the_possible_values_hold_all_the_chance_and_have_the_moments() {
        for law in [
            Discrete::Binomial { n: 25, p: 0.48 },
            Discrete::Binomial { n: 1 << 40, p: 1e-11 },
            Discrete::Poisson { mean: 0.01 },
            Discrete::Poisson { mean: 1e6 },
            Discrete::Geometric { p: 0.003, min: 1 },
        ] {
            let (least, most) = law.possible().into_inner();
            let [mean, variance] = law.mean_and_variance().unwrap();
            let moment = |order: i32| -> f64 {
                let values = (least as i64..=most as i64).map(|value| value as f64);
                values.map(|k| libm::exp(law.ln_chance(k)) * (k - mean).powi(order)).sum()
            };
            assert_close(moment(0), 1.0, 1e-9);
            assert_close(moment(1) / variance.sqrt(), 0.0, 1e-9);
            assert_close(moment(2) / variance, 1.0, 1e-9);
        }
    }
}
