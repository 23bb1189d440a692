//! The lattice of coarse uniform reals whose range is not 0 to 1.

use rngprobe_base::values::resolution::Placement;

use super::ends::Ends;
use super::lattice::{RealLattice, usual_lattices};
use super::spacing::{LEAST_EVIDENCE, Spacing, SpacingKind};
use crate::read_ahead::ReadAhead;

/// A finer lattice leaves all the bits that are tested.
const MOST_STEPS: u64 = 1 << 22;

/// Finds the lattice that the reals in `ahead` lie on to within one of the `tolerances`, once they
/// have gone through `to_unit`, and how they were put on it. It reads on as far as that takes. There
/// is none if they were just rounded to their format, whose values lie `format_step` apart.
pub(crate) fn coarse_lattice(
    ahead: &mut ReadAhead<f64>,
    to_unit: impl Fn(f64) -> f64,
    tolerances: &[f64],
    format_step: f64,
) -> Option<(RealLattice, Placement)> {
    let reals: Vec<f64> = ahead.values().iter().map(|&x| to_unit(x)).collect();
    // Values that fill only a part of the range were not meant to have it.
    let has_both_halves = reals.iter().any(|&u| u < 0.5) && reals.iter().any(|&u| u >= 0.5);
    if reals.len() < 2 * LEAST_EVIDENCE || !has_both_halves {
        return None;
    }
    let holds = |lattice: &RealLattice| {
        lattice.steps <= MOST_STEPS
            && tolerances.iter().any(|&within| lattice.holds(&reals, within))
    };
    let lattice = usual_lattices(&reals).filter(holds).min_by_key(|lattice| lattice.steps)?;
    let steps = lattice.steps as f64;
    let is_of_format = steps * format_step > 0.99;
    let kind = if is_of_format { SpacingKind::Fixed } else { SpacingKind::Integers };
    let spacing = Spacing { lattice, kind, printing: None };
    let on_lattice =
        |x: f64| ((to_unit(x) * steps - lattice.offset).round() + lattice.offset) / steps;
    let placement = Ends::settled(ahead, spacing, on_lattice).placement(spacing);
    if is_of_format && placement == Placement::NearerEnd {
        None
    } else {
        Some((lattice, placement))
    }
}
