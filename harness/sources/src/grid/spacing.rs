//! Which values a source of reals can give.
//!
//! Reals were last rounded to some number of decimals or bits. That shows between 1/2 and 1, where
//! floating point is coarsest. Beneath it there may be the generator's own grid, or a short float.

use rngprobe_base::values::rounding::Printing;

use super::lattice::{ROUNDOFF, RealLattice, binary_lattices, coarsest, usual_lattices};

/// With fewer values above 1/2, some grid might fit by chance.
const LEAST_EVIDENCE: usize = 64;

/// The significant bits of bfloat16, float16 and single precision.
const FLOATS: [u32; 3] = [8, 11, 24];

#[derive(Clone, Copy)]
pub struct Spacing {
    /// The values near 1.
    pub lattice: RealLattice,
    pub kind: SpacingKind,
    pub printing: Option<Printing>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum SpacingKind {
    /// The generator's integers, with all their bits.
    Integers,
    /// A fixed number of decimals.
    Fixed,
    /// A fixed number of significant digits of this radix.
    Floating(u8),
}

fn upper_half(reals: &[f64]) -> Vec<f64> {
    reals.iter().copied().filter(|&u| u >= 0.5).collect()
}

impl Spacing {
    /// None if the values are too few, or all the same.
    pub fn of(reals: &[f64]) -> Option<Self> {
        let upper = upper_half(reals);
        if upper.len() < LEAST_EVIDENCE || reals.iter().all(|&u| u == reals[0]) {
            return None;
        }
        let decimal = (1..=15).map(|digits| RealLattice::of(10_u64.pow(digits)));
        let last = coarsest(binary_lattices().chain(decimal), &upper, 0.0)?;
        let (steps, radix) = (last.steps, if last.steps.is_power_of_two() { 2 } else { 10 });
        let noise = 0.5 / steps as f64 + if radix == 2 { 0.0 } else { ROUNDOFF };
        let (kind, printing) = match (last.holds(reals, 0.0), radix) {
            (true, 2) => (SpacingKind::Integers, Printing::Fixed { steps }),
            (true, _) => (SpacingKind::Fixed, Printing::Fixed { steps }),
            (false, _) => (SpacingKind::Floating(radix), Printing::Floating { steps, radix }),
        };
        let integers = coarsest(usual_lattices(reals), reals, noise).map(|lattice| {
            let printing = (!lattice.holds(reals, 0.0)).then_some(printing);
            Self { lattice, kind: SpacingKind::Integers, printing }
        });
        let float = (radix == 10).then(|| Self::of_printed_float(reals, steps, noise, printing));
        // A short float lies on a fine grid too, but for its few smallest values.
        let own = integers.into_iter().chain(float.flatten()).min_by_key(|own| own.lattice.steps);
        Some(own.unwrap_or(Self { lattice: last, kind, printing: None }))
    }

    /// Binary floats behind the decimals, of which there are `steps` to a unit.
    fn of_printed_float(reals: &[f64], steps: u64, noise: f64, printing: Printing) -> Option<Self> {
        // A value that was printed with fewer decimals than the others may be further off.
        let is_short = |u: f64| RealLattice::of(steps / 10).holds(&[u], 0.0);
        let long: Vec<f64> = reals.iter().copied().filter(|&u| !is_short(u)).collect();
        let upper = Some(upper_half(&long)).filter(|upper| upper.len() >= LEAST_EVIDENCE)?;
        let lattice = coarsest(binary_lattices(), &upper, noise)?;
        let kind = if lattice.holds(&long, noise) {
            SpacingKind::Integers
        } else {
            SpacingKind::Floating(2)
        };
        let printing = if lattice.holds(&upper_half(reals), noise) {
            printing
        } else {
            Printing::Shortest { bits: FLOATS.into_iter().find(|bits| 1 << bits >= lattice.steps)? }
        };
        Some(Self { lattice, kind, printing: Some(printing) })
    }
}
