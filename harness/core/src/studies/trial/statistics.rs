//! Statistics of a few dozen results whose distribution is unknown.

use std::f64::consts::LN_10;

use statrs::distribution::{ContinuousCDF, StudentsT};

/// The least p-value that is told.
const LOG10_LEAST: f64 = -300.0;

/// Returns the mean and its standard error.
pub(super) fn mean(values: &[f64]) -> (f64, f64) {
    let count = values.len() as f64;
    // Scaling keeps the squares of huge results finite.
    let unit = values.iter().fold(f64::MIN_POSITIVE, |most, value| value.abs().max(most));
    let mean = values.iter().map(|value| value / unit).sum::<f64>() / count;
    let squares: f64 = values.iter().map(|value| (value / unit - mean).powi(2)).sum();
    (mean * unit, (squares / (count * (count - 1.0).max(1.0))).sqrt() * unit)
}

pub(super) fn skewness(values: &[f64]) -> f64 {
    let (mean, error) = mean(values);
    let spread = error * (values.len() as f64).sqrt();
    values.iter().map(|value| ((value - mean) / spread).powi(3)).sum::<f64>() / values.len() as f64
}

/// log10 of Student's two-sided p-value.
pub(super) fn student(t: f64, freedom: usize) -> f64 {
    let Ok(law) = StudentsT::new(0.0, 1.0, freedom as f64) else { return 0.0 };
    libm::log10(2.0 * law.cdf(-t.abs().min(1e100))).clamp(LOG10_LEAST, 0.0)
}

/// log10 of a bound on the two-sided p-value of Wilcoxon's rank sum. It is Chernoff's bound on the
/// exact law of the sum, given the ties, and so holds for any distribution.
pub(super) fn rank_sum(one: &[f64], other: &[f64]) -> f64 {
    let all: Vec<f64> = one.iter().chain(other).copied().collect();
    let centred_rank = |value: &f64| {
        let count =
            |side| all.iter().filter(|other| value.partial_cmp(other) == Some(side)).count();
        count(std::cmp::Ordering::Greater) as f64 - count(std::cmp::Ordering::Less) as f64
    };
    let mut ranks: Vec<f64> = all.iter().map(centred_rank).collect();
    let sum: f64 = ranks[..one.len()].iter().sum();
    let share = (one.len() * other.len()) as f64 / (all.len() * all.len().saturating_sub(1)) as f64;
    let variance = share * ranks.iter().map(|rank| rank * rank).sum::<f64>();
    // Within two standard deviations the bound says nothing.
    if sum == 0.0 || sum * sum < 4.0 * variance {
        return 0.0;
    }
    ranks.iter_mut().for_each(|rank| *rank *= sum.signum());
    // Any slope gives a bound. The best is that of a normal law, or steeper.
    let slopes = (-1..24).map(|step| sum.abs() / variance * 1.25_f64.powi(step));
    let mut least = 0.0;
    for slope in slopes {
        let bound = ln_mean_exponential(&ranks, one.len(), slope) - slope * sum.abs();
        if bound > least {
            break;
        }
        least = bound;
    }
    (least / LN_10 + libm::log10(2.0)).min(0.0)
}

/// ln of the mean of exp(`slope` times the sum) over all the ways to choose so many of the `ranks`.
fn ln_mean_exponential(ranks: &[f64], chosen: usize, slope: f64) -> f64 {
    let mut ln_sums = vec![f64::NEG_INFINITY; chosen + 1];
    ln_sums[0] = 0.0;
    for (index, rank) in ranks.iter().enumerate() {
        for size in (1..=chosen.min(index + 1)).rev() {
            let (without, with) = (ln_sums[size], ln_sums[size - 1] + slope * rank);
            ln_sums[size] = without.max(with) + libm::log1p(libm::exp(-(without - with).abs()));
        }
    }
    ln_sums[chosen] - statrs::function::factorial::ln_binomial(ranks.len() as u64, chosen as u64)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bound_is_never_below_the_share_of_all_the_choices() {
        let values = [1.0, 2.0, 2.0, 3.0, 4.0, 5.0, 5.0, 5.0, 6.0, 7.0, 8.0, 9.0, 9.0, 10.0];
        let mut bounds = Vec::new();
        for choice in (0_u32..1 << 14).filter(|choice| choice.count_ones() == 6) {
            let side = |bit| (0..14).filter(move |at| choice >> at & 1 == bit).map(|at| values[at]);
            bounds.push(rank_sum(&side(1).collect::<Vec<_>>(), &side(0).collect::<Vec<_>>()));
        }
        for &bound in bounds.iter().filter(|&&bound| bound < 0.0) {
            let as_small = bounds.iter().filter(|&&other| other <= bound).count();
            assert!(libm::log10(as_small as f64 / 3003.0) <= bound + 1e-9);
        }
        assert!(bounds.iter().any(|&bound| bound < -2.5));
    }

    #[test]
    fn samples_that_do_not_overlap_get_nearly_the_exact_p() {
        let values: Vec<f64> = (0..64).map(f64::from).collect();
        // 2 / C(64, 32) is 10^-17.96.
        let log10_p = rank_sum(&values[..32], &values[32..]);
        assert!((-17.97..-17.8).contains(&log10_p), "{log10_p}");
        assert_eq!(rank_sum(&[1.0; 9], &[1.0; 9]), 0.0);
    }
}
