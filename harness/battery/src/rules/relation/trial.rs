//! Trying a proposed sum on numbers that the search never saw. Only this gives a p-value, so a
//! search may be as greedy as it likes.

use rngprobe_base::stats::multiplicity::corrected;
use rngprobe_base::theory::divisors::gcd;
use rngprobe_base::values::resolution::WORDS;
use serde::{Deserialize, Serialize};

use super::search::{Outcome, Settings};
use crate::framework::{Law, Record, Relation, span};

/// How near the constant a sum must come, in words: within a quarter for a blurred relation, and
/// within 1/256 for a sharp one, which is then confirmed by a few windows.
const BANDS: [u32; 2] = [1 << 30, 1 << 24];

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Trial {
    terms: Vec<(usize, i32)>,
    constant: u32,
    pub windows: u64,
    bands: [Band; 2],
}

/// The deviations from the constant that fell within one band.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct Band {
    count: u64,
    sum: i128,
    squares: u128,
}

/// The sum of the terms, where the last of `words` is u(n).
fn sum(terms: &[(usize, i32)], words: &[u32]) -> u32 {
    let term = |&(lag, c): &(usize, i32)| words[words.len() - 1 - lag].wrapping_mul(c as u32);
    terms.iter().map(term).fold(0, u32::wrapping_add)
}

impl Trial {
    /// The constant is taken from `seen`, which ends at an n for which the search found the terms.
    pub(crate) fn new(terms: Vec<(usize, i32)>, seen: &[u32]) -> Self {
        Self { constant: sum(&terms, seen), terms, windows: 0, bands: Default::default() }
    }

    pub(crate) fn span(&self) -> usize {
        span(&self.terms)
    }

    /// The last of `words` is u(n), and no earlier window held it.
    pub(crate) fn add(&mut self, words: &[u32]) {
        let deviation = sum(&self.terms, words).wrapping_sub(self.constant) as i32;
        let distance = deviation.unsigned_abs();
        self.windows += 1;
        for (band, _) in self.bands.iter_mut().zip(BANDS).filter(|&(_, limit)| distance < limit) {
            band.count += 1;
            band.sum += i128::from(deviation);
            band.squares += u128::from(distance).pow(2);
        }
    }

    /// For a perfect source, whatever came before u(n), the sum is uniform over the multiples of one
    /// step. A band holds its share of those and at most one more.
    fn records(&self, settings: Settings) -> [Record; 2] {
        let levels = settings.resolution.levels();
        let step = gcd(levels, self.terms[0].1.unsigned_abs().into()) as f64 / levels as f64;
        let blur: f64 = self.terms.iter().map(|&(_, c)| f64::from(c).abs()).sum();
        [0, 1].map(|band| Record {
            windows: self.windows,
            held: self.bands[band].count,
            chance: 2.0 * (f64::from(BANDS[band]) + blur) / WORDS + step,
        })
    }

    /// Whether `other`, the same rule at another place, holds at least `share` as well as this one.
    pub(crate) fn is_matched_by(&self, other: &Self, share: f64, settings: Settings) -> bool {
        let excess = |record: Record| record.held as f64 - record.chance * record.windows as f64;
        let band = self.clearest_band(settings);
        excess(other.records(settings)[band]) >= share * excess(self.records(settings)[band])
    }

    /// The wide band if the sum nearly always falls in it and the narrow one misses some of those;
    /// otherwise the one with the stronger evidence.
    fn clearest_band(&self, settings: Settings) -> usize {
        let [wide, narrow] = self.records(settings);
        let is_blurred = 10 * wide.held >= 9 * wide.windows && narrow.held < wide.held;
        usize::from(!is_blurred && narrow.log10_p() < wide.log10_p())
    }

    pub(crate) fn outcome(&self, settings: Settings) -> Outcome {
        let (records, clearest) = (self.records(settings), self.clearest_band(settings));
        let Band { count, sum, squares } = self.bands[clearest];
        let [mean, square] = [sum as f64, squares as f64].map(|total| total / count.max(1) as f64);
        let spread = (square - mean * mean).max(0.0).sqrt() / WORDS;
        let law = Law::Sum {
            constant: ((f64::from(self.constant) + mean) / WORDS).rem_euclid(1.0),
            spread,
        };
        Outcome {
            log10_p: corrected(records[0].log10_p().min(records[1].log10_p()), BANDS.len()),
            relation: Some(Relation::new(law, &self.terms, records[clearest], settings.norm_limit)),
            is_unevenness: self.terms.len() == 1,
        }
    }
}
