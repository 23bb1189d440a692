//! From a measured curve C(t) and the true one to what the paper reports: the running exponent, the
//! fitted exponent and xi.

use rngprobe_base::stats::mean::Mean;

use super::detail::WalkCurve;
use crate::framework::finding::Measure;

/// The pairs of times between which an exponent is taken: those of the running exponent, with the
/// paper's window of 200 unless the curve is short, and last the later half, for the fit.
pub(crate) fn spans(omega: usize) -> Vec<(usize, usize)> {
    let window = (omega / 10).min(200);
    let step = (window / 10).max(1);
    let running = (step..=omega - window).step_by(step).map(|t| (t, t + window));
    running.chain([(omega / 2, omega)]).collect()
}

pub(crate) struct Measured<'a> {
    /// At t = 1, 2, ...
    pub means: &'a [Mean],
    pub expected: &'a [f64],
    /// The mean product of the values at the two ends of each of the [`spans`].
    pub products: &'a [f64],
    /// Infinite if `expected` is exact.
    pub reference_samples: f64,
    /// -1 for a curve that decays, whose exponent the paper gives as positive.
    pub sign: f64,
}

impl Measured<'_> {
    pub(crate) fn point(&self, t: usize) -> Measure {
        let mean = self.means[t - 1];
        Measure::estimate(mean.value, mean.error()).expecting(self.expected[t - 1])
    }

    fn exponent(&self, (early, late): (usize, usize), product: f64) -> Option<Measure> {
        let (a, b) = (self.means[early - 1], self.means[late - 1]);
        let run = libm::log(late as f64 / early as f64);
        let slope = |from: f64, to: f64| self.sign * libm::log(to / from) / run;
        let relative = |mean: Mean| mean.variance / (mean.value * mean.value);
        let variance = relative(a) + relative(b) - 2.0 * (product / (a.value * b.value) - 1.0);
        let error = (variance.max(0.0) / a.samples).sqrt() / run;
        let expected = slope(self.expected[early - 1], self.expected[late - 1]);
        (a.value > 0.0 && b.value > 0.0)
            .then(|| Measure::estimate(slope(a.value, b.value), error).expecting(expected))
    }

    /// The paper's xi compares M samples with M of a reference generator, in units of what M / 10
    /// good samples would give. This is its mean over all reference runs: 2/11 for a good source.
    fn xi(&self) -> Option<Measure> {
        let samples = self.means[0].samples;
        let sum = |term: fn(Mean, f64) -> f64| {
            self.means
                .iter()
                .zip(self.expected)
                .map(|(&mean, &expected)| term(mean, expected) / expected)
                .sum::<f64>()
        };
        let (distance, scatter) =
            (sum(|mean, expected| (mean.value - expected).powi(2)), sum(|mean, _| mean.variance));
        let reference = scatter * (1.0 / samples - 1.0 / self.reference_samples).max(0.0);
        (scatter > 0.0).then(|| {
            Measure::plain((distance + reference) / (11.0 * scatter / samples))
                .expecting(2.0 / 11.0)
        })
    }

    /// `worst` is the least likely of the points that were judged.
    pub(crate) fn describe(&self, worst: Option<Measure>) -> WalkCurve {
        let omega = self.means.len();
        let mut exponents: Vec<_> = spans(omega)
            .into_iter()
            .zip(self.products)
            .map(|(span, &product)| Some((span.0, self.exponent(span, product)?)))
            .collect();
        let fitted = exponents.pop().flatten().map(|(_, exponent)| exponent);
        WalkCurve {
            worst,
            exponent: fitted,
            xi: self.xi(),
            curve: (1..=omega).map(|t| (t, self.point(t))).collect(),
            running_exponent: exponents.into_iter().flatten().collect(),
        }
    }
}

/// 1, 2, 3, 4, 6, 8, 12, ... and `omega`. Times closer than these say little that is new.
pub(crate) fn checkpoints(omega: usize) -> Vec<usize> {
    let ladder = (0..).flat_map(|power| [2 << power, 3 << power]).take_while(|&t| t < omega);
    [1].into_iter().chain(ladder).chain([omega]).collect()
}
