//! How finely a source divides [0, 1). This travels with the words, so that a test can tell
//! coarseness from a defect.

use serde::{Deserialize, Serialize};

/// 2^32, the number of words.
pub const WORDS: f64 = (1_u64 << 32) as f64;

/// What stands among a source's [`Bits`] for a value that has none to give.
pub const NO_BITS: u64 = u64::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Resolution {
    /// The number of equally likely values.
    levels: u128,
    placement: Placement,
    bits: Bits,
}

/// Where a value stands in its cell of [0, 1).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Placement {
    Middle,
    LowerEnd,
    /// At whichever end was nearer, so that 0 and 1 are each half as likely as the others.
    NearerEnd,
}

/// The bits of a value that a perfect source would make perfect.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Bits {
    pub width: u32,
    pub fit: Fit,
}

/// How the source's values fill the patterns of that many bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Fit {
    Exact,
    /// A few at the ends never come, as with the modulus 2^31 - 1: one in 2^24 at most.
    Short,
    /// There are more values than patterns, and those left over give [`NO_BITS`].
    Over,
}

impl Bits {
    pub const fn of(levels: u128) -> Self {
        let (below, above) = (levels.ilog2(), levels.next_power_of_two());
        if levels == above {
            Self { width: below, fit: Fit::Exact }
        } else if (above - levels) << 24 <= above {
            Self { width: below + 1, fit: Fit::Short }
        } else {
            Self { width: below, fit: Fit::Over }
        }
    }

    /// The bits of the source's value number `index`, counted from 0.
    #[inline(always)]
    pub fn of_value(self, index: u64) -> u64 {
        if index <= u64::MAX >> (64 - self.width) { index } else { NO_BITS }
    }
}

impl Resolution {
    pub const FULL: Self = Self::of_integers(1 << 32);

    pub const fn of_integers(levels: u128) -> Self {
        Self { levels, placement: Placement::Middle, bits: Bits::of(levels) }
    }

    pub fn of_reals(levels: u128, placement: Placement, bits: Bits) -> Self {
        Self { levels, placement, bits }
    }

    pub fn levels(self) -> u128 {
        self.levels
    }

    pub fn bits(self) -> Bits {
        self.bits
    }

    /// The width of a value's cell, in words; 1 for a source that is finer than they are.
    pub fn grain(self) -> f64 {
        (WORDS / self.levels as f64).max(1.0)
    }

    /// Whether `parts` equal parts of [0, 1) are equally likely.
    pub fn divides_evenly(self, parts: u128) -> bool {
        self.placement != Placement::NearerEnd && self.levels.is_multiple_of(parts)
    }

    /// By how many words the values lie below the middles of their cells, on average.
    pub fn shift(self) -> u64 {
        if self.placement == Placement::LowerEnd { ((1 << 31) / self.levels) as u64 } else { 0 }
    }

    /// Turns perfect words into those of a perfect source of this resolution.
    pub fn coarsen(self, words: &mut [u32]) {
        // At 24 bits and more it would take 1e14 numbers to see the difference.
        if self.levels < 1 << 24 {
            let (levels, half) =
                (self.levels as u64, u64::from(self.placement == Placement::Middle));
            let rounding = u64::from(self.placement == Placement::NearerEnd) << 31;
            for word in words {
                let value = (u64::from(*word) * levels + rounding) >> 32;
                *word = (((2 * value + half) << 31) / levels).min(u32::MAX.into()) as u32;
            }
        }
    }

    /// The exact chance that a perfect source of this resolution gives u < p.
    pub fn exact_chance_below(self, p: f64) -> f64 {
        let rounding =
            if self.placement == Placement::Middle { (1 << 31) - 1 } else { (1 << 32) - 1 };
        let values_below = (u128::from(threshold(p)) * self.levels + rounding) >> 32;
        let half_of_zero = if self.placement == Placement::NearerEnd { 0.5 } else { 0.0 };
        (values_below as f64 - half_of_zero).max(0.0) / self.levels as f64
    }

    /// The chance of u < p that a test should expect after `numbers` numbers.
    ///
    /// No test can tell the exact chance from p sooner than a plain count can, so p itself serves
    /// until that count would be a fiftieth of a standard error off. Equal words then give equal
    /// results whether or not their resolution was declared, as through `emit | run -`.
    pub fn chance_below(self, p: f64, numbers: u64) -> f64 {
        let exact = self.exact_chance_below(p);
        let standard_error = (p * (1.0 - p) / numbers as f64).sqrt();
        if (exact - p).abs() > standard_error / 50.0 { exact } else { p }
    }
}

/// u < p exactly when the word is below this. `p` must be less than 1 - 2^-32.
pub fn threshold(p: f64) -> u32 {
    (p * WORDS).ceil() as u32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exact_chances_match_a_count() {
        for levels in [2_u32, 3, 6, 10, 256, 1000] {
            for p in [0.25, 1.0 / 3.0, 0.5, 0.585, 0.96875] {
                let middles = (0..levels).map(|v| (f64::from(v) + 0.5) / f64::from(levels));
                let counted = middles.filter(|&u| (u * WORDS).floor() / WORDS < p).count();
                let exact = Resolution::of_integers(levels.into()).exact_chance_below(p);
                assert_eq!(exact, counted as f64 / f64::from(levels), "{levels} levels, {p}");
            }
        }
        let quarters = |placement| Resolution::of_reals(4, placement, Bits::of(4));
        assert_eq!(quarters(Placement::LowerEnd).exact_chance_below(0.3), 0.5);
        assert_eq!(quarters(Placement::NearerEnd).exact_chance_below(0.3), 0.375);
        assert_eq!(Resolution::of_integers(4).exact_chance_below(0.3), 0.25);
    }

    #[test]
    fn the_exact_chance_takes_over_before_it_could_be_noticed() {
        let (fine, third) = (Resolution::of_integers(1 << 24), 1.0 / 3.0);
        assert_eq!(fine.chance_below(third, 1 << 33), third);
        assert_eq!(fine.chance_below(third, 1 << 43), 5_592_405.0 / 16_777_216.0);
    }
}
