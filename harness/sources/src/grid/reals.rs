//! The resolution that a spacing and its rounding come to, and the bits of each value.

use rngprobe_base::values::distribution::Continuous;
use rngprobe_base::values::feed::{Native, REAL_BITS};
use rngprobe_base::values::resolution::{Bits, Fit, Format, NO_BITS, Placement, Resolution};
use rngprobe_base::values::rounding::Printing;

use super::ends::Ends;
use super::lattice::RealLattice;
use super::spacing::{Spacing, SpacingKind};
use crate::read_ahead::ReadAhead;

/// How many values are read ahead to find the spacing.
pub(crate) const EVIDENCE: usize = 1 << 16;

/// The format of reals that are finer than words makes no difference to any test.
const FINER_THAN_WORDS: u64 = 1 << 31;

/// Beneath a few digits there may be a generator with only this many values, as rand() on Windows.
const COARSEST_HIDDEN: u64 = 1 << 15;

/// With so many steps, it would take 1e12 numbers to see that rounding in a floating format makes
/// the leading bits uneven.
const NEARLY_EVEN: u64 = 1_000_000;

/// The values that a source's reals can have, and how to get the bits of each.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Grid {
    pub resolution: Resolution,
    /// A real u is value number floor(u `steps` + `rounding`).
    steps: f64,
    rounding: f64,
    /// The number of the first value that has bits.
    first: u64,
    /// How many neighbouring values share one pattern of bits.
    pooled: u64,
}

/// Returns what is left unknown of the chances, as 1 in so many, or None if nothing is.
fn doubt(spacing: Spacing, ends: Ends) -> Option<u64> {
    let steps = spacing.lattice.steps;
    let mut doubts = Vec::new();
    // Programs differ in which way they print a value that lies midway.
    if spacing.printing.is_some() {
        doubts.push(steps);
    }
    if ends.are_unclear(spacing) && steps < 1 << 24 {
        doubts.push(2 * steps);
    }
    if spacing.kind != SpacingKind::Integers {
        doubts.push((2 * steps / 3).max(COARSEST_HIDDEN));
    }
    doubts.into_iter().min()
}

impl Grid {
    /// Finds the grid of the reals in `ahead`, and reads on as far as that takes.
    pub(crate) fn of<T: Native>(ahead: &mut ReadAhead<T>) -> Self {
        let reals: Vec<f64> = ahead.values().iter().map(|value| value.real()).collect();
        let Some(spacing) = Spacing::of(&reals) else { return Self::unknown() };
        Self::of_spacing(spacing, Ends::settled(ahead, spacing, |value| value.real()))
    }

    pub(crate) fn of_variates(bits: u32, distribution: Continuous) -> Self {
        let resolution = Resolution::of_variates(bits, distribution);
        Self { resolution, steps: f64::from(1_u32 << bits), rounding: 0.0, first: 0, pooled: 1 }
    }

    /// Returns the grid for reals that show none, which are taken for full doubles.
    pub(crate) fn unknown() -> Self {
        Self::rounded(1 << REAL_BITS, Placement::LowerEnd, Format::default())
    }

    fn of_spacing(spacing: Spacing, ends: Ends) -> Self {
        let Spacing { lattice, kind, printing } = spacing;
        let steps = lattice.steps;
        let placement = ends.placement(spacing);
        if placement == Placement::Sliding && steps >= FINER_THAN_WORDS - 1 {
            return Self::exact(lattice, steps + 1, Placement::Middle, Format::default());
        }
        let format = if steps >= FINER_THAN_WORDS {
            Format::default()
        } else {
            let radix = if let SpacingKind::Floating(radix) = kind { Some(radix) } else { None };
            Format { radix, printing, doubt: doubt(spacing, ends) }
        };
        if placement == Placement::Sliding {
            Self::exact(lattice, steps + 1, placement, format)
        } else if kind == SpacingKind::Integers {
            Self::exact(lattice, steps, placement, format)
        } else {
            Self::inexact(steps, placement, format)
        }
    }

    /// Returns the grid of reals that were rounded to `steps`, and so have lost the generator's
    /// integers.
    fn inexact(steps: u64, placement: Placement, format: Format) -> Self {
        let is_cut = placement == Placement::LowerEnd && format.printing.is_none();
        match format.radix {
            Some(radix) if !is_cut && steps < NEARLY_EVEN => {
                Self::sifted(steps, radix, placement, format)
            }
            _ => Self::rounded(steps, placement, format),
        }
    }

    /// Returns the grid of reals from which the generator's integers can be had back, with all
    /// their bits.
    fn exact(
        RealLattice { steps, offset }: RealLattice,
        levels: u64,
        placement: Placement,
        format: Format,
    ) -> Self {
        // Above 2^52 the product is whole already, and adding a half would round it to even.
        let rounding = if steps > 1 << 52 { 0.0 } else { 0.5 - offset };
        let resolution =
            Resolution::of_reals(levels.into(), placement, Bits::of(levels.into()), format);
        Self { resolution, steps: steps as f64, rounding, first: 0, pooled: 1 }
    }

