//! Some integers, and whether they are evenly spread.

use rngprobe_base::stats::tails::chi2_upper;
use rngprobe_base::theory::divisors::gcd;

/// The fewest values that anything is concluded from.
const LEAST_VALUES: usize = 40;

/// A sign must be this unlikely in numbers that were read rightly.
pub(crate) const LOG10_SURE: f64 = -12.0;

/// Another account is given up if the numbers are this unlikely under it.
const LOG10_MISFIT: f64 = -6.0;

/// The most cells in which a fit is judged.
const MOST_CELLS: usize = 64;

/// The first integers of an input, which are not all the same.
pub(crate) struct Sample {
    pub values: Vec<i128>,
    pub least: i128,
    pub most: i128,
    /// The greatest number that divides all their differences.
    pub step: i128,
}

/// Says whether `counts` could come from cells with these relative `weights`.
pub(crate) fn fits(counts: &[u64], weights: &[f64]) -> bool {
    let unit = counts.iter().sum::<u64>() as f64 / weights.iter().sum::<f64>();
    let mut chi2 = 0.0;
    for (&count, weight) in counts.iter().zip(weights) {
        chi2 += (count as f64 - unit * weight).powi(2) / (unit * weight);
    }
    chi2_upper(chi2, (counts.len() - 1) as f64) > LOG10_MISFIT
}

impl Sample {
    /// Returns None if the `values` are too few or all the same.
    pub(crate) fn of(values: Vec<i128>) -> Option<Self> {
        let (&least, &most) = (values.iter().min()?, values.iter().max()?);
        if values.len() < LEAST_VALUES || least == most {
            return None;
        }
        let mut step = 0;
        for value in &values {
            step = gcd(value.abs_diff(least), step as u128) as i128;
            if step == 1 {
                break;
            }
        }
        Some(Self { values, least, most, step })
    }

    pub(crate) fn count(&self) -> f64 {
        self.values.len() as f64
    }

    /// Returns how many values lie a whole number of steps apart, from the least to the greatest.
    pub(crate) fn levels(&self) -> i128 {
        (self.most - self.least) / self.step + 1
    }

    /// Returns how often each of so many equal parts of the levels comes.
    pub(crate) fn counts(&self, cells: usize) -> Vec<u64> {
        let (mut counts, levels) = (vec![0; cells], self.levels());
        for value in &self.values {
            counts[((value - self.least) / self.step * cells as i128 / levels) as usize] += 1;
        }
        counts
    }

    /// Says whether they are spread evenly over their levels. A counter is too, but proves nothing.
    pub(crate) fn is_even(&self) -> bool {
        let levels = self.levels();
        let cells = levels.min((self.values.len() / 10).min(MOST_CELLS) as i128);
        let first_level = |cell: i128| (cell * levels + cells - 1) / cells;
        let weights: Vec<f64> =
            (0..cells).map(|cell| (first_level(cell + 1) - first_level(cell)) as f64).collect();
        !self.is_counter() && fits(&self.counts(cells as usize), &weights)
    }

    pub(crate) fn is_counter(&self) -> bool {
        let step = self.values[1] - self.values[0];
        self.values.windows(2).all(|pair| pair[1] - pair[0] == step)
    }

    /// Says whether values from a range of so many `levels` would surely have spread further.
    pub(crate) fn is_narrower_than(&self, levels: i128) -> bool {
        let share = (self.most - self.least + 1) as f64 / levels as f64;
        (self.count() - 2.0) * libm::log10(share) < LOG10_SURE
    }

    /// Returns the range that evenly spread values come from, if the sample shows its very ends or
    /// those are round numbers.
    pub(crate) fn exact_range(&self) -> Option<(i128, i128)> {
        // Evenly spread values leave more than this empty at one end with a chance of 1e-9.
        let slack = (self.most - self.least) * 21 / self.values.len() as i128;
        if slack == 0 {
            return Some((self.least, self.most));
        }
        if !(0..=slack).contains(&self.least) {
            return None;
        }
        let decade = 10_i128.pow(self.most.ilog10());
        let power_of_two = (self.most as u128 + 1).next_power_of_two() as i128;
        if power_of_two - 1 - self.most <= slack {
            return Some((0, power_of_two - 1));
        }
        // Whether a round end itself can come does not show, so the wider range is taken.
        let round = (self.most + decade - 1) / decade * decade;
        let is_end_unseen = round > 100 * self.values.len() as i128;
        if is_end_unseen && round - self.most <= slack { Some((0, round)) } else { None }
    }
}

/// Returns the keys that declare this range.
pub(crate) fn range_keys(min: i128, max: i128) -> String {
    if min == 0 && (max as u128 + 1).is_power_of_two() {
        format!("bits={}", max.count_ones())
    } else {
        format!("min={min},max={max}")
    }
}
