//! The continuous distribution that some reals seem to have.

use rngprobe_base::values::distribution::{Continuous, End, Family};

use super::fit::{Fit, Parameter, mean_and_variance};

/// The fewest values that a guess is made from.
const LEAST_VALUES: usize = 64;

/// With fewer, a family that has a shape would fit almost anything, and misread bytes too.
const LEAST_FOR_A_SHAPE: usize = 1000;

/// The most that the values may depart from a fit, in units of 1 / sqrt(n). A slightly faulty sampler
/// is still recognised, and a merely similar distribution is not.
const TOLERANCE: f64 = 2.5;

/// Values that depart from a distribution by more than this share were not meant to have it.
const GROSS: f64 = 0.05;

/// A distribution that was fitted, with its parameters.
type Candidate = (Continuous, Vec<Parameter>);

struct Sample {
    sorted: Vec<f64>,
}

impl Sample {
    /// Sorts the `values`, or returns None if they are too few or not all finite.
    fn of(values: &[f64]) -> Option<Self> {
        let mut sorted = values.to_vec();
        sorted.sort_by(f64::total_cmp);
        let is_usable = sorted.len() >= LEAST_VALUES && sorted.iter().all(|x| x.is_finite());
        if is_usable { Some(Self { sorted }) } else { None }
    }

    fn count(&self) -> f64 {
        self.sorted.len() as f64
    }

