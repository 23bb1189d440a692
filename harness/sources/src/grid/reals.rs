//! The resolution that a spacing and its rounding come to, and the bits of each value.

use rngprobe_base::values::distribution::Distribution;
use rngprobe_base::values::feed::{Native, REAL_BITS};
use rngprobe_base::values::resolution::{Bits, Fit, Format, NO_BITS, Placement, Resolution};
use rngprobe_base::values::rounding::Printing;

use super::ends::Ends;
use super::lattice::RealLattice;
use super::spacing::{Spacing, SpacingKind};
use crate::read_ahead::ReadAhead;

/// How many values show the spacing.
pub const EVIDENCE: usize = 1 << 16;

/// The format of reals that are finer than words makes no difference to any test.
const FINER_THAN_WORDS: u64 = 1 << 31;

/// Beneath a few digits there may be a generator with only this many values, as rand() on Windows.
const COARSEST_HIDDEN: u64 = 1 << 15;

/// With so many steps, it would take 1e12 numbers to see that rounding in a floating format makes
/// the leading bits uneven.
const NEARLY_EVEN: u64 = 1_000_000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Grid {
    pub resolution: Resolution,
    /// A real u is value number floor(u `steps` + `rounding`).
    steps: f64,
    rounding: f64,
    /// The first value that has bits.
    first: u64,
    /// So many neighbouring values share one pattern of bits.
    pooled: u64,
}

/// What is left unknown of the chances, as 1 in so many.
fn doubt(spacing @ Spacing { lattice, kind, printing }: Spacing, ends: Ends) -> Option<u64> {
    let steps = lattice.steps;
    let causes = [
        // Programs differ in which way they print a value that lies midway.
        printing.map(|_| steps),
        (ends.are_unclear(spacing) && steps < 1 << 24).then_some(2 * steps),
        (kind != SpacingKind::Integers).then_some((2 * steps / 3).max(COARSEST_HIDDEN)),
    ];
    causes.into_iter().flatten().min()
}

impl Grid {
    /// Reads on in `ahead` as far as it takes.
    pub fn of<T: Native>(ahead: &mut ReadAhead<T>) -> Self {
        let ends = |ahead: &ReadAhead<T>| Ends::of(ahead.values().iter().map(|value| value.real()));
        let reals: Vec<f64> = ahead.values().iter().map(|value| value.real()).collect();
        let Some(spacing) = Spacing::of(&reals) else { return Self::unknown() };
        while ends(ahead).want_more(spacing) && ahead.read_more(ahead.values().len() / 4) {}
        Self::from(spacing, ends(ahead))
    }

    pub fn of_variates(bits: u32, distribution: Distribution) -> Self {
        let resolution = Resolution::of_variates(bits, distribution);
        Self { resolution, steps: f64::from(1_u32 << bits), rounding: 0.0, first: 0, pooled: 1 }
    }

    pub fn unknown() -> Self {
        Self::rounded(1 << REAL_BITS, Placement::LowerEnd, Format::default())
    }

    fn from(spacing @ Spacing { lattice, kind, printing }: Spacing, ends: Ends) -> Self {
        let radix = if let SpacingKind::Floating(radix) = kind { Some(radix) } else { None };
        let (format, placement) = match ends.placement(spacing) {
            Placement::Sliding if lattice.steps >= FINER_THAN_WORDS - 1 => {
                return Self::exact(
                    lattice,
                    lattice.steps + 1,
                    Placement::Middle,
                    Format::default(),
                );
            }
            placement if lattice.steps >= FINER_THAN_WORDS => (Format::default(), placement),
            placement => (Format { radix, printing, doubt: doubt(spacing, ends) }, placement),
        };
        match kind {
            _ if placement == Placement::Sliding => {
                Self::exact(lattice, lattice.steps + 1, placement, format)
            }
            SpacingKind::Integers => Self::exact(lattice, lattice.steps, placement, format),
            SpacingKind::Fixed | SpacingKind::Floating(_) => {
                Self::inexact(lattice.steps, placement, format)
            }
        }
    }

