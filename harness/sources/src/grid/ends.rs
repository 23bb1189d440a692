//! Whether reals were rounded down, up or to the nearest value, from how often 0 and 1 come.

use rngprobe_base::values::resolution::Placement;

use super::spacing::{Spacing, SpacingKind};

/// In this many values for each step, rounding to the nearest gives 24 of each end. None then has
/// a chance of 4e-11.
const AMPLE: u64 = 48;

/// A finer grid would take too much memory to settle, and its rounding hardly matters.
const FINEST_SETTLED: u64 = 100_000;

#[derive(Clone, Copy)]
pub struct Ends {
    values: u64,
    zeros: u64,
    ones: u64,
}

impl Ends {
    pub fn of(reals: impl Iterator<Item = f64>) -> Self {
        reals.fold(Self { values: 0, zeros: 0, ones: 0 }, |ends, u| Self {
            values: ends.values + 1,
            zeros: ends.zeros + u64::from(u == 0.0),
            ones: ends.ones + u64::from(u == 1.0),
        })
    }

    /// Whether the values so far leave the rounding in doubt.
    pub fn are_unclear(self, Spacing { lattice, kind, .. }: Spacing) -> bool {
        // A floating format is too fine near 0 to give it.
        let has_both =
            self.ones > 0 && (self.zeros > 0 || matches!(kind, SpacingKind::Floating(_)));
        lattice.offset == 0.0 && !has_both && self.values / AMPLE < lattice.steps
    }

    /// Whether to read further ahead.
    pub fn want_more(self, spacing: Spacing) -> bool {
        self.are_unclear(spacing) && spacing.lattice.steps <= FINEST_SETTLED
    }

    pub fn placement(self, spacing @ Spacing { lattice, kind, .. }: Spacing) -> Placement {
        let (steps, is_even) = (lattice.steps, !matches!(kind, SpacingKind::Floating(_)));
        // What both ends together would come to with rounding to the nearest.
        let due = self.values / steps;
        let is_by_greatest = kind == SpacingKind::Integers && (steps + 1).is_power_of_two();
        if lattice.offset > 0.0 {
            Placement::Middle
        } else if self.ones == 0 {
            match kind {
                _ if is_by_greatest && steps > 1 << 12 && self.are_unclear(spacing) => {
                    Placement::Sliding
                }
                SpacingKind::Integers => Placement::LowerEnd,
                // Cutting never gives 1, and here a dozen were due.
                _ if due >= 24 => Placement::LowerEnd,
                _ => Placement::NearerEnd,
            }
        } else if is_even && self.zeros == 0 && self.ones >= 12 {
            Placement::UpperEnd
        } else if is_even && due >= 256 {
            let are_whole =
                2 * (self.zeros + self.ones) * (steps + 1) > 3 * self.values + self.values / steps;
            if are_whole { Placement::Sliding } else { Placement::NearerEnd }
        } else if is_by_greatest {
            Placement::Sliding
        } else {
            Placement::NearerEnd
        }
    }
}
