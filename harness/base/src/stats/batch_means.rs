//! The mean of a correlated series, with an error from batches long enough to be independent.

use serde::{Deserialize, Serialize};

use super::tails::student;

/// The central moments of the means of equal batches, and the plain mean of all samples, those of
/// an unfinished batch included.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct BatchMeans {
    batches: Moments,
    batched_samples: u64,
    samples: u64,
    sum: f64,
    /// The share by which the variance is raised, where batches are not quite independent.
    excess: f64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
struct Moments {
    count: f64,
    mean: f64,
    /// The sums of the squares and the cubes of the deviations from the mean.
    squares: f64,
    cubes: f64,
}

impl Moments {
    /// Pébay 2008, "Formulas for robust, one-pass parallel computation of covariances and
    /// arbitrary-order statistical moments".
    #[inline]
    fn merge(&mut self, other: &Self) {
        let (a, b) = (self.count, other.count);
        if b == 0.0 {
            return;
        }
        let (count, gap) = (a + b, other.mean - self.mean);
        self.cubes += other.cubes
            + gap.powi(3) * a * b * (a - b) / (count * count)
            + 3.0 * gap * (a * other.squares - b * self.squares) / count;
        self.squares += other.squares + gap * gap * a * b / count;
        self.mean += gap * b / count;
        self.count = count;
    }
}

impl BatchMeans {
    /// Starts with no samples, for batches whose variance is to be raised by the share `excess`.
    pub(crate) fn with_excess(excess: f64) -> Self {
        Self { excess, ..Self::default() }
    }

    /// Adds a whole batch of `samples` that add up to `sum`.
    #[inline]
    pub fn add_batch(&mut self, sum: f64, samples: u64) {
        self.batches.merge(&Moments {
            count: 1.0,
            mean: sum / samples as f64,
            ..Moments::default()
        });
        self.batched_samples += samples;
        self.add_remainder(sum, samples);
    }

    /// Adds samples too few for a batch. They count for the mean alone.
    #[inline]
    pub fn add_remainder(&mut self, sum: f64, samples: u64) {
        self.samples += samples;
        self.sum += sum;
    }

    /// Adds all the batches and samples of `other`.
    pub fn merge(&mut self, other: &Self) {
        self.batches.merge(&other.batches);
        self.batched_samples += other.batched_samples;
        self.add_remainder(other.sum, other.samples);
    }

    /// Returns the number of whole batches.
    pub fn batches(&self) -> u64 {
        self.batches.count as u64
    }

    /// Returns the mean of all the samples, those of an unfinished batch included.
    pub fn mean(&self) -> f64 {
        self.sum / self.samples as f64
    }

    /// The standard error of the mean. It needs two batches.
    pub fn error(&self) -> f64 {
        let Moments { count, squares, .. } = self.batches;
        let batches_worth = count * self.samples as f64 / self.batched_samples as f64;
        ((1.0 + self.excess) * squares / (count - 1.0) / batches_worth).sqrt()
    }

    /// The samples are multiples of `unit`, so a series that never moves is still uncertain by one
    /// unit of its sum.
    fn t(&self, expected: f64, unit: f64) -> f64 {
        (self.mean() - expected) / self.error().max(unit / self.samples as f64)
    }

    /// log10 p for the hypothesis that the batches lie symmetrically about 0.
    pub fn compare_with_symmetry(&self, unit: f64) -> f64 {
        student(self.t(0.0, unit), self.batches.count - 1.0)
    }

    /// log10 p for the hypothesis that the true mean is `expected`.
    pub fn compare(&self, expected: f64, unit: f64) -> f64 {
        let Moments { count, squares, cubes, .. } = self.batches;
        let t = self.t(expected, unit);
        // Skewed batches make one tail of t far too heavy. Hall's transformation (1992, "On the
        // removal of skewness by transformation") corrects that; it is never allowed to add
        // evidence.
        let skew = if squares > 0.0 { cubes / libm::pow(squares, 1.5) } else { 0.0 };
        let corrected_t = t + skew * (t * t / 3.0 + 1.0 / 6.0) + skew * skew * t.powi(3) / 27.0;
        student(t.abs().min(corrected_t.abs()), count - 1.0)
    }
}

#[cfg(test)]
mod tests {
    use rngprobe_testing::{assert_close, uniforms};

    use super::*;

    fn of(batches: &[f64]) -> BatchMeans {
        let mut means = BatchMeans::default();
        batches.iter().for_each(|&mean| means.add_batch(10.0 * mean, 10));
        means
    }

    #[test]
    fn symmetric_batches_give_students_t() {
        let means = of(&[1.0, 2.0, 3.0, 4.0, 5.0]);
        assert_close(means.error(), 0.5_f64.sqrt(), 1e-12);
        // The 5% point with four degrees of freedom is 2.776.
        let p = means.compare(3.0 - 2.776_445 * means.error(), 0.0);
        assert_close(p, libm::log10(0.05), 1e-6);
    }

    #[test]
    fn merging_equals_adding_one_by_one() {
        let mut merged = of(&[1.0, 9.0, 2.0]);
        merged.merge(&of(&[0.0, 30.0]));
        // Worked by hand: the mean is 8.4.
        assert_close(merged.batches.squares, 633.2, 1e-9);
        assert_close(merged.batches.cubes, 8817.84, 1e-9);
    }

    #[test]
    fn a_series_that_never_moves_gets_a_finite_p() {
        let p = of(&[2.0; 40]).compare(1.0, 1.0);
        assert!(p.is_finite() && p < -50.0);
    }

    #[test]
    fn skewed_batches_raise_no_false_alarms() {
        // Means of eight exponentials. Plain t would give about 60 alarms where 20 are due.
        let exponentials: Vec<f64> = uniforms(1, 200_000 * 32 * 8).map(|u| -libm::log(u)).collect();
        let trials = exponentials.chunks(32 * 8).map(|trial| {
            let mut means = BatchMeans::default();
            trial.chunks(8).for_each(|batch| means.add_batch(batch.iter().sum(), 8));
            means.compare(1.0, 0.0)
        });
        assert!(trials.filter(|&log10_p| log10_p < -4.0).count() < 35);
    }
}
