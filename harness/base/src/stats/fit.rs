//! Goodness of fit of counts to exact cell probabilities.

use super::binomial::{Binomial, deviance};
use super::multiplicity::{corrected, is_decisive, two_sided};
use super::tails::{chi2_lower, chi2_upper};

/// Neighbouring cells are pooled until they expect this many.
const POOL: f64 = 50.0;

/// How well some counts agree with what was expected of them.
pub struct Fit {
    /// Pearson's statistic, which the papers report.
    pub chi2: f64,
    /// The degrees of freedom, after sparse cells have been pooled.
    pub freedom: f64,
    /// The p-value, which counts a fit that is too good as well as one that is too poor.
    pub log10_p: f64,
}

/// Compares `counts` with `chances`, which must add up to 1. It returns None when there are too few
/// counts to fill two cells.
pub fn multinomial(counts: &[u64], chances: &[f64]) -> Option<Fit> {
    let total: u64 = counts.iter().sum();
    let cells = pooled(counts, chances, total as f64);
    if cells.len() < 2 {
        return None;
    }
    let exact = match cells[..] {
        [(count, mean), _] => {
            Some(Binomial { trials: total, chance: mean / total as f64 }.two_sided(count as u64))
        }
        _ => None,
    };
    Some(likelihood_ratio(&cells, (cells.len() - 1) as f64, exact))
}

/// Judges cells given as count and mean. `exact` is the chance of so poor a fit, if that is known.
pub(super) fn likelihood_ratio(cells: &[(f64, f64)], freedom: f64, exact: Option<f64>) -> Fit {
    let sum = |term: fn(f64, f64) -> f64| {
        cells.iter().map(|&(count, mean)| term(count, mean)).sum::<f64>()
    };
    let chi2 = sum(|count, mean| (count - mean).powi(2) / mean);
    let sparseness = sum(|_, mean| 1.0 / mean);
    // The likelihood ratio follows its limiting law much further out than Pearson's statistic does.
    // The divisor is Williams's correction of its mean.
    let too_poor = exact.unwrap_or_else(|| {
        chi2_upper(2.0 * sum(deviance) / (1.0 + sparseness / (6.0 * freedom)), freedom)
    });
    // Counts are whole, so a perfect fit has a finite chance: widen by half a count in each cell.
    let too_good = chi2_lower((chi2.sqrt() + 0.5 * sparseness.sqrt()).powi(2), freedom);
    Fit { chi2, freedom, log10_p: two_sided(too_good, too_poor) }
}

/// Each pool's count and mean.
fn pooled(counts: &[u64], chances: &[f64], total: f64) -> Vec<(f64, f64)> {
    let mut cells = Vec::new();
    let mut open = (0.0, 0.0);
    for (&count, chance) in counts.iter().zip(chances) {
        open = (open.0 + count as f64, open.1 + chance * total);
        if open.1 >= POOL {
            cells.push(std::mem::take(&mut open));
        }
    }
    if let Some(last) = cells.last_mut() {
        *last = (last.0 + open.0, last.1 + open.1);
    }
    cells
}

/// The cell that strays furthest, and its exact p-value corrected for the number of cells.
pub fn worst_cell(counts: &[u64], chances: &[f64]) -> Option<(usize, f64)> {
    let trials: u64 = counts.iter().sum();
    let deviances =
        counts.iter().zip(chances).map(|(&count, p)| deviance(count as f64, p * trials as f64));
    let (cell, _) = deviances.enumerate().max_by(|a, b| a.1.total_cmp(&b.1))?;
    let log10_p = Binomial { trials, chance: chances[cell] }.two_sided(counts[cell]);
    Some((cell, corrected(log10_p, counts.len())))
}