    /// Returns Kolmogorov's statistic, which says how far the sample is from a distribution.
    fn departure(&self, Continuous { family, location, scale }: Continuous) -> f64 {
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

    /// Four standard errors of a mean, in standard deviations.
    fn error(&self) -> f64 {
        4.0 / self.count().sqrt()
    }

    fn simple_fits(&self) -> Vec<Candidate> {
        let (least, most) = (self.sorted[0], self.sorted[self.sorted.len() - 1]);
        let (mean, variance) = mean_and_variance(&self.sorted);
        let (sd, error) = (variance.sqrt(), self.error());
        let gap = 10.0 * (most - least) / self.count();
        let mut fits = vec![
            (
                Continuous { family: Family::Uniform, location: least, scale: most - least },
                vec![
                    Parameter::between("min", least - gap, least).usually(0.0),
                    Parameter::between("max", most, most + gap).usually(1.0),
                ],
            ),
            (
                Continuous { family: Family::Normal, location: mean, scale: sd },
                vec![
                    Parameter::about("mean", mean, error * sd).usually(0.0),
                    Parameter::about("sd", sd, error * sd).usually(1.0),
                ],
            ),
        ];
        if least >= 0.0 {
            let law = Continuous { family: Family::Exponential, location: 0.0, scale: mean };
            fits.push((
                law,
                vec![Parameter::about("rate", mean.recip(), error / mean).usually(1.0)],
            ));
        }
        fits
    }

    fn shaped_fits(&self) -> Vec<Candidate> {
        if self.sorted.len() < LEAST_FOR_A_SHAPE {
            return Vec::new();
        }
        let error = self.error();
        let is_usual = |shape: f64| (0.01..1e4).contains(&shape);
        if self.sorted[0] < 0.0 {
            let share = self.sorted.iter().filter(|x| x.abs() > 2.0).count() as f64 / self.count();
            let [low, df, high] =
                [1.0, 0.0, -1.0].map(|side| freedom_for(share + side * error * share.sqrt()));
            return vec![(
                Continuous::of(Family::Student { df }),
                vec![Parameter::between("df", low, high)],
            )];
        }
        let (mean, variance) = mean_and_variance(&self.sorted);
        let logarithms: Vec<f64> =
            self.sorted.iter().map(|x| libm::log(x.max(1e-50 * mean))).collect();
        let (mu, log_variance) = mean_and_variance(&logarithms);
        let sigma = log_variance.sqrt();
        let mut fits = vec![(
            Continuous { family: Family::Lognormal { sigma }, location: 0.0, scale: libm::exp(mu) },
            vec![
                Parameter::about("mu", mu, error * sigma).usually(0.0),
                Parameter::about("sigma", sigma, error * sigma).usually(1.0),
            ],
        )];
        // This is within 1.5% of the likeliest shape (Minka 2002, "Estimating a Gamma distribution").
        let gap = libm::log(mean) - mu;
        let shape = (3.0 - gap + ((gap - 3.0).powi(2) + 24.0 * gap).sqrt()) / (12.0 * gap);
        if is_usual(shape) {
            let (scale, error) = (mean / shape, 1.5 * error + 0.015);
            let scale_error = error * scale * (1.0 + shape.recip()).sqrt();
            fits.push((
                Continuous { family: Family::Gamma { shape }, location: 0.0, scale },
                vec![
                    Parameter::about("shape", shape, error * shape),
                    Parameter::about("scale", scale, scale_error).usually(1.0),
                ],
            ));
        }
        let sum = mean * (1.0 - mean) / variance - 1.0;
        let (a, b) = (mean * sum, (1.0 - mean) * sum);
        if self.sorted[self.sorted.len() - 1] <= 1.0 && is_usual(a) && is_usual(b) {
            let about = |key, shape: f64| Parameter::about(key, shape, 2.0 * error * shape);
            fits.push((Continuous::of(Family::Beta { a, b }), vec![about("a", a), about("b", b)]));
        }
        fits
    }

    /// Returns the nearest of the `fits`, unless even that is too far.
    fn best_of(&self, fits: Vec<Candidate>) -> Option<Candidate> {
        let mut best = None;
        let mut nearest = TOLERANCE;
        for (law, parameters) in fits {
            let is_usable = law.scale.is_normal()
                && law.scale > 0.0
                && self.sorted.first() != self.sorted.last();
            let departure = if is_usable { self.departure(law) } else { f64::INFINITY };
            if departure < nearest {
                (best, nearest) = (Some((law, parameters)), departure);
            }
        }
        best
    }
}

/// Returns the degrees of freedom at which Student's law has this share of its values beyond 2.
fn freedom_for(share: f64) -> f64 {
    let (mut low, mut high) = (0.1, 1000.0_f64);
    for _ in 0..30 {
        let df = (low * high).sqrt();
        let beyond = 2.0 * Family::Student { df }.tail(End::Upper, 2.0);
        if beyond > share {
            low = df;
        } else {
            high = df;
        }
    }
    low
}

/// Returns the continuous distribution that the `values` seem to have.
pub(super) fn fit(values: &[f64]) -> Option<Fit> {
    let sample = Sample::of(values)?;
    // A family with a shape can pass for a simple one, so those come first.
    let (law, parameters) =
        sample.best_of(sample.simple_fits()).or_else(|| sample.best_of(sample.shaped_fits()))?;
    Some(Fit { name: law.family.name(), parameters })
}

/// Says whether the `values` were surely not meant to have this distribution.
pub(super) fn are_far_from(values: &[f64], law: Continuous) -> bool {
    Sample::of(values)
        .is_some_and(|sample| sample.departure(law) >= TOLERANCE.max(GROSS * sample.count().sqrt()))
}

#[cfg(test)]
mod tests {
    use rngprobe_testing::uniforms;

    use super::*;

    #[test]
    fn plain_uniforms_have_a_fit_and_a_heavy_tail_has_none() {
        let family = |make: fn(f64) -> f64| {
            let values: Vec<f64> = uniforms(3, 4000).map(make).collect();
            fit(&values).map(|fit| fit.name)
        };
        assert_eq!(family(|u| u), Some("uniform"));
        assert_eq!(family(|u| 1.0 / u), None);
    }

    #[test]
    fn speeds_in_a_gas_are_not_taken_for_normal_but_rounded_normals_are() {
        let normal = |u: f64| Family::Normal.quantile(End::Lower, u);
        let normals: Vec<f64> = uniforms(3, 3 << 14).map(normal).collect();
        let speed = |three: &[f64]| three.iter().map(|z| z * z).sum::<f64>().sqrt();
        assert!(fit(&normals.chunks(3).map(speed).collect::<Vec<_>>()).is_none());
        let rounded: Vec<f64> = normals.iter().map(|z| (10.0 * z).round() / 10.0).collect();
        assert_eq!(fit(&rounded[..1 << 14]).unwrap().name, "normal");
    }
}
