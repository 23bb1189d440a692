//! From a source's own values to 32-bit words, and to the bits that it really has.
//!
//! Value v of a range lo to hi - 1 becomes floor((v - lo + 1/2) 2^32 / (hi - lo)), exactly, and a
//! real u becomes floor(u 2^32).

use rngprobe_base::os::simd::{nearest_whole, vectorized};
use rngprobe_base::values::distribution::Distribution;
use rngprobe_base::values::feed::{Native, REAL_BITS};
use rngprobe_base::values::resolution::{Bits, Fit, Resolution};

use super::grid::Grid;

/// The range of a source's values, as `levels` integers from `min` on.
#[derive(Clone, Copy)]
pub(crate) struct Scale {
    min: u64,
    levels: u128,
    /// The grid that the values lie on, if they are reals.
    grid: Option<Grid>,
    /// What the user calls the value `min`, if that is known.
    name_of_min: Option<i64>,
    /// The distribution whose values the integers stand for.
    distribution: Option<Distribution>,
}

/// Returns what to subtract from an integer to leave its [`Bits`]. A range such as 1 to 2^32 - 1
/// keeps the bits that it has.
pub(crate) fn bit_offset(min: u64, max: u64) -> u64 {
    let bits = Bits::of(u128::from(max - min) + 1);
    if bits.fit == Fit::Short && max.ilog2() < bits.width { 0 } else { min }
}

impl Scale {
    pub(crate) fn of_integers(min: u64, max: u64) -> Self {
        Self {
            min,
            levels: u128::from(max - min) + 1,
            grid: None,
            name_of_min: min.try_into().ok(),
            distribution: None,
        }
    }

    /// Returns this scale for integers that were moved up, so that they began at `least`.
    pub(crate) fn moved_from(self, least: i128) -> Self {
        Self { name_of_min: least.try_into().ok(), ..self }
    }

    pub(crate) fn of_reals(grid: Grid) -> Self {
        Self {
            min: 0,
            levels: 1 << REAL_BITS,
            grid: Some(grid),
            name_of_min: None,
            distribution: None,
        }
    }

    pub(crate) fn declared_as(self, distribution: Option<Distribution>) -> Self {
        Self { distribution, ..self }
    }

    /// Returns this scale with a checkpoint's resolution, if the same values could have given that.
    pub(crate) fn as_saved(self, saved: Resolution) -> Self {
        if self.grid.is_none() && saved.least().is_none() {
            // Earlier releases saved no name for the lowest value.
            return Self { name_of_min: None, ..self };
        }
        match self.grid.and_then(|grid| grid.as_saved(saved)) {
            Some(grid) => Self { grid: Some(grid), ..self },
            None => self,
        }
    }

    pub(crate) fn resolution(self) -> Resolution {
        match self.grid {
            Some(grid) => grid.resolution,
            None => Resolution::of_integers(self.levels)
                .counted_from(self.name_of_min)
                .declared_as(self.distribution),
        }
    }

    /// Returns the width of a value as `take=` counts it, or None unless its own bits are more than
    /// `least` and their leading ones are those of its word.
    pub(crate) fn width_above(self, least: u32) -> Option<u32> {
        let resolution = self.resolution();
        let Bits { width, fit } = resolution.bits();
        if width <= least || fit == Fit::Over || self.distribution.is_some() {
            return None;
        }
        let is_real = self.grid.is_some() && resolution.distribution().is_none();
        Some(if is_real { REAL_BITS } else { width })
    }

    /// Appends the source's own bits for each of the `values`.
    pub(crate) fn append_bits<T: Native>(self, values: &[T], out: &mut Vec<u64>) {
        if let Some(grid) = self.grid {
            out.extend(values.iter().map(|value| grid.bits_of(value.real())));
            return;
        }
        let bits = Bits::of(self.levels);
        let max = self.min + (self.levels - 1) as u64;
        let offset = bit_offset(self.min, max);
        vectorized(
            #[inline(always)]
            move || out.extend(values.iter().map(|value| bits.of_value(value.integer() - offset))),
        );
    }

    /// Returns the word for a value by the definition. This is the plain twin of [`Self::apply`].
    fn word(self, value: u64) -> u32 {
        (((2 * u128::from(value - self.min) + 1) << 31) / self.levels) as u32
    }

