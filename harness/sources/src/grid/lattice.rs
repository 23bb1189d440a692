//! Evenly spaced reals, and which of them some values lie on.

use rngprobe_base::values::feed::REAL_BITS;

/// What a division or a conversion from decimal may be off by.
pub const ROUNDOFF: f64 = f64::EPSILON;

/// The reals (k + `offset`) / `steps`, for whole k.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RealLattice {
    pub steps: u64,
    pub offset: f64,
}

impl RealLattice {
    pub fn of(steps: u64) -> Self {
        Self { steps, offset: 0.0 }
    }

    /// False too if the tolerance is so wide that anything would fit.
    pub fn holds(self, reals: &[f64], tolerance: f64) -> bool {
        let steps = self.steps as f64;
        let slack = steps * (tolerance + if self.steps.is_power_of_two() { 0.0 } else { ROUNDOFF });
        let is_near = |k: f64| (k - k.round_ties_even()).abs() <= slack;
        slack < 0.35 && reals.iter().all(|u| is_near(u * steps - self.offset))
    }
}

pub fn coarsest(
    lattices: impl Iterator<Item = RealLattice>,
    reals: &[f64],
    tolerance: f64,
) -> Option<RealLattice> {
    lattices.filter(|lattice| lattice.holds(reals, tolerance)).min_by_key(|lattice| lattice.steps)
}

/// The ways in which programs turn integers into reals.
pub fn usual_lattices(reals: &[f64]) -> impl Iterator<Item = RealLattice> {
    let mut sorted = reals.to_vec();
    sorted.sort_unstable_by(f64::total_cmp);
    let gaps = sorted.windows(2).map(|pair| pair[1] - pair[0]).filter(|&gap| gap > 0.0);
    let from_gaps = gaps.reduce(f64::min).map(|gap| RealLattice::of(gap.recip().round() as u64));
    let binary = (1..REAL_BITS).flat_map(|bits| {
        let steps = 1 << bits;
        [RealLattice::of(steps), RealLattice { steps, offset: 0.5 }, RealLattice::of(steps - 1)]
    });
    binary.chain(from_gaps).filter(|lattice| lattice.steps >= 2)
}

pub fn binary_lattices() -> impl Iterator<Item = RealLattice> {
    (1..=REAL_BITS).map(|bits| RealLattice::of(1 << bits))
}