    /// Returns the grid of rounded reals whose steps are equally likely, or nearly. Rounding leaves
    /// its own marks in the last digits, so only the leading half of the bits count.
    fn rounded(steps: u64, placement: Placement, format: Format) -> Self {
        let width = (steps.ilog2() / 2).max(1);
        let fit = if steps.is_multiple_of(1 << width) { Fit::Exact } else { Fit::Over };
        let resolution = Resolution::of_reals(steps.into(), placement, Bits { width, fit }, format);
        // A value that is meant to lie on the grid may be printed or stored just below it.
        let rounding = match format.printing {
            Some(_) => 0.4,
            None if steps.is_power_of_two() => 0.0,
            None => 1e-3,
        };
        Self { resolution, steps: steps as f64, rounding, first: 0, pooled: steps >> width }
    }

    /// Returns the grid of a short floating format. Only the values between 1 / `radix` and 1 are
    /// equally likely, so only those give bits.
    fn sifted(steps: u64, radix: u8, placement: Placement, format: Format) -> Self {
        let first = steps / u64::from(radix) + 1;
        let width = (steps.ilog2() / 2).min((steps - first).max(1).ilog2());
        let bits = Bits { width, fit: Fit::Over };
        let resolution = Resolution::of_reals(steps.into(), placement, bits, format);
        Self {
            resolution,
            steps: steps as f64,
            rounding: 0.5,
            first,
            pooled: (steps - first) >> width,
        }
    }

    /// Returns the grid that a checkpoint has for these same reals, or None if they cannot have
    /// given it. It may come from fewer values, or from a release that knew only even grids.
    pub(crate) fn as_saved(self, saved: Resolution) -> Option<Self> {
        let levels = u64::try_from(saved.levels()).ok()?;
        if levels < 2 {
            return None;
        }
        let format = saved.format();
        let own = self.resolution.format();
        let is_same_spacing = levels.abs_diff(self.steps as u64) <= 1;
        let is_same_format =
            is_same_spacing && format.radix == own.radix && format.printing == own.printing;
        if !is_same_format && format != Format::default() {
            return None;
        }
        if is_same_spacing && saved.bits() == Bits::of(saved.levels()) {
            return Some(Self { resolution: saved, first: 0, pooled: 1, ..self });
        }
        let grid = Self::inexact(levels, saved.placement(), format);
        if grid.resolution == saved { Some(grid) } else { None }
    }

    /// Describes the grid in a clause, for the line that says how the input was understood.
    /// It is empty if the values show no grid.
    pub(crate) fn in_words(self) -> String {
        if self == Self::unknown() {
            return String::new();
        }
        let levels = self.resolution.levels();
        let is_exact = self.pooled == 1 && self.first == 0;
        let Format { radix, printing, .. } = self.resolution.format();
        let is_binary = levels.is_power_of_two();
        let own = match radix {
            Some(_) if is_binary => {
                format!("; good to {} bits near 1, and finer near 0", levels.ilog2())
            }
            Some(_) if levels == 10 => "; good to 1 significant digit".to_owned(),
            Some(_) => format!("; good to {} significant digits", levels.ilog10()),
            None if is_exact && is_binary => {
                format!("; made from integers of {} bits", levels.ilog2())
            }
            None if is_exact => format!("; made from {levels} different integers"),
            None if is_binary => format!("; good to {} bits", levels.ilog2()),
            None => format!("; good to {} decimals", levels.ilog10()),
        };
        match printing {
            None | Some(Printing::Floating { radix: 2, .. }) => own,
            Some(_) => own + ", then rounded to decimals",
        }
    }

    /// Returns the source's own bits in `u`, or [`NO_BITS`] if it has none to give.
    #[inline(always)]
    pub(crate) fn bits_of(self, u: f64) -> u64 {
        let value = (u * self.steps + self.rounding) as u64;
        // On an even grid, 0 and 1 together are as likely as any other value.
        let value = if u128::from(value) >= self.resolution.levels() { 0 } else { value };
        let Some(value) = value.checked_sub(self.first) else { return NO_BITS };
        self.resolution.bits().of_value(if self.pooled == 1 { value } else { value / self.pooled })
    }
}

#[cfg(test)]
mod tests {
    use rngprobe_testing::{Listed, words};

    use super::*;

    fn grid_of(reals: &[f64]) -> Grid {
        Grid::of(&mut ReadAhead::new(Box::new(Listed::of(reals)), EVIDENCE))
    }

    fn integers() -> Vec<u64> {
        let words = words("chacha20", 1, 2 * EVIDENCE);
        words.chunks(2).map(|pair| u64::from(pair[0]) << 32 | u64::from(pair[1])).collect()
    }

