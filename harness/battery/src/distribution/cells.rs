//! The values of a discrete law, in as many cells as can be counted. A cell is one value, unless
//! there are too many.

use std::ops::RangeInclusive;

use rngprobe_base::values::distribution::{Discrete, Distribution};
use rngprobe_base::values::resolution::{Placement, Resolution};

use super::stretch::Stretch;

pub(super) const NEEDS_INTEGERS: &str = "needs integers, or the values of a discrete dist=";

/// Within a cell of more values, the chances change so little that the middle stands for all.
const SUMMED: f64 = 16.0;

pub(super) struct Cells {
    pub law: Discrete,
    /// The chance of each cell. It is 0 for values that cannot come.
    pub chances: Vec<f64>,
}

impl Cells {
    /// Returns the cells of the declared law, or else those of equally likely integers.
    pub(super) fn of(resolution: Resolution) -> Option<Self> {
        let law = match resolution.distribution() {
            Some(Distribution::Discrete(law)) => law,
            None if resolution.placement() == Placement::Middle
                && resolution.is_even()
                && resolution.doubt() == 0.0 =>
            {
                let min = resolution.least().unwrap_or(0) as f64;
                Discrete::Integer { min, max: min + (resolution.levels() - 1) as f64 }
            }
            _ => return None,
        };
        let (first, last) = law.indexed().into_inner();
        let count = (last - first + 1.0).min(Resolution::FEW_LEVELS as f64) as usize;
        let mut cells = Self { law, chances: vec![0.0; count] };
        cells.chances = (0..count).map(|cell| cells.chance(cell)).collect();
        Some(cells)
    }

    #[inline(always)]
    pub(super) fn of_word(&self, word: u32) -> usize {
        ((u64::from(word) * self.chances.len() as u64) >> 32) as usize
    }

    /// A value's word lies in the middle of its share of the words.
    fn values(&self, cell: usize) -> [f64; 2] {
        let (first, last) = self.law.indexed().into_inner();
        let width = (last - first + 1.0) / self.chances.len() as f64;
        let start = |cell: usize| first + (cell as f64 * width - 0.5).ceil();
        [start(cell), start(cell + 1) - 1.0]
    }

    fn chance(&self, cell: usize) -> f64 {
        let ([from, to], possible) = (self.values(cell), self.law.possible());
        let (from, to) = (from.max(*possible.start()), to.min(*possible.end()));
        let chance = |value: f64| libm::exp(self.law.ln_chance(value));
        let count = (to - from + 1.0).max(0.0);
        if count <= SUMMED {
            return (0..count as u32).map(|step| chance(from + f64::from(step))).sum();
        }
        let middle = f64::midpoint(from, to);
        count * f64::midpoint(chance(middle.floor()), chance(middle.ceil()))
    }

    /// Returns what the user calls the values of some `cells`.
    pub(super) fn stretch(&self, cells: RangeInclusive<usize>) -> Stretch {
        let (from, to) = (self.values(*cells.start())[0], self.values(*cells.end())[1]);
        let name = |value: f64| self.law.name_of(value);
        // An infinite value in a table stands for all beyond its neighbour.
        let from = if name(from) == f64::INFINITY { name(from - 1.0) + 1.0 } else { name(from) };
        let to = if name(to) == f64::NEG_INFINITY { name(to + 1.0) - 1.0 } else { name(to) };
        Stretch { from: from.max(f64::MIN), to: to.min(f64::MAX) }
    }

    /// Returns the value that stands for a cell in a mean.
    pub(super) fn middle(&self, cell: usize) -> f64 {
        match self.stretch(cell..=cell) {
            Stretch { from: f64::MIN, to } => to,
            Stretch { from, to: f64::MAX } => from,
            Stretch { from, to } => f64::midpoint(from, to),
        }
    }

    /// Returns how many values hold about so many `surprises`, which are values other than the
    /// commonest.
    pub(super) fn values_for(&self, surprises: f64) -> u64 {
        let greatest = self.chances.iter().copied().fold(0.0, f64::max);
        (surprises / (1.0 - greatest).max(1e-15)) as u64
    }
}

#[cfg(test)]
mod tests {
    use rngprobe_testing::assert_close;

    use super::*;

    #[test]
    fn pooled_cells_hold_all_the_chance_and_have_the_mean() {
        for law in [Discrete::Poisson { mean: 1e11 }, Discrete::Geometric { p: 1e-9, min: 1 }] {
            let resolution = Resolution::FULL.declared_as(Some(Distribution::Discrete(law)));
            let cells = Cells::of(resolution).unwrap();
            let [mean, variance] = law.mean_and_variance().unwrap();
            let terms = cells.chances.iter().enumerate();
            let found: f64 = terms.map(|(cell, chance)| chance * (cells.middle(cell) - mean)).sum();
            assert_close(cells.chances.iter().sum(), 1.0, 1e-7);
            assert_close(found / variance.sqrt(), 0.0, 1e-6);
        }
    }
}
