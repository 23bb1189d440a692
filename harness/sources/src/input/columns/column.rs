//! The first numbers in one column of a table.

/// A column of numbers.
pub(crate) struct Column {
    /// Its place in the table, counted from 0.
    pub index: usize,
    /// What a header calls it.
    pub name: Option<String>,
    /// Its first numbers as reals, which is near enough to compare columns by.
    pub sizes: Vec<f64>,
}

/// Says whether nearly all of a column's `sizes` rise by one step, as a counter or a clock does.
pub(crate) fn is_index(sizes: &[f64]) -> bool {
    let steps: Vec<f64> = sizes.windows(2).map(|pair| pair[1] - pair[0]).collect();
    if steps.len() < 2 {
        return false;
    }
    let step = steps[steps.len() / 2];
    let regular = steps.iter().filter(|&&other| (other - step).abs() <= 1e-6 * step).count();
    step > 0.0 && 10 * regular >= 9 * steps.len()
}

/// Returns the mean of the `sizes`, and the sum of their squared distances from it.
fn mean_and_squares(sizes: &[f64]) -> (f64, f64) {
    let mean = sizes.iter().sum::<f64>() / sizes.len() as f64;
    (mean, sizes.iter().map(|size| (size - mean).powi(2)).sum())
}

/// Returns the correlation of two series, as far as both go. It is NaN if either is constant.
pub(super) fn correlation(one: &[f64], other: &[f64]) -> f64 {
    let count = one.len().min(other.len());
    let (one, other) = (&one[..count], &other[..count]);
    if [one, other].iter().any(|sizes| sizes.iter().all(|&size| size == sizes[0])) {
        return f64::NAN;
    }
    let (mean, squares) = mean_and_squares(one);
    let (other_mean, other_squares) = mean_and_squares(other);
    let products: f64 = one.iter().zip(other).map(|(a, b)| (a - mean) * (b - other_mean)).sum();
    products / (squares * other_squares).sqrt()
}

impl Column {
    /// Returns the number that `column=` knows the column by.
    pub(super) fn number(&self) -> usize {
        self.index + 1
    }

    pub(super) fn is_whole(&self) -> bool {
        self.sizes.iter().all(|size| size.fract() == 0.0)
    }

    /// Returns the mean, and the variance of that mean.
    fn mean_and_variance(&self) -> (f64, f64) {
        let (mean, squares) = mean_and_squares(&self.sizes);
        (mean, squares / (self.sizes.len() as f64).powi(2))
    }

    /// Says whether two columns are too far apart in their means or spreads to be of one kind.
    pub(super) fn differs_from(&self, other: &Self) -> bool {
        if self.sizes.len().min(other.sizes.len()) < 16 {
            return false;
        }
        let (mean, variance) = self.mean_and_variance();
        let (other_mean, other_variance) = other.mean_and_variance();
        let ratio = variance.max(other_variance) / variance.min(other_variance);
        (mean - other_mean).powi(2) > 64.0 * (variance + other_variance) || ratio > 100.0
    }
}