    fn printed(u: f64, decimals: usize) -> f64 {
        format!("{u:.decimals$}").parse().unwrap()
    }

    #[test]
    fn a_generators_own_integers_are_found_again() {
        type Case = (u32, fn(f64) -> f64);
        let cases: [Case; 9] = [
            (53, |k| k / 2_f64.powi(53)),
            (52, |k| (k + 0.5) / 2_f64.powi(52)),
            (32, |k| k / 2_f64.powi(32)),
            (32, |k| k / 4_294_967_295.0),
            (31, |k| printed(k / 2_147_483_647.0, 12)),
            (24, |k| printed(k / 16_777_216.0, 8)),
            (15, |k| printed(k / 32767.0, 6)),
            (15, |k| f64::from(k as f32 / 32767.0)),
            (3, |k| k / 8.0),
        ];
        for (bits, real) in cases {
            let own: Vec<u64> = integers().iter().map(|value| value >> (64 - bits)).collect();
            let reals: Vec<f64> = own.iter().map(|&value| real(value as f64)).collect();
            let grid = grid_of(&reals);
            assert_eq!(grid.resolution.levels(), 1 << bits);
            let found: Vec<u64> = reals.iter().map(|&u| grid.bits_of(u)).collect();
            assert_eq!(found, own, "{bits} bits");
        }
    }

    #[test]
    fn rounded_reals_have_the_levels_of_their_format() {
        let resolution = |round: fn(f64) -> f64| {
            let reals: Vec<f64> =
                integers().iter().map(|&k| round(k as f64 / 2_f64.powi(64))).collect();
            grid_of(&reals).resolution
        };
        let six = resolution(|u| printed(u, 6));
        assert_eq!(six.levels(), 1_000_000);
        assert_eq!(six.bits().width, 9);
        assert_eq!(six.shift(), 0.0);
        let floating = resolution(|u| format!("{u:.5e}").parse().unwrap());
        assert_eq!(floating.levels(), 1_000_000);
        assert_eq!(floating.format().radix, Some(10));
        assert_eq!(resolution(|u| f64::from(u as f32)).levels(), 1 << 24);
        assert_eq!(resolution(|u| u).bits().width, 26);
        assert_eq!(resolution(|u| printed(u, 2)).exact_chance_below(0.5), 0.495);
        assert_eq!(resolution(|u| (u * 100.0).floor() / 100.0).exact_chance_below(0.5), 0.5);
        assert_eq!(resolution(|u| (u * 6000.0).floor() / 6000.0).levels(), 6000);
    }

    /// This is needed when a pipe ended early, and the run is resumed on more of it.
    #[test]
    fn the_grid_of_the_first_values_can_be_had_again_from_more() {
        let reals: Vec<f64> = rngprobe_testing::uniforms(1, 600_000).collect();
        let cut: [fn(f64) -> f64; 3] = [
            |u| (u * 1e4).floor() / 1e4,
            |u| (u * 8192.0).floor() / 8192.0,
            |u| f64::from_bits(u.to_bits() >> 40 << 40),
        ];
        for cut in cut {
            let reals: Vec<f64> = reals.iter().copied().map(cut).collect();
            let early = grid_of(&reals[..70_000]);
            let late = grid_of(&reals);
            assert_ne!(early, late);
            assert_eq!(late.as_saved(early.resolution), Some(early));
        }
    }

    #[test]
    fn both_ends_with_a_whole_share_are_told_from_rounding() {
        for steps in [10.0, 1000.0, 10_000.0] {
            let grid = |real: &dyn Fn(f64) -> f64| {
                grid_of(&rngprobe_testing::uniforms(1, 1 << 20).map(real).collect::<Vec<_>>())
            };
            let inclusive = grid(&|u| (u * (steps + 1.0)).floor() / steps).resolution;
            assert_eq!(inclusive.placement(), Placement::Sliding);
            assert_eq!(inclusive.levels() as f64, steps + 1.0);
            let rounded = grid(&|u| (u * steps).round() / steps).resolution;
            assert_eq!(rounded.placement(), Placement::NearerEnd);
        }
    }

    #[test]
    fn a_short_input_claims_no_more_digits_than_it_has() {
        let reals: Vec<f64> = rngprobe_testing::uniforms(1, 100).map(|u| printed(u, 4)).collect();
        assert_eq!(grid_of(&reals).in_words(), "; good to 4 decimals");
        assert_eq!(grid_of(&reals[..5]).in_words(), "");
    }

    #[test]
    fn too_little_evidence_shows_no_grid() {
        for reals in [vec![], vec![0.25, 0.5], vec![0.5; 1000]] {
            assert_eq!(grid_of(&reals).resolution.levels(), 1 << REAL_BITS);
        }
    }
}
