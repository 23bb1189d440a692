//! Which distribution some reals seem to have, for a user who has declared none. No result rests on
//! it, since parameters that were fitted to the values would hide a wrong mean or width.

use rngprobe_base::text::numbers::plain;
use rngprobe_base::values::distribution::{Distribution, End, Family};

use crate::doubt::note::Doubt;

/// The fewest values that a guess is made from.
const LEAST_VALUES: usize = 64;
/// The most values that a guess is made from.
pub(crate) const MOST_VALUES: usize = 1 << 14;

/// The most that the values may depart from a fit, in units of 1 / sqrt(n). A slightly faulty sampler
/// is still recognised, and a merely similar distribution is not.
const TOLERANCE: f64 = 2.5;

/// Values that depart from a distribution by more than this share were not meant to have it.
const GROSS: f64 = 0.05;

struct Sample {
    sorted: Vec<f64>,
}

impl Sample {
    /// Sorts the first of the `values`, or returns None if they are too few or not all finite.
    fn of(values: &[f64]) -> Option<Self> {
        let mut sorted = values[..values.len().min(MOST_VALUES)].to_vec();
        sorted.sort_by(f64::total_cmp);
        let is_usable = sorted.len() >= LEAST_VALUES && sorted.iter().all(|x| x.is_finite());
        if is_usable { Some(Self { sorted }) } else { None }
    }

    fn count(&self) -> f64 {
        self.sorted.len() as f64
    }

    /// Returns Kolmogorov's statistic, which says how far the sample is from a distribution.
    fn departure(&self, Distribution { family, location, scale }: Distribution) -> f64 {
        let mut furthest = 0.0_f64;
        let mut below = 0.0;
        // Rounded values come in runs of equal ones, and each run stands at its middle.
        for equal in self.sorted.chunk_by(|a, b| a == b) {
            let expected = family.tail(End::Lower, (equal[0] - location) / scale);
            let found = (below + equal.len() as f64 / 2.0) / self.count();
            furthest = furthest.max((expected - found).abs());
            below += equal.len() as f64;
        }
        furthest * self.count().sqrt()
    }

    /// Fits each family to the sample and returns the nearest, unless even that is too far.
    fn best_fit(&self) -> Option<Distribution> {
        let least = self.sorted[0];
        let most = self.sorted[self.sorted.len() - 1];
        let mean = self.sorted.iter().sum::<f64>() / self.count();
        let variance = self.sorted.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / self.count();
        let mut fits = vec![
            Distribution { family: Family::Uniform, location: least, scale: most - least },
            Distribution { family: Family::Normal, location: mean, scale: variance.sqrt() },
        ];
        if least >= 0.0 {
            fits.push(Distribution { family: Family::Exponential, location: 0.0, scale: mean });
        }
        fits.retain(|fit| fit.scale.is_normal() && fit.scale > 0.0);
        let best =
            fits.into_iter().min_by(|a, b| self.departure(*a).total_cmp(&self.departure(*b)))?;
        if self.departure(best) < TOLERANCE { Some(best) } else { None }
    }
}

/// Returns a number from `low` to `high` that has one digit, or a 5 after that, if there is any.
fn round_between(low: f64, high: f64) -> Option<f64> {
    let middle = f64::midpoint(low, high);
    let unit = libm::log10(low.abs().max(high.abs())).floor();
    let steps = [10.0, 1.0, 0.5].map(|step| step * libm::exp10(unit));
    let near = steps.map(|step| (middle / step).round() * step);
    [0.0].into_iter().chain(near).find(|value| (low..=high).contains(value))
}

/// A parameter of a fit, with the interval in which the sample puts it.
struct Parameter {
    key: &'static str,
    /// The value that the parameter has if its key is not given.
    usual: f64,
    low: f64,
    high: f64,
}

impl Parameter {
    /// Returns the parameters of a `fit` to `count` values.
    fn all_of(fit: Distribution, count: f64) -> Vec<Self> {
        let Distribution { family, location, scale } = fit;
        let error = 4.0 / count.sqrt();
        let about = |key, usual, value: f64, error: f64| Self {
            key,
            usual,
            low: value - error,
            high: value + error,
        };
        match family {
            Family::Uniform => {
                let gap = 10.0 * scale / count;
                let most = location + scale;
                vec![
                    Self { key: "min", usual: 0.0, low: location - gap, high: location },
                    Self { key: "max", usual: 1.0, low: most, high: most + gap },
                ]
            }
            Family::Normal => vec![
                about("mean", 0.0, location, error * scale),
                about("sd", 1.0, scale, error * scale),
            ],
            Family::Exponential => vec![about("rate", 1.0, scale.recip(), error / scale)],
        }
    }

