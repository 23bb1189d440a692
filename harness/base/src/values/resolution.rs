//! How finely a source divides [0, 1). This travels with the words, so that a test can tell
//! coarseness from a defect.

use serde::{Deserialize, Serialize};

use super::distribution::{Continuous, Distribution};
use super::rounding::{Printing, steps_at};

/// 2^32, the number of words.
pub const WORDS: f64 = (1_u64 << 32) as f64;

/// What stands among a source's [`Bits`] for a value that has none to give.
pub const NO_BITS: u64 = u64::MAX;

/// The values that a source can give, as points of [0, 1), and the bits that each one holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Resolution {
    /// The number of equally likely values, or for a floating format the steps to a unit near 1.
    levels: u128,
    placement: Placement,
    bits: Bits,
    #[serde(default)]
    format: Format,
    /// What the values were before they became words.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    distribution: Option<Distribution>,
    /// What the user calls the lowest of a few integers, so that a finding can name a value.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    least: Option<i64>,
}

/// The ways in which a source's reals differ from an even grid. The default is an even grid.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Format {
    /// The radix of a floating format, whose values lie closer by this factor below each power of
    /// it.
    pub radix: Option<u8>,
    /// How the values were rounded when they were written out, if they were.
    pub printing: Option<Printing>,
    /// The first values leave a chance in doubt by 1 in this many.
    pub doubt: Option<u64>,
}

/// Where a value stands in its cell of [0, 1).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Placement {
    /// The value is at the middle of its cell, as an integer is.
    Middle,
    /// The value is at the lower end, as after rounding down.
    LowerEnd,
    /// The value is at whichever end was nearer, so that 0 and 1 are each half as likely as the
    /// others.
    NearerEnd,
    /// The value is at the upper end, as after rounding up.
    UpperEnd,
    /// The values slide from the lower end of the first cell to the upper end of the last, as k /
    /// 255 does.
    Sliding,
}

/// The bits of a value that a perfect source would make perfect.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Bits {
    /// The number of bits. It is 0 for reals so coarse that no two of their values are equally
    /// likely.
    pub width: u32,
    /// How the source's values fill the patterns of `width` bits.
    pub fit: Fit,
}

/// How a source's values fill the patterns of its [`Bits`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Fit {
    /// There is one value for each pattern.
    Exact,
    /// A few patterns at the ends never come, as with the modulus 2^31 - 1: one in 2^24 at most.
    Short,
    /// There are more values than patterns, and those left over give [`NO_BITS`].
    Over,
}

impl Bits {
    /// Returns the bits of a source that has `levels` equally likely values.
    #[inline]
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
    /// The resolution of a source that gives all 2^32 words.
    pub const FULL: Self = Self::of_integers(1 << 32);

    /// So many values are few enough to count each by itself.
    pub const FEW_LEVELS: u128 = 1 << 16;

    /// Returns the resolution of a source of `levels` equally likely integers.
    #[inline]
    pub const fn of_integers(levels: u128) -> Self {
        Self {
            levels,
            placement: Placement::Middle,
            bits: Bits::of(levels),
            format: Format { radix: None, printing: None, doubt: None },
            distribution: None,
            least: None,
        }
    }

    /// Returns this resolution with the name of its lowest value, if it has few enough values.
    pub fn counted_from(self, least: Option<i64>) -> Self {
        Self { least: least.filter(|_| self.levels <= Self::FEW_LEVELS), ..self }
    }

    /// Returns what the user calls the lowest value, if that is known.
    pub fn least(self) -> Option<i64> {
        self.least
    }

    /// Returns the resolution of reals that have `levels` steps to a unit near 1.
    pub fn of_reals(levels: u128, placement: Placement, bits: Bits, format: Format) -> Self {
        Self { levels, placement, bits, format, distribution: None, least: None }
    }

    /// Returns the resolution of variates that were made uniform. Their words are fine, however few
    /// of their `bits` are the source's own.
    pub fn of_variates(bits: u32, distribution: Continuous) -> Self {
        let bits = Bits { width: bits, fit: Fit::Exact };
        Self { bits, distribution: Some(Distribution::Continuous(distribution)), ..Self::FULL }
    }