/// The first cell that would fail by itself, corrected for the number of cells.
pub fn first_failing_cell(counts: &[u64], chances: &[f64]) -> Option<usize> {
    let trials: u64 = counts.iter().sum();
    counts.iter().zip(chances).position(|(&count, &chance)| {
        // The exact tail is expensive, and far from failing unless the deviance is large.
        deviance(count as f64, chance * trials as f64) > 15.0
            && is_decisive(corrected(Binomial { trials, chance }.two_sided(count), counts.len()))
    })
}

/// Whether two histograms are samples of one distribution. The second may be a reference of any
/// size: its own scatter is allowed for, so a longer run of the first gains no false evidence.
pub fn homogeneity(counts: &[u64], reference: &[u64]) -> Option<Fit> {
    let totals = [counts, reference].map(|counts| counts.iter().sum::<u64>() as f64);
    let mut cells: Vec<[f64; 2]> = Vec::new();
    let mut open = [0.0; 2];
    for (&count, &known) in counts.iter().zip(reference) {
        open = [open[0] + count as f64, open[1] + known as f64];
        if open[1] * (totals[0] / totals[1]).min(1.0) >= POOL {
            cells.push(std::mem::take(&mut open));
        }
    }
    let last = cells.last_mut()?;
    *last = [last[0] + open[0], last[1] + open[1]];
    let all = totals[0] + totals[1];
    let entries = cells
        .iter()
        .flat_map(|cell| [0, 1].map(|row| (cell[row], (cell[0] + cell[1]) * totals[row] / all)));
    (cells.len() > 1)
        .then(|| likelihood_ratio(&entries.collect::<Vec<_>>(), (cells.len() - 1) as f64, None))
}

#[cfg(test)]
mod tests {
    use rngprobe_testing::assert_close;

    use super::*;

    #[test]
    fn pearsons_statistic_is_reported() {
        let fit = multinomial(&[280, 220, 250, 250], &[0.25; 4]).unwrap();
        assert_close(fit.chi2, 2.0 * 900.0 / 250.0, 1e-12);
        assert_eq!(fit.freedom, 3.0);
        // Tables give 0.0658 for 7.2 with three degrees of freedom.
        assert_close(libm::pow(10.0, fit.log10_p), 2.0 * 0.0658, 0.002);
    }

    #[test]
    fn a_perfect_fit_is_as_unlikely_as_it_really_is() {
        // 100 coins split evenly 7.96% of the time.
        let even = multinomial(&[50, 50], &[0.5; 2]).unwrap();
        assert_close(libm::pow(10.0, even.log10_p), 2.0 * 0.0796, 0.001);
        assert!(multinomial(&[1000; 100], &[0.01; 100]).unwrap().log10_p < -100.0);
    }

    #[test]
    fn sparse_cells_are_pooled() {
        let fit = multinomial(&[100, 50, 25, 13, 12], &[0.5, 0.25, 0.125, 0.0625, 0.0625]).unwrap();
        assert_eq!((fit.freedom, fit.chi2), (2.0, 0.0));
        assert!(multinomial(&[40, 40], &[0.5; 2]).is_none());
    }

    #[test]
    fn two_samples_give_the_contingency_tables_statistic() {
        // n (ad - bc)^2 over the product of the margins.
        let fit = homogeneity(&[120, 80], &[100, 100]).unwrap();
        assert_close(fit.chi2, 400.0 * 4000.0_f64.powi(2) / (200.0 * 200.0 * 220.0 * 180.0), 1e-9);
        // However long the run, only the reference's own scatter is left.
        assert!(homogeneity(&[1 << 50, 1 << 50], &[5050, 4950]).unwrap().log10_p > -1.0);
    }

    #[test]
    fn one_empty_cell_among_many_is_found() {
        let mut counts = [40; 1000];
        (counts[7], counts[8], counts[9]) = (0, 60, 60);
        let (cell, log10_p) = worst_cell(&counts, &[0.001; 1000]).unwrap();
        assert_eq!(cell, 7);
        assert_close(log10_p, libm::log10(2000.0 * 0.999_f64.powi(40_000)), 1e-9);
    }
}
