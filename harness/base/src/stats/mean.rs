//! The mean of independent samples.

use super::tails::normal;

/// The mean of some independent samples, with what it takes to work out its error.
#[derive(Clone, Copy)]
pub struct Mean {
    /// The number of samples.
    pub samples: f64,
    /// The mean of the samples.
    pub value: f64,
    /// The variance of one sample.
    pub variance: f64,
}

impl Mean {
    /// Works out the mean and the variance from the sum of the samples and the sum of their
    /// squares.
    pub fn from_sums(samples: u64, sum: f64, squares: f64) -> Self {
        let samples = samples as f64;
        let value = sum / samples;
        Self { samples, value, variance: (squares / samples - value * value).max(0.0) }
    }

    /// Returns the standard error of the mean.
    pub fn error(self) -> f64 {
        (self.variance / self.samples).sqrt()
    }

    /// log10 p for the hypothesis that the true mean is `expected`, itself known to `its_error`.
    /// The samples are multiples of `unit`.
    ///
    /// As in Bernstein's inequality, the variance is raised in proportion to the deviation. That
    /// covers a skewness of up to 1.5, and samples that nearly always have one value, and it fades
    /// as the samples grow in number.
    pub fn compare(self, expected: f64, its_error: f64, unit: f64) -> f64 {
        let deviation = (self.value - expected).abs();
        let variance = self.variance + deviation * (self.variance.sqrt() + unit);
        if deviation == 0.0 {
            0.0
        } else {
            normal(deviation / (variance / self.samples + its_error.powi(2)).sqrt())
        }
    }
}

#[cfg(test)]
mod tests {
    use rngprobe_testing::assert_close;

    use super::*;

    #[test]
    fn many_samples_give_the_normal_tail() {
        let mean = Mean { samples: 1e12, value: 1.96e-6, variance: 1.0 };
        assert_close(mean.compare(0.0, 0.0, 0.0), libm::log10(0.05), 1e-4);
        assert!(mean.compare(0.0, 1e-5, 0.0) > -0.1);
    }

    #[test]
    fn a_rare_event_that_never_came_is_no_more_evidence_than_poisson_allows() {
        let log10_p = Mean::from_sums(1_000_000, 0.0, 0.0).compare(3e-5, 0.0, 1.0);
        assert!((-30.0 * std::f64::consts::LOG10_E..-5.0).contains(&log10_p));
    }
}
