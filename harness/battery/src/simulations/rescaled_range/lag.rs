//! What has been measured at one lag, beside its reference value.

use rngprobe_base::stats::mean::Mean;
use rngprobe_base::theory::hurst;
use rngprobe_base::theory::reference::RescaledRange;

use super::sums::Sums;
use crate::framework::Measure;

/// The lags share their numbers.
pub(crate) struct Lag {
    pub reference: RescaledRange,
    pub sums: Sums,
}

impl Lag {
    /// Of a window.
    pub(crate) fn length(&self) -> usize {
        self.reference.lag as usize + 1
    }

    /// The mean, or a function of it such as R2.
    pub(crate) fn point(&self, reduce: fn(f64, f64) -> f64) -> Measure {
        let (mean, reduce) = (self.sums.mean(), |mean| reduce(self.reference.lag as f64, mean));
        Measure::estimate(
            reduce(mean.value),
            reduce(mean.value + mean.error()) - reduce(mean.value),
        )
        .expecting(reduce(self.reference.mean))
    }

    pub(crate) fn judged(&self) -> Measure {
        let (mean, RescaledRange { lag, mean: expected, error, spread, .. }) =
            (self.sums.mean(), self.reference);
        // A few windows can agree with each other by chance.
        let null = Mean { variance: mean.variance.max((spread * expected).powi(2)), ..mean };
        Measure {
            log10_p: Some(null.compare(expected, error, 0.0)),
            ..self.point(hurst::r2).at(lag as usize)
        }
    }

    pub(crate) fn spread(&self) -> Option<Measure> {
        let mean = self.sums.mean();
        let spread = mean.variance.sqrt() / mean.value;
        // Beyond the table only the limit is known, and that is approached slowly.
        let expected = (self.reference.windows > 0).then_some(self.reference.spread);
        let error = spread / (2.0 * mean.samples).sqrt();
        (mean.value > 0.0).then(|| Measure { expected, ..Measure::estimate(spread, error) })
    }
}
