//! Whether reals were rounded down, up or to the nearest value, from how often 0 and 1 come.

use rngprobe_base::values::resolution::Placement;

use super::spacing::{Spacing, SpacingKind};

/// With this many values for each step, rounding to the nearest gives 24 of each end. To see none
/// then has a chance of 4e-11.
const AMPLE: u64 = 48;

/// The most steps for which the rounding is settled. A finer grid would take too much memory, and
/// its rounding hardly matters.
const FINEST_SETTLED: u64 = 100_000;

/// How many of some reals were exactly 0, and how many exactly 1.
#[derive(Clone, Copy)]
pub(crate) struct Ends {
    values: u64,
    zeros: u64,
    ones: u64,
}

impl Ends {
    pub(crate) fn of(reals: impl Iterator<Item = f64>) -> Self {
        let mut ends = Self { values: 0, zeros: 0, ones: 0 };
        for u in reals {
            ends.values += 1;
            ends.zeros += u64::from(u == 0.0);
            ends.ones += u64::from(u == 1.0);
        }
        ends
    }

    /// Says whether the values so far leave the rounding in doubt.
    pub(crate) fn are_unclear(self, Spacing { lattice, kind, .. }: Spacing) -> bool {
        // A floating format is too fine near 0 ever to give exactly 0.
        let has_both =
            self.ones > 0 && (self.zeros > 0 || matches!(kind, SpacingKind::Floating(_)));
        lattice.offset == 0.0 && !has_both && self.values / AMPLE < lattice.steps
    }

    /// Says whether reading further ahead would settle the rounding.
    pub(crate) fn want_more(self, spacing: Spacing) -> bool {
        self.are_unclear(spacing) && spacing.lattice.steps <= FINEST_SETTLED
    }

    /// Returns the rounding that best explains the counts.
    pub(crate) fn placement(self, spacing: Spacing) -> Placement {
        let Spacing { lattice, kind, .. } = spacing;
        let steps = lattice.steps;
        let is_even = !matches!(kind, SpacingKind::Floating(_));
        // Rounding to the nearest would give this many values at the two ends together.
        let due = self.values / steps;
        // Such integers seem to have been divided by the greatest of them, as in k / 255.
        let is_by_greatest = kind == SpacingKind::Integers && (steps + 1).is_power_of_two();
        if lattice.offset > 0.0 {
            Placement::Middle
        } else if self.ones == 0 {
            if is_by_greatest && steps > 1 << 12 && self.are_unclear(spacing) {
                Placement::Sliding
            } else if kind == SpacingKind::Integers || due >= 24 {
                // Cutting never gives 1, where rounding would have given it a dozen times.
                Placement::LowerEnd
            } else {
                Placement::NearerEnd
            }
        } else if is_even && self.zeros == 0 && self.ones >= 12 {
            Placement::UpperEnd
        } else if is_even && due >= 256 {
            // The ends have a whole share each if they slide, and half a share if they are rounded
            // to.
            let are_whole = 2 * (self.zeros + self.ones) * (steps + 1) > 3 * self.values + due;
            if are_whole { Placement::Sliding } else { Placement::NearerEnd }
        } else if is_by_greatest {
            Placement::Sliding
        } else {
            Placement::NearerEnd
        }
    }
}
