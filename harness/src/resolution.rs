//! How finely a source divides [0, 1). This travels with the words, so that a test can tell
//! coarseness from a defect.

/// 2^32, the number of words.
pub const WORDS: f64 = (1_u64 << 32) as f64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Resolution {
    /// The number of equally likely values.
    levels: u128,
    /// An integer stands at the middle of its cell, a real at the lower end.
    centred: bool,
}

impl Resolution {
    pub const FULL: Self = Self::of_integers(1 << 32);

    pub const fn of_integers(levels: u128) -> Self {
        Self { levels, centred: true }
    }

    pub fn of_reals(bits: u32) -> Self {
        Self { levels: 1 << bits, centred: false }
    }

    pub fn levels(self) -> u128 {
        self.levels
    }

    pub fn bits(self) -> f64 {
        (self.levels as f64).log2()
    }

    /// By how many words the values lie below the middles of their cells.
    pub fn shift(self) -> u64 {
        if self.centred { 0 } else { ((1 << 31) / self.levels) as u64 }
    }

    /// Turns perfect words into those of a perfect source of this resolution.
    pub fn coarsen(self, words: &mut [u32]) {
        // At 24 bits and more it would take 1e14 numbers to see the difference.
        if self.levels < 1 << 24 {
            let (levels, half) = (self.levels as u64, u64::from(self.centred));
            for word in words {
                *word = (((2 * ((u64::from(*word) * levels) >> 32) + half) << 31) / levels) as u32;
            }
        }
    }

    /// The exact chance that a perfect source of this resolution gives u < p.
    pub fn exact_chance_below(self, p: f64) -> f64 {
        let rounding = if self.centred { (1 << 31) - 1 } else { (1 << 32) - 1 };
        let values_below = (u128::from(threshold(p)) * self.levels + rounding) >> 32;
        values_below as f64 / self.levels as f64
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
        assert_eq!(Resolution::of_reals(2).exact_chance_below(0.3), 0.5);
        assert_eq!(Resolution::of_integers(4).exact_chance_below(0.3), 0.25);
    }

    #[test]
    fn the_exact_chance_takes_over_before_it_could_be_noticed() {
        let (fine, third) = (Resolution::of_integers(1 << 24), 1.0 / 3.0);
        assert_eq!(fine.chance_below(third, 1 << 33), third);
        assert_eq!(fine.chance_below(third, 1 << 43), 5_592_405.0 / 16_777_216.0);
    }
}
