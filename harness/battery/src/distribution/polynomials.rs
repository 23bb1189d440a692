//! The orthonormal polynomials of a distribution that is cut into cells. Each has mean 0 and variance
//! 1, whatever the distribution, and judges the moment of its order.

use rngprobe_base::stats::tails::bernstein;

/// The values of one polynomial in the cells.
pub(super) struct Polynomial(pub Vec<f64>);

pub(super) fn mean(weights: impl Iterator<Item = f64>, values: impl Iterator<Item = f64>) -> f64 {
    weights.zip(values).map(|(weight, value)| weight * value).sum()
}

/// Returns those of the orders 1 to `orders`, for `cells` given as chance and value. The process of
/// Gram and Schmidt makes them exact for the cells. A law of few values has fewer.
pub(super) fn orthonormal(cells: &[(f64, f64)], orders: usize) -> Vec<Polynomial> {
    let product = |a: &[f64], b: &[f64]| {
        mean(cells.iter().map(|cell| cell.0), a.iter().zip(b).map(|(a, b)| a * b))
    };
    let mut all = vec![Polynomial(vec![1.0; cells.len()])];
    for order in 1..=orders as i32 {
        let mut next: Vec<f64> = cells.iter().map(|(_, z)| z.powi(order)).collect();
        let whole = product(&next, &next).sqrt();
        for Polynomial(earlier) in &all {
            let overlap = product(&next, earlier);
            next.iter_mut().zip(earlier).for_each(|(own, other)| *own -= overlap * other);
        }
        let norm = product(&next, &next).sqrt();
        if !norm.is_normal() || norm < 1e-6 * whole {
            break;
        }
        all.push(Polynomial(next.iter().map(|value| value / norm).collect()));
    }
    all.split_off(1)
}

impl Polynomial {
    /// Returns its mean over values that fill the cells in these `shares`.
    pub(super) fn mean(&self, shares: &[f64]) -> f64 {
        mean(shares.iter().copied(), self.0.iter().copied())
    }

    /// Returns log10 p of such a `departure` of its mean from 0. A high power of a long tail is far
    /// from normal, so that is Bernstein's bound.
    pub(super) fn log10_p(&self, departure: f64, samples: f64) -> f64 {
        bernstein(departure, samples, self.0.iter().fold(0.0, |most, value| value.abs().max(most)))
    }
}