    /// Returns this resolution for integers that stand for the values of a `distribution`.
    pub fn declared_as(self, distribution: Option<Distribution>) -> Self {
        Self { distribution, ..self }
    }

    /// Returns the declared distribution, if it is a continuous one.
    pub fn continuous(self) -> Option<Continuous> {
        if let Some(Distribution::Continuous(law)) = self.distribution { Some(law) } else { None }
    }

    /// Says whether a perfect source gives independent uniform words, as most tests require.
    pub fn is_uniform(self) -> bool {
        self.distribution.is_none_or(Distribution::gives_uniform_words)
    }

    /// Returns the distribution that the values had before they became words, if one was declared.
    #[inline]
    pub fn distribution(self) -> Option<Distribution> {
        self.distribution
    }

    /// Returns the number of equally likely values, or for a floating format the steps to a unit
    /// near 1.
    #[inline]
    pub fn levels(self) -> u128 {
        self.levels
    }

    /// Returns the bits of each value that the tests of bits may judge.
    #[inline]
    pub fn bits(self) -> Bits {
        self.bits
    }

    /// The width of a value's cell, in words; 1 for a source that is finer than they are.
    #[inline]
    pub fn grain(self) -> f64 {
        (WORDS / self.levels as f64).max(1.0)
    }

    /// Returns where each value stands in its cell.
    #[inline]
    pub fn placement(self) -> Placement {
        self.placement
    }

    /// Returns the ways in which the values differ from an even grid.
    #[inline]
    pub fn format(self) -> Format {
        self.format
    }

    /// Whether `parts` equal parts of [0, 1) are equally likely.
    pub fn divides_evenly(self, parts: u128) -> bool {
        // Halves and quarters are printed exactly.
        !matches!(self.placement, Placement::NearerEnd | Placement::UpperEnd)
            && (self.format.printing.is_none() || parts <= 4)
            && self.levels.is_multiple_of(parts)
    }

    /// Whether the values lie 1 / `levels` apart, so that their sums and differences do too.
    #[inline]
    pub fn is_even(self) -> bool {
        self.format.radix.is_none()
            && self.format.printing.is_none()
            && self.placement != Placement::Sliding
    }

    /// Returns how far the mean of a perfect source of this resolution lies below 1/2.
    pub fn shift(self) -> f64 {
        let finer = self.format.radix.map_or(1.0, |radix| f64::from(radix) / f64::from(radix + 1));
        // Words are cut anyway.
        let half_step = if self.levels > 1 << 31 { 0.0 } else { 0.5 * finer / self.levels as f64 };
        match self.placement {
            Placement::LowerEnd => half_step,
            Placement::UpperEnd => -half_step,
            Placement::Middle | Placement::NearerEnd | Placement::Sliding => 0.0,
        }
    }

    /// Returns how far off any chance that follows from this resolution may be.
    pub fn doubt(self) -> f64 {
        self.format.doubt.map_or(0.0, |one_in| (one_in as f64).recip())
    }

    /// Whether the chances follow in whole numbers, without [`Self::word_of`].
    fn is_simple(self) -> bool {
        self.is_even() && self.placement != Placement::UpperEnd
    }

    /// The word that a perfect source of this resolution gives in place of `u`.
    fn word_of(self, u: f64) -> u32 {
        let levels = self.levels as f64;
        let steps = self.format.radix.map_or(levels, |radix| steps_at(u, levels, radix));
        let cell = (u * steps).floor();
        let value = match self.placement {
            Placement::Middle => (cell + 0.5) / steps,
            Placement::LowerEnd => cell / steps,
            Placement::NearerEnd => (u * steps).round() / steps,
            Placement::UpperEnd => (cell + 1.0) / steps,
            Placement::Sliding => cell / (steps - 1.0),
        };
        (self.format.printing.map_or(value, |printing| printing.apply(value)) * WORDS) as u32
    }

