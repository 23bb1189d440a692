//! Which values a source of reals can give.
//!
//! Reals were last rounded to some number of decimals or bits. That shows between 1/2 and 1, where
//! floating point is coarsest. Beneath it there may be the generator's own grid, or a short float.

use rngprobe_base::values::rounding::Printing;

use super::lattice::{ROUNDOFF, RealLattice, binary_lattices, coarsest, usual_lattices};

/// The fewest values above 1/2 that show the format which they were last rounded to.
const LEAST_FOR_FORMAT: usize = 16;

/// The fewest values above 1/2 that show a grid beneath that. With fewer, some might fit by chance.
pub(super) const LEAST_EVIDENCE: usize = 64;

/// The significant bits of bfloat16, float16 and single precision.
const FLOATS: [u32; 3] = [8, 11, 24];

/// How far apart a source's reals lie, and why.
#[derive(Clone, Copy)]
pub(crate) struct Spacing {
    /// The lattice that the values near 1 lie on.
    pub lattice: RealLattice,
    pub kind: SpacingKind,
    /// How the values of that lattice were rounded afterwards, if they were.
    pub printing: Option<Printing>,
}

/// What has made the reals as coarse as they are.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum SpacingKind {
    /// They are the generator's integers, with all their bits.
    Integers,
    /// They have a fixed number of decimals.
    Fixed,
    /// They have a fixed number of significant digits of this radix.
    Floating(u8),
}

fn upper_half(reals: &[f64]) -> Vec<f64> {
    reals.iter().copied().filter(|&u| u >= 0.5).collect()
}

impl Spacing {
    /// Finds the spacing of the `reals`, or returns None if they are too few or all the same.
    pub(crate) fn of(reals: &[f64]) -> Option<Self> {
        let upper = upper_half(reals);
        if upper.len() < LEAST_FOR_FORMAT || reals.iter().all(|&u| u == reals[0]) {
            return None;
        }
        let decimal = (1..=15).map(|digits| RealLattice::of(10_u64.pow(digits)));
        let last = coarsest(binary_lattices().chain(decimal), &upper, 0.0)?;
        let steps = last.steps;
        let radix = if steps.is_power_of_two() { 2 } else { 10 };
        let roundoff = if radix == 2 { 0.0 } else { ROUNDOFF };
        let noise = 0.5 / steps as f64 + roundoff;
        let is_fixed_point = last.holds(reals, 0.0);
        let printing = if is_fixed_point {
            Printing::Fixed { steps }
        } else {
            Printing::Floating { steps, radix }
        };

        // A short float lies on a fine grid too, but for its few smallest values. So both are
        // tried, and the coarser is taken.
        let mut beneath = Vec::new();
        if upper.len() >= LEAST_EVIDENCE
            && let Some(lattice) = coarsest(usual_lattices(reals), reals, noise)
        {
            let printing = if lattice.holds(reals, 0.0) { None } else { Some(printing) };
            beneath.push(Self { lattice, kind: SpacingKind::Integers, printing });
        }
        if radix == 10
            && let Some(float) = Self::of_printed_float(reals, steps, noise, printing)
        {
            beneath.push(float);
        }
        if let Some(own) = beneath.into_iter().min_by_key(|own| own.lattice.steps) {
            return Some(own);
        }

        let kind = if !is_fixed_point {
            SpacingKind::Floating(radix)
        } else if radix == 2 {
            SpacingKind::Integers
        } else {
            SpacingKind::Fixed
        };
        Some(Self { lattice: last, kind, printing: None })
    }

    /// Finds the spacing of binary floats that were printed in decimal, with `steps` to a unit, or
    /// returns None if the `reals` are no such floats.
    fn of_printed_float(reals: &[f64], steps: u64, noise: f64, printing: Printing) -> Option<Self> {
        // A value that was printed with fewer decimals than the others may be further off.
        let is_short = |u: f64| RealLattice::of(steps / 10).holds(&[u], 0.0);
        let long: Vec<f64> = reals.iter().copied().filter(|&u| !is_short(u)).collect();
        let upper = upper_half(&long);
        if upper.len() < LEAST_EVIDENCE {
            return None;
        }
        let lattice = coarsest(binary_lattices(), &upper, noise)?;
        let kind = if lattice.holds(&long, noise) {
            SpacingKind::Integers
        } else {
            SpacingKind::Floating(2)
        };
        let printing = if lattice.holds(&upper_half(reals), noise) {
            printing
        } else {
            let bits = FLOATS.into_iter().find(|bits| 1 << bits >= lattice.steps)?;
            Printing::Shortest { bits }
        };
        Some(Self { lattice, kind, printing: Some(printing) })
    }
}