    /// Writes the word for each of the `values`.
    pub(crate) fn apply<T: Native>(self, values: &[T], words: &mut [u32]) {
        let Self { min, levels, .. } = self;
        let bits = levels.ilog2();
        if levels.is_power_of_two() && bits >= 32 {
            map(values, words, |value| ((value - min) >> (bits - 32)) as u32);
        } else if levels.is_power_of_two() {
            map(values, words, |value| (2 * (value - min) as u32 + 1) << (31 - bits));
        } else if bits < 62 {
            // The rounded quotient is the floor or one more, and the sign of the remainder, which
            // fits in 64 bits, tells which.
            let factor = f64::from(1_u32 << 31) / levels as f64;
            map(values, words, |value| {
                let odd = 2 * (value - min) + 1;
                let rounded = nearest_whole(odd as i64 as f64 * factor);
                let remainder = (odd << 31).wrapping_sub(rounded.wrapping_mul(levels as u64));
                (rounded - (remainder >> 63)) as u32
            });
        } else {
            map(values, words, |value| self.word(value));
        }
    }
}

#[inline(always)]
fn map<T: Native>(values: &[T], words: &mut [u32], word: impl Fn(u64) -> u32) {
    vectorized(
        #[inline(always)]
        move || {
            for (out, value) in words.iter_mut().zip(values) {
                *out = word(value.integer());
            }
        },
    );
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use rngprobe_base::values::resolution::NO_BITS;
    use rngprobe_testing::seeded;

    use super::*;

    fn words<T: Native>(scale: Scale, values: &[T]) -> Vec<u32> {
        let mut words = vec![0; values.len()];
        scale.apply(values, &mut words);
        words
    }

    #[test]
    fn integers_stand_at_the_middles_of_their_cells() {
        let to = |max| Scale::of_integers(0, max);
        assert_eq!(
            words(Scale::of_integers(1, 6), &[1_u32, 2, 6]),
            [0x1555_5555, 0x4000_0000, 0xEAAA_AAAA]
        );
        assert_eq!(words(to(255), &[0_u32, 255]), [0x0080_0000, 0xFF80_0000]);
        assert_eq!(words(to(u64::MAX), &[0x0123_4567_FFFF_FFFF_u64]), [0x0123_4567]);
    }

    #[test]
    fn reals_are_cut_and_one_is_the_last_word() {
        let reals = [0.0, 0.75, 0.999_999_999_999, 1.0];
        assert_eq!(
            words(Scale::of_reals(Grid::unknown()), &reals),
            [0, 0xC000_0000, u32::MAX, u32::MAX]
        );
    }

    #[test]
    fn bits_are_the_values_own_and_equally_likely() {
        let bits = |min, max, values: &[u64]| {
            let mut bits = Vec::new();
            Scale::of_integers(min, max).append_bits(values, &mut bits);
            bits
        };
        assert_eq!(bits(1, 6, &[1, 4, 5, 6]), [0, 3, NO_BITS, NO_BITS]);
        assert_eq!(bits(1, 256, &[1, 256]), [0, 255]);
        assert_eq!(bits(1, 0x7FFF_FFFE, &[1, 0x7FFF_FFFE]), [1, 0x7FFF_FFFE]);
        assert_eq!(bits(0, u64::MAX, &[7, u64::MAX]), [7, u64::MAX]);
    }

    proptest! {
        #![proptest_config(seeded(2000))]

        #[test]
        fn the_quick_forms_equal_the_definition(
            span: u64, shift in 0..64_u32, whole_bits: bool, min: u64, picks: [u64; 20],
        ) {
            let span = (if whole_bits { u64::MAX } else { span } >> shift).max(1);
            let min = min.min(u64::MAX - span);
            let inside = picks.map(|pick| (u128::from(pick) % (u128::from(span) + 1)) as u64);
            let values: Vec<u64> = inside.iter().chain(&[0, span / 2, span]).map(|v| min + v).collect();
            let scale = Scale::of_integers(min, min + span);
            let plain: Vec<u32> = values.iter().map(|&value| scale.word(value)).collect();
            prop_assert_eq!(words(scale, &values), plain);
        }
    }
}