    /// Turns perfect words into those of a perfect source of this resolution.
    pub fn coarsen(self, words: &mut [u32]) {
        // At 24 bits and more it would take 1e14 numbers to see the difference.
        if self.levels >= 1 << 24 {
            return;
        }
        if !self.is_simple() {
            for word in words {
                *word = self.word_of((f64::from(*word) + 0.5) / WORDS);
            }
        } else {
            let levels = self.levels as u64;
            let half = u64::from(self.placement == Placement::Middle);
            let rounding = u64::from(self.placement == Placement::NearerEnd) << 31;
            for word in words {
                let value = (u64::from(*word) * levels + rounding) >> 32;
                *word = (((2 * value + half) << 31) / levels).min(u32::MAX.into()) as u32;
            }
        }
    }

    /// The exact chance that a perfect source of this resolution gives u < p.
    pub fn exact_chance_below(self, p: f64) -> f64 {
        if !self.is_simple() {
            // The word never falls as u rises, so the chance is the u at which it crosses over.
            let (mut below, mut above) = (0.0, 1.0);
            for _ in 0..f64::MANTISSA_DIGITS {
                let u = f64::midpoint(below, above);
                if self.word_of(u) < threshold(p) {
                    below = u;
                } else {
                    above = u;
                }
            }
            return if below == 0.0 { 0.0 } else { above };
        }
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
        if is_noticeable((exact - p).abs(), p, numbers) { exact } else { p }
    }
}

fn is_noticeable(difference: f64, chance: f64, trials: u64) -> bool {
    difference > (chance * (1.0 - chance) / trials as f64).sqrt() / 50.0
}

/// Returns the chance that is nearest to `hits` in `trials`, among those within `doubt` of
/// `chance`.
pub fn nearest_chance(chance: f64, doubt: f64, hits: u64, trials: u64) -> f64 {
    if !is_noticeable(doubt, chance, trials) {
        return chance;
    }
    // Both outcomes stay possible.
    let doubt = doubt.min(0.75 * chance.min(1.0 - chance));
    (hits as f64 / trials as f64).clamp(chance - doubt, chance + doubt)
}

/// Returns the word below which u < p. `p` must be less than 1 - 2^-32.
#[inline]
pub fn threshold(p: f64) -> u32 {
    (p * WORDS).ceil() as u32
}

#[cfg(test)]
mod tests {
    use rngprobe_testing::assert_close;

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
        let quarters =
            |placement| Resolution::of_reals(4, placement, Bits::of(4), Format::default());
        assert_eq!(quarters(Placement::LowerEnd).exact_chance_below(0.3), 0.5);
        assert_eq!(quarters(Placement::NearerEnd).exact_chance_below(0.3), 0.375);
        assert_eq!(Resolution::of_integers(4).exact_chance_below(0.3), 0.25);
    }

    /// Worked by hand: the edge of a cell lies midway between two values, or at the upper one.
    #[test]
    fn floating_formats_are_finer_near_zero() {
        let format = |radix| Format { radix: Some(radix), ..Format::default() };
        for (levels, radix, placement, p, chance) in [
            (1000, 10, Placement::NearerEnd, 511.0 / 512.0, 0.9985),
            (1000, 10, Placement::NearerEnd, 1.0 / 512.0, 0.001_955),
            (100, 10, Placement::LowerEnd, 1.0 / 32.0, 0.032),
            (2048, 2, Placement::NearerEnd, 0.5, 0.5 - 1.0 / 8192.0),
            (256, 2, Placement::NearerEnd, 1.0 / 128.0, (1.0 - 1.0 / 512.0) / 128.0),
        ] {
            let resolution = Resolution::of_reals(levels, placement, Bits::of(4), format(radix));
            assert_close(resolution.exact_chance_below(p), chance, 1e-14);
        }
    }

    #[test]
    fn the_exact_chance_takes_over_before_it_could_be_noticed() {
        let (fine, third) = (Resolution::of_integers(1 << 24), 1.0 / 3.0);
        assert_eq!(fine.chance_below(third, 1 << 33), third);
        assert_eq!(fine.chance_below(third, 1 << 43), 5_592_405.0 / 16_777_216.0);
    }
}
