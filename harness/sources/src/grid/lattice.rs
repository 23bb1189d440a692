//! Evenly spaced reals, and which of them some values lie on.

use rngprobe_base::values::feed::REAL_BITS;

/// The most that a division or a conversion from decimal may be off by.
pub(crate) const ROUNDOFF: f64 = f64::EPSILON;

/// The reals (k + `offset`) / `steps`, for whole k.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct RealLattice {
    pub steps: u64,
    pub offset: f64,
}

impl RealLattice {
    pub(crate) fn of(steps: u64) -> Self {
        Self { steps, offset: 0.0 }
    }

    /// Says whether all the `reals` lie on the lattice, to within `tolerance`. It says no if the
    /// tolerance is so wide that anything would fit.
    pub(crate) fn holds(self, reals: &[f64], tolerance: f64) -> bool {
        let steps = self.steps as f64;
        let roundoff = if self.steps.is_power_of_two() { 0.0 } else { ROUNDOFF };
        let slack = steps * (tolerance + roundoff);
        let is_near = |k: f64| (k - k.round_ties_even()).abs() <= slack;
        slack < 0.35 && reals.iter().all(|u| is_near(u * steps - self.offset))
    }
}

/// Returns the lattice with the fewest steps among those that hold the `reals`.
pub(crate) fn coarsest(
    lattices: impl Iterator<Item = RealLattice>,
    reals: &[f64],
    tolerance: f64,
) -> Option<RealLattice> {
    lattices.filter(|lattice| lattice.holds(reals, tolerance)).min_by_key(|lattice| lattice.steps)
}

/// Returns the lattices on which programs usually put the reals that they make from integers, and
/// the one that the least gap between these `reals` suggests.
pub(crate) fn usual_lattices(reals: &[f64]) -> impl Iterator<Item = RealLattice> {
    let mut lattices = Vec::new();
    for bits in 1..REAL_BITS {
        let steps = 1 << bits;
        lattices.push(RealLattice::of(steps));
        lattices.push(RealLattice { steps, offset: 0.5 });
        lattices.push(RealLattice::of(steps - 1));
    }
    let mut sorted = reals.to_vec();
    sorted.sort_unstable_by(f64::total_cmp);
    let gaps = sorted.windows(2).map(|pair| pair[1] - pair[0]).filter(|&gap| gap > 0.0);
    if let Some(least_gap) = gaps.reduce(f64::min) {
        lattices.push(RealLattice::of(least_gap.recip().round() as u64));
    }
    lattices.into_iter().filter(|lattice| lattice.steps >= 2)
}

/// Returns the lattices of 1 to 53 bits.
pub(crate) fn binary_lattices() -> impl Iterator<Item = RealLattice> {
    (1..=REAL_BITS).map(|bits| RealLattice::of(1 << bits))
}
