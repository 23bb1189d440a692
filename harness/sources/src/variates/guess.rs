//! Which distribution some reals seem to have, for a user who has declared none. No result rests on
//! it, since parameters that were fitted to the values would hide a wrong mean or width.

use rngprobe_base::text::numbers::plain;
use rngprobe_base::values::distribution::{Distribution, End, Family};

const LEAST_VALUES: usize = 64;
pub const MOST_VALUES: usize = 4096;

/// The most that the values may depart from a fit, in units of 1 / sqrt(n). It is wide, since a faulty
/// sampler should be recognised too.
const TOLERANCE: f64 = 3.5;

struct Sample {
    sorted: Vec<f64>,
}

impl Sample {
    fn of(values: &[f64]) -> Option<Self> {
        let mut sorted = values[..values.len().min(MOST_VALUES)].to_vec();
        sorted.sort_by(f64::total_cmp);
        let is_usable = sorted.len() >= LEAST_VALUES && sorted.iter().all(|x| x.is_finite());
        is_usable.then_some(Self { sorted })
    }

    fn count(&self) -> f64 {
        self.sorted.len() as f64
    }

    /// Kolmogorov's statistic.
    fn departure(&self, Distribution { family, location, scale }: Distribution) -> f64 {
        let apart = |(index, x): (usize, &f64)| {
            (family.tail(End::Lower, (x - location) / scale) - (index as f64 + 0.5) / self.count())
                .abs()
        };
        self.sorted.iter().enumerate().map(apart).fold(0.0, f64::max) * self.count().sqrt()
    }

    fn best_fit(&self) -> Option<Distribution> {
        let (least, most) = (self.sorted[0], self.sorted[self.sorted.len() - 1]);
        let mean = self.sorted.iter().sum::<f64>() / self.count();
        let variance = self.sorted.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / self.count();
        let fits = [
            (Family::Uniform, least, most - least),
            (Family::Normal, mean, variance.sqrt()),
            (Family::Exponential, 0.0, if least < 0.0 { 0.0 } else { mean }),
        ];
        let fits = fits.into_iter().filter(|(.., scale)| scale.is_normal() && *scale > 0.0);
        let fits = fits.map(|(family, location, scale)| Distribution { family, location, scale });
        let best = fits.min_by(|a, b| self.departure(*a).total_cmp(&self.departure(*b)));
        best.filter(|&best| self.departure(best) < TOLERANCE)
    }
}

/// A number of one digit, or with a 5 after it, that lies from `low` to `high`.
fn round_between(low: f64, high: f64) -> Option<f64> {
    let (middle, unit) = (f64::midpoint(low, high), libm::log10(low.abs().max(high.abs())).floor());
    let steps = [10.0, 1.0, 0.5].map(|step| step * libm::exp10(unit));
    let near = steps.map(|step| (middle / step).round() * step);
    [0.0].into_iter().chain(near).find(|value| (low..=high).contains(value))
}

/// Each parameter's key, its usual value, and the interval in which the sample puts it.
fn parameters(
    Distribution { family, location, scale }: Distribution,
    count: f64,
) -> Vec<(&'static str, f64, [f64; 2])> {
    let (error, gap) = (4.0 / count.sqrt(), 10.0 * scale / count);
    let about = |value: f64, error: f64| [value - error, value + error];
    match family {
        Family::Uniform => vec![
            ("min", 0.0, [location - gap, location]),
            ("max", 1.0, [location + scale, location + scale + gap]),
        ],
        Family::Normal => {
            vec![
                ("mean", 0.0, about(location, error * scale)),
                ("sd", 1.0, about(scale, error * scale)),
            ]
        }
        Family::Exponential => vec![("rate", 1.0, about(scale.recip(), error / scale))],
    }
}

/// The keys that these values call for, and a clause to follow them. None if they fit no distribution.
pub fn keys_for(values: &[f64]) -> Option<(Family, Option<String>)> {
    let sample = Sample::of(values)?;
    let fit = sample.best_fit()?;
    let mut unusual = parameters(fit, sample.count());
    unusual.retain(|(_, usual, [low, high])| !(low..=high).contains(&usual));
    if unusual.is_empty() {
        let name = fit.family.name();
        return Some((fit.family, (fit.family != Family::Uniform).then(|| format!("dist={name}"))));
    }
    let round = |&(key, _, [low, high]): &(&str, f64, [f64; 2])| {
        Some(format!(",{key}={}", round_between(low, high)? as f32))
    };
    let near = |&(key, _, [low, high]): &(&str, f64, [f64; 2])| {
        format!("{key} (about {})", plain(f64::midpoint(low, high)))
    };
    let parameters = match unusual.iter().map(round).collect::<Option<String>>() {
        Some(round) => format!("{round} if those values are exact, and else the exact ones"),
        None => format!(
            " with the exact {}",
            unusual.iter().map(near).collect::<Vec<_>>().join(" and ")
        ),
    };
    Some((fit.family, Some(format!("dist={}{parameters}", fit.family.name()))))
}

fn advice(values: &[f64]) -> Option<String> {
    let (family, keys) = keys_for(values)?;
    let look = if family == Family::Uniform { "uniform on another range" } else { family.name() };
    Some(format!("the values look {look}, so add the key {}", keys?))
}

/// The end of a message about a real that is not between 0 and 1, which is among `values`.
pub fn advice_for_strays(values: &[f64]) -> String {
    let strays = values.iter().filter(|u| u.is_finite() && !(0.0..=1.0).contains(*u)).count();
    let general = "dist= declares normal or exponential values, or another range";
    let advice = advice(values).or((strays > 1).then(|| general.to_owned()));
    advice.map_or(String::new(), |advice| format!("; {advice}"))
}

/// For values between 0 and 1, which every test will fail if they were never meant to be uniform.
pub fn note_if_not_uniform(values: &[f64]) -> Option<String> {
    let is_far = Sample::of(values)?.departure(Distribution::UNIT) > TOLERANCE;
    Some(format!(
        "{}, unless they should be uniform from 0 to 1",
        advice(values).filter(|_| is_far)?
    ))
}