    fn inexact(steps: u64, placement: Placement, format: Format) -> Self {
        let is_cut = placement == Placement::LowerEnd && format.printing.is_none();
        match format.radix {
            Some(radix) if !is_cut && steps < NEARLY_EVEN => {
                Self::sifted(steps, radix, placement, format)
            }
            _ => Self::rounded(steps, placement, format),
        }
    }

    /// The generator's integers can be had back, with all their bits.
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

    /// Rounding leaves its own marks in the last digits, so only the leading half of the bits count.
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

    /// Only the values between 1 / `radix` and 1 are equally likely, so only those give bits.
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

    /// The grid of these same reals as a checkpoint has it. That may come from fewer values, or from a
    /// release that knew only even grids.
    pub fn as_saved(self, saved: Resolution) -> Option<Self> {
        let levels = u64::try_from(saved.levels()).ok().filter(|&levels| levels >= 2)?;
        let (format, own) = (saved.format(), self.resolution.format());
        let is_same_spacing = levels.abs_diff(self.steps as u64) <= 1;
        let is_same_format =
            is_same_spacing && (format.radix, format.printing) == (own.radix, own.printing);
        if !is_same_format && format != Format::default() {
            return None;
        }
        let grid = if is_same_spacing && saved.bits() == Bits::of(saved.levels()) {
            Self { first: 0, pooled: 1, ..self }
        } else {
            Some(Self::inexact(levels, saved.placement(), format))
                .filter(|grid| grid.resolution == saved)?
        };
        Some(Self { resolution: saved, ..grid })
    }

    /// A clause for the line that says how the input was understood.
    pub fn in_words(self) -> String {
        let levels = self.resolution.levels();
        let is_exact = self.pooled == 1 && self.first == 0;
        let Format { radix, printing, .. } = self.resolution.format();
        let own = match (radix, levels.is_power_of_two()) {
            (Some(_), true) => {
                format!("; good to {} bits near 1, and finer near 0", levels.ilog2())
            }
            (Some(_), false) if levels == 10 => "; good to 1 significant digit".to_owned(),
            (Some(_), false) => format!("; good to {} significant digits", levels.ilog10()),
            (None, true) if is_exact => format!("; made from integers of {} bits", levels.ilog2()),
            (None, false) if is_exact => format!("; made from {levels} different integers"),
            (None, true) => format!("; good to {} bits", levels.ilog2()),
            (None, false) => format!("; good to {} decimals", levels.ilog10()),
        };
        match printing {
            None | Some(Printing::Floating { radix: 2, .. }) => own,
            Some(_) => own + ", then rounded to decimals",
        }
    }

    #[inline(always)]
    pub fn bits_of(self, u: f64) -> u64 {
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
            assert!(reals.iter().map(|&u| grid.bits_of(u)).eq(own), "{bits} bits");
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
        assert_eq!((six.levels(), six.bits().width, six.shift()), (1_000_000, 9, 0.0));
        let floating = resolution(|u| format!("{u:.5e}").parse().unwrap());
        assert_eq!((floating.levels(), floating.format().radix), (1_000_000, Some(10)));
        assert_eq!(resolution(|u| f64::from(u as f32)).levels(), 1 << 24);
        assert_eq!(resolution(|u| u).bits().width, 26);
        assert_eq!(resolution(|u| printed(u, 2)).exact_chance_below(0.5), 0.495);
        assert_eq!(resolution(|u| (u * 100.0).floor() / 100.0).exact_chance_below(0.5), 0.5);
        assert_eq!(resolution(|u| (u * 6000.0).floor() / 6000.0).levels(), 6000);
    }

    /// As when a pipe ended early, and the run is resumed on more of it.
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
            let (early, late) = (grid_of(&reals[..70_000]), grid_of(&reals));
            assert!(early != late && late.as_saved(early.resolution) == Some(early));
        }
    }

    #[test]
    fn too_little_evidence_shows_no_grid() {
        for reals in [vec![], vec![0.25, 0.5], vec![0.5; 1000]] {
            assert_eq!(grid_of(&reals).resolution.levels(), 1 << REAL_BITS);
        }
    }
}
