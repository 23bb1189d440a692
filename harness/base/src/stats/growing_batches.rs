//! Batches that double in length as a series grows, so that their correlation matters less and
//! less. They keep the sums of squares too, for a susceptibility.
//!
//! `tau` is the longest autocorrelation time that the series may have, at most half the first
//! batch.

use serde::{Deserialize, Serialize};

use super::batch_means::BatchMeans;

/// At this many, neighbouring batches are joined.
const MOST: usize = 128;

/// The sums of a series and of its squares, in a bounded number of equal batches.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct GrowingBatches {
    length: u64,
    /// For each whole batch, the sum of its values and the sum of their squares.
    sums: Vec<[f64; 2]>,
    open: [f64; 2],
    open_count: u64,
}

impl GrowingBatches {
    /// Starts an empty series, whose first batches will hold `length` samples each.
    pub fn new(length: u64) -> Self {
        Self { length, sums: Vec::new(), open: [0.0; 2], open_count: 0 }
    }

    /// Adds the next sample of the series.
    #[inline]
    pub fn push(&mut self, x: f64) {
        self.open = [self.open[0] + x, self.open[1] + x * x];
        self.open_count += 1;
        if self.open_count == self.length {
            self.sums.push(std::mem::take(&mut self.open));
            self.open_count = 0;
        }
        if self.sums.len() == MOST {
            self.sums = self.joined(2).collect();
            self.length *= 2;
        }
    }

    fn joined(&self, count: usize) -> impl Iterator<Item = [f64; 2]> {
        self.sums
            .chunks_exact(count)
            .map(|batches| [0, 1].map(|power| batches.iter().map(|sums| sums[power]).sum()))
    }

    /// Returns the number of samples so far.
    pub fn samples(&self) -> u64 {
        self.sums.len() as u64 * self.length + self.open_count
    }

    /// Where correlations decay as exp(-t / tau), batches of k tau miss the share (1 - exp(-k)) / k
    /// of the true variance. The worst case is allowed for.
    fn no_means(length: u64, tau: f64) -> BatchMeans {
        let times = length as f64 / tau;
        let missed = -libm::expm1(-times) / times;
        BatchMeans::with_excess(missed / (1.0 - missed))
    }

    /// `term` gives a batch's sum from its sum of values, its sum of squares and its length.
    fn means_of(&self, tau: f64, term: impl Fn(f64, f64, f64) -> f64) -> BatchMeans {
        let mut means = Self::no_means(self.length, tau);
        self.sums.iter().for_each(|&[sum, squares]| {
            means.add_batch(term(sum, squares, self.length as f64), self.length)
        });
        means.add_remainder(
            term(self.open[0], self.open[1], self.open_count as f64),
            self.open_count,
        );
        means
    }

    /// Returns the batch means of the samples themselves.
    pub fn means(&self, tau: f64) -> BatchMeans {
        self.means_of(tau, |sum, _, _| sum)
    }

    /// Returns the batch means of the squared deviations from `mean`.
    pub fn variance(&self, mean: f64, tau: f64) -> BatchMeans {
        self.means_of(tau, |sum, squares, length| squares - 2.0 * mean * sum + length * mean * mean)
    }

    /// Returns the batch means of this series less another that began with the same length. When
    /// both have the same law the differences are symmetric, and any bias from the start cancels.
    pub fn less(&self, other: &Self, tau: f64) -> BatchMeans {
        let length = self.length.max(other.length);
        let [mine, theirs] =
            [self, other].map(|series| series.joined((length / series.length) as usize));
        let mut means = Self::no_means(length, tau);
        mine.zip(theirs).for_each(|(mine, theirs)| means.add_batch(mine[0] - theirs[0], length));
        means
    }
}

#[cfg(test)]
mod tests {
    use rngprobe_testing::{assert_close, uniforms};

    use super::*;

    /// exp(-1 / 15): the autoregression for which 30 steps are two autocorrelation times.
    const SLOWEST: f64 = 0.935_507;

    #[test]
    fn short_batches_give_the_true_variance_of_the_slowest_series() {
        for batches in [100, 200, 400] {
            let (mut numbers, mut x) = (uniforms(1, 300 * 30 * batches), 0.0);
            let variance = |_| {
                let mut series = GrowingBatches::new(30);
                for u in numbers.by_ref().take(30 * batches) {
                    x = SLOWEST * x + u - 0.5;
                    series.push(x);
                }
                series.means(15.0).error().powi(2)
            };
            let exact = 1.0 / (12.0 * (1.0 - SLOWEST).powi(2) * 30.0 * batches as f64);
            assert_close((0..300).map(variance).sum::<f64>() / 300.0 / exact, 1.0, 0.035);
        }
    }

    /// Batches of two autocorrelation times, as in four dimensions at the critical point.
    #[test]
    fn short_batches_raise_no_false_alarms() {
        for batches in [8, 23, 100] {
            let (mut numbers, mut x) = (uniforms(1, 2000 * 30 * batches), 0.0);
            let is_alarm = |_: &usize| {
                let mut series = GrowingBatches::new(30);
                for u in numbers.by_ref().take(30 * batches) {
                    x = SLOWEST * x + u - 0.5;
                    series.push(x);
                }
                series.means(15.0).compare_with_symmetry(0.0) < -2.0
            };
            let alarms = (0..2000).filter(is_alarm).count();
            // 20 are due.
            assert!(alarms <= 35, "{alarms} with {batches} batches");
        }
    }

    #[test]
    fn long_batches_give_the_true_error_of_a_slow_series() {
        let series = |seed, count| {
            let (mut batches, mut x) = (GrowingBatches::new(4), 0.0);
            for u in uniforms(seed, count) {
                x = 0.99 * x + u - 0.5;
                batches.push(x);
            }
            batches
        };
        // For this autoregression the variance is 1 / (12 (1 - 0.99^2)), and that of the mean 1e4 /
        // (12 n).
        let (long, short) = (series(1, 1_100_000), series(2, 1_000_000));
        assert_eq!(long.samples(), 1_100_000);
        assert_close(long.means(2.0).error(), (1e4_f64 / 12.0 / 1.1e6).sqrt(), 0.005);
        assert_close(
            long.variance(long.means(2.0).mean(), 2.0).mean(),
            1.0 / (12.0 * 0.0199),
            3.5 * long.variance(long.means(2.0).mean(), 2.0).error(),
        );
        assert_close(long.less(&short, 2.0).error(), (2e4_f64 / 12.0 / 1e6).sqrt(), 0.008);
    }
}
