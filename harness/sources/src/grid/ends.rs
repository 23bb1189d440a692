//! Whether reals were rounded down, up or to the nearest value, from how often 0 and 1 come.

use rngprobe_base::values::feed::Native;
use rngprobe_base::values::resolution::Placement;

use super::spacing::{Spacing, SpacingKind};
use crate::read_ahead::ReadAhead;

/// With this many values for each step, rounding to the nearest gives 24 of each end. To see none
/// then has a chance of 4e-11.
const AMPLE: u64 = 48;

/// The most steps for which the rounding is settled. A finer grid would take too much memory, and
/// its rounding hardly matters.
const FINEST_SETTLED: u64 = 100_000;

/// The most steps for which it is settled whether the ends have a whole share each, or a half.
const FINEST_SHARED: u64 = 1 << 15;

/// The natural logarithm of the odds that overturn the usual account of the ends' shares.
const LOG_ODDS: f64 = 9.0;

/// Returns the logarithm of the odds that each end of so many `steps` is as likely as any other
/// value, and not half as likely, given how many of the `values` were `at_ends`.
pub(crate) fn log_odds_of_whole_ends(at_ends: u64, values: u64, steps: u64) -> f64 {
    let whole = 2.0 / (steps + 1) as f64;
    let half = 1.0 / steps as f64;
    at_ends as f64 * libm::log(whole / half)
        + (values - at_ends) as f64 * (libm::log1p(-whole) - libm::log1p(-half))
}

/// How many of some reals were exactly 0, and how many exactly 1.
#[derive(Clone, Copy)]
pub(crate) struct Ends {
    values: u64,
    zeros: u64,
    ones: u64,
}

impl Ends {
    /// Counts the values in `ahead`, which `real` turns into reals from 0 to 1, and reads on until
    /// the rounding is settled.
    pub(crate) fn settled<T: Native>(
        ahead: &mut ReadAhead<T>,
        spacing: Spacing,
        real: impl Fn(T) -> f64,
    ) -> Self {
        let mut ends = Self { values: 0, zeros: 0, ones: 0 };
        let mut has_more = true;
        loop {
            for &value in &ahead.values()[ends.values as usize..] {
                let u = real(value);
                ends.values += 1;
                ends.zeros += u64::from(u == 0.0);
                ends.ones += u64::from(u == 1.0);
            }
            if !has_more || !ends.want_more(spacing) {
                return ends;
            }
            has_more = ahead.read_more(ahead.values().len() / 4);
        }
    }

    fn log_odds_of_whole(self, steps: u64) -> f64 {
        log_odds_of_whole_ends(self.zeros + self.ones, self.values, steps)
    }

    /// Says whether the values so far leave the rounding in doubt.
    pub(crate) fn are_unclear(self, Spacing { lattice, kind, .. }: Spacing) -> bool {
        // A floating format is too fine near 0 ever to give exactly 0.
        let has_both =
            self.ones > 0 && (self.zeros > 0 || matches!(kind, SpacingKind::Floating(_)));
        lattice.offset == 0.0 && !has_both && self.values / AMPLE < lattice.steps
    }

    /// Says whether reading further ahead would settle the rounding.
    fn want_more(self, spacing: Spacing) -> bool {
        let steps = spacing.lattice.steps;
        let are_shares_unclear = self.zeros > 0
            && self.ones > 0
            && !matches!(spacing.kind, SpacingKind::Floating(_))
            && self.log_odds_of_whole(steps).abs() < LOG_ODDS
            && self.values / (4 * AMPLE) < steps;
        (self.are_unclear(spacing) && steps <= FINEST_SETTLED)
            || (are_shares_unclear && steps <= FINEST_SHARED)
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
        // On a fine grid, a few values at the ends are a fault and no sign of the rounding.
        let odds = if due >= 4 { self.log_odds_of_whole(steps) } else { 0.0 };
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
        } else if is_even && odds.abs() >= LOG_ODDS {
            // The ends have a whole share each if they slide, and half a share if they are rounded
            // to.
            if odds > 0.0 { Placement::Sliding } else { Placement::NearerEnd }
        } else if is_by_greatest {
            Placement::Sliding
        } else {
            Placement::NearerEnd
        }
    }
}