    fn may_be_usual(&self) -> bool {
        (self.low..=self.high).contains(&self.usual)
    }

    /// Writes the key after a comma, if the interval holds a round value for it.
    fn with_round_value(&self) -> Option<String> {
        let round = round_between(self.low, self.high)?;
        Some(format!(",{}={}", self.key, round as f32))
    }

    fn with_rough_value(&self) -> String {
        format!("{} (about {})", self.key, plain(f64::midpoint(self.low, self.high)))
    }
}

/// A distribution that some values seem to have, and that the user would have to declare.
pub(crate) struct Guess {
    pub family: Family,
    /// The keys that declare it, and a clause to follow them if the parameters are not the usual
    /// ones.
    pub keys: String,
    /// The keys alone, if the parameters are the usual ones or round numbers.
    pub round_keys: Option<String>,
}

impl Guess {
    /// Returns None if the `values` fit no distribution, or the uniform one from 0 to 1, which
    /// needs no keys.
    pub(crate) fn of(values: &[f64]) -> Option<Self> {
        let sample = Sample::of(values)?;
        let fit = sample.best_fit()?;
        let mut unusual = Parameter::all_of(fit, sample.count());
        unusual.retain(|parameter| !parameter.may_be_usual());
        let mut keys = format!("dist={}", fit.family.name());
        let round: Option<String> = unusual.iter().map(Parameter::with_round_value).collect();
        let round_keys = round.as_ref().map(|round| format!("{keys}{round}"));
        if !unusual.is_empty() {
            keys += &match round {
                Some(round) => {
                    format!("{round} if those values are exact, and else the exact ones")
                }
                None => {
                    let rough: Vec<String> =
                        unusual.iter().map(Parameter::with_rough_value).collect();
                    format!(" with the exact {}", rough.join(" and "))
                }
            };
        } else if fit.family == Family::Uniform {
            return None;
        }
        Some(Self { family: fit.family, keys, round_keys })
    }

    fn doubt(self) -> Doubt {
        let look = match self.family {
            Family::Uniform => "uniform on another range",
            family => family.name(),
        };
        Doubt {
            finding: format!("the values look {look}"),
            advice: format!("add the key {}", self.keys),
            keys: self.round_keys,
            is_of_low_bits: false,
        }
    }
}

/// Returns the end of a message about a real that is not between 0 and 1, which is among `values`.
pub(crate) fn advice_for_strays(values: &[f64]) -> String {
    let strays = values.iter().filter(|u| u.is_finite() && !(0.0..=1.0).contains(*u)).count();
    match Guess::of(values) {
        Some(guess) => {
            let Doubt { finding, advice, .. } = guess.doubt();
            format!("; {finding}, so {advice}")
        }
        None if strays > 1 => {
            "; dist= declares normal or exponential values, or another range".to_owned()
        }
        None => String::new(),
    }
}

/// Returns a doubt if the `values` are far from the distribution that they were `taken_for`, and fit
/// another.
pub(crate) fn doubt(values: &[f64], taken_for: Distribution) -> Option<Doubt> {
    let sample = Sample::of(values)?;
    if sample.departure(taken_for) < TOLERANCE.max(GROSS * sample.count().sqrt()) {
        return None;
    }
    Some(Guess::of(values)?.doubt())
}

#[cfg(test)]
mod tests {
    use rngprobe_testing::uniforms;

    use super::*;

    #[test]
    fn plain_uniforms_have_a_fit_and_a_heavy_tail_has_none() {
        let family = |make: fn(f64) -> f64| {
            let values: Vec<f64> = uniforms(3, 4000).map(make).collect();
            Sample::of(&values).unwrap().best_fit().map(|fit| fit.family)
        };
        assert_eq!(family(|u| u), Some(Family::Uniform));
        assert_eq!(family(|u| 1.0 / u), None);
    }

    #[test]
    fn speeds_in_a_gas_are_not_taken_for_normal_but_rounded_normals_are() {
        let normal = |u: f64| Family::Normal.quantile(End::Lower, u);
        let normals: Vec<f64> = uniforms(3, 3 * MOST_VALUES).map(normal).collect();
        let speed = |three: &[f64]| three.iter().map(|z| z * z).sum::<f64>().sqrt();
        assert!(Guess::of(&normals.chunks(3).map(speed).collect::<Vec<_>>()).is_none());
        let rounded: Vec<f64> = normals.iter().map(|z| (10.0 * z).round() / 10.0).collect();
        assert_eq!(Guess::of(&rounded).unwrap().keys, "dist=normal");
    }
}
