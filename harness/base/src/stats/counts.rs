//! Tests of counts whose chances are known, or follow from the margins of a table.

use super::binomial::{Binomial, deviance};
use super::fit::{Fit, likelihood_ratio};
use super::multiplicity::corrected;

/// How often something happened, and how often it should have.
#[derive(Clone, Copy)]
pub struct Count {
    /// How often it happened.
    pub hits: u64,
    /// The law that `hits` should follow.
    pub law: Binomial,
}

impl Count {
    /// Returns the count of `hits` in `trials` that each had this `chance`.
    pub fn new(hits: u64, trials: u64, chance: f64) -> Self {
        Self { hits, law: Binomial { trials, chance } }
    }

    /// Returns the mean of its law.
    pub fn expected(self) -> f64 {
        self.law.trials as f64 * self.law.chance
    }

    /// The logarithm of the likelihood ratio, which orders counts nearly as their exact tails do.
    fn surprise(self) -> f64 {
        let (hits, trials) = (self.hits as f64, self.law.trials as f64);
        deviance(hits, self.expected()) + deviance(trials - hits, trials * (1.0 - self.law.chance))
    }
}

/// Returns the count that chance explains least, with its key and its exact log10 p, which is
/// corrected for the choice. Counts that could have only one value take no part.
pub fn least_likely<K>(counts: impl IntoIterator<Item = (K, Count)>) -> Option<(K, Count, f64)> {
    let mut worst: Option<(K, Count, f64)> = None;
    let mut tries = 0;
    for (key, count) in counts {
        let Binomial { trials, chance } = count.law;
        if trials == 0 || chance <= 0.0 || chance >= 1.0 {
            continue;
        }
        tries += 1;
        let surprise = count.surprise();
        if worst.as_ref().is_none_or(|&(_, _, greatest)| surprise > greatest) {
            worst = Some((key, count, surprise));
        }
    }
    let (key, count, _) = worst?;
    Some((key, count, corrected(count.law.two_sided(count.hits), tries)))
}

/// Returns the sums of the rows and of the columns of a table that has so many `columns`.
pub fn margins(table: &[u64], columns: usize) -> [Vec<u64>; 2] {
    let of_column = |column: usize| table.iter().skip(column).step_by(columns).sum();
    [
        table.chunks(columns).map(|row| row.iter().sum()).collect(),
        (0..columns).map(of_column).collect(),
    ]
}

/// Pools neighbouring `sums` until each pool has at least `least`. It returns the pool of each sum,
/// and the sum of each pool.
fn pools(sums: &[u64], least: f64) -> (Vec<usize>, Vec<f64>) {
    let mut left: f64 = sums.iter().map(|&sum| sum as f64).sum();
    let (mut pool_of, mut pooled) = (Vec::new(), vec![0.0]);
    for &sum in sums {
        if pooled[pooled.len() - 1] >= least && left >= least {
            pooled.push(0.0);
        }
        let pool = pooled.len() - 1;
        pooled[pool] += sum as f64;
        left -= sum as f64;
        pool_of.push(pool);
    }
    (pool_of, pooled)
}

/// Judges whether the column of an entry is independent of its row, whatever the margins are. It
/// returns None if the table is too sparse for that. An entry counts with this `weight`, which is less
/// than 1 if the entries scatter more than independent ones.
pub fn independence(table: &[u64], columns: usize, weight: f64) -> Option<Fit> {
    /// Rows and columns are pooled until each cell expects so many.
    const LEAST_MEAN: f64 = 25.0;
    let total = table.iter().sum::<u64>() as f64;
    let [(row_of, rows), (column_of, sums)] =
        margins(table, columns).map(|sums| pools(&sums, (LEAST_MEAN * total).sqrt().max(1.0)));
    if rows.len() < 2 || sums.len() < 2 {
        return None;
    }
    let mut cells = Vec::new();
    for row in &rows {
        cells.extend(sums.iter().map(|column| (0.0, weight * row * column / total)));
    }
    for (index, &count) in table.iter().enumerate() {
        cells[row_of[index / columns] * sums.len() + column_of[index % columns]].0 +=
            weight * count as f64;
    }
    Some(likelihood_ratio(&cells, ((rows.len() - 1) * (sums.len() - 1)) as f64, None))
}

#[cfg(test)]
mod tests {
    use rngprobe_testing::assert_close;

    use super::*;

    #[test]
    fn a_rare_thing_that_never_happens_is_found_with_its_exact_chance() {
        let counts = [(9000, 0.9), (1000, 0.095), (0, 0.005), (0, 0.0)];
        let counts = counts.map(|(hits, chance)| Count::new(hits, 10_000, chance));
        let (index, _, log10_p) = least_likely(counts.into_iter().enumerate()).unwrap();
        assert_eq!(index, 2);
        assert_close(log10_p, libm::log10(6.0 * 0.995_f64.powi(10_000)), 1e-9);
    }

    #[test]
    fn a_table_gives_pearsons_statistic_once_its_sparse_rows_are_pooled() {
        // n (ad - bc)^2 over the product of the margins.
        let fit = independence(&[120, 80, 99, 100, 1, 0], 2, 1.0).unwrap();
        assert_close(fit.chi2, 400.0 * 4000.0_f64.powi(2) / (200.0 * 200.0 * 220.0 * 180.0), 1e-9);
        assert_eq!(fit.freedom, 1.0);
        assert!(independence(&[1000, 3, 2, 0], 2, 1.0).is_none());
    }
}
