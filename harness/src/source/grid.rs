//! The resolution of reals, found from the first of them, so that coarse but good data passes.
//!
//! Reals were last rounded to some number of decimals or bits. That shows between 1/2 and 1, where
//! floating point is coarsest. Beneath it there may be the generator's own, coarser grid.

use crate::feed::REAL_BITS;
use crate::resolution::{Bits, Fit, Placement, Resolution};

/// How many values are looked at.
pub const EVIDENCE: usize = 1 << 16;

/// With fewer values above 1/2, some grid might fit by chance.
const LEAST_EVIDENCE: usize = 64;

/// What a division or a conversion from decimal may be off by.
const ROUNDOFF: f64 = f64::EPSILON;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Grid {
    pub resolution: Resolution,
    /// A real u is value number floor(u `steps` + `rounding`).
    steps: f64,
    rounding: f64,
    /// So many neighbouring values share one pattern of bits.
    pooled: u64,
}

/// The reals (k + `offset`) / `steps`, for whole k.
#[derive(Clone, Copy)]
struct Lattice {
    steps: u64,
    offset: f64,
}

impl Lattice {
    fn of(steps: u64) -> Self {
        Self { steps, offset: 0.0 }
    }

    /// False too if the tolerance is so wide that anything would fit.
    fn holds(self, reals: &[f64], tolerance: f64) -> bool {
        let steps = self.steps as f64;
        let slack = steps * (tolerance + if self.steps.is_power_of_two() { 0.0 } else { ROUNDOFF });
        let is_near = |k: f64| (k - k.round_ties_even()).abs() <= slack;
        slack < 0.35 && reals.iter().all(|u| is_near(u * steps - self.offset))
    }
}

fn coarsest(
    lattices: impl Iterator<Item = Lattice>,
    reals: &[f64],
    tolerance: f64,
) -> Option<Lattice> {
    lattices.filter(|lattice| lattice.holds(reals, tolerance)).min_by_key(|lattice| lattice.steps)
}

/// The ways in which programs turn integers into reals.
fn usual_lattices(reals: &[f64]) -> impl Iterator<Item = Lattice> {
    let mut sorted = reals.to_vec();
    sorted.sort_unstable_by(f64::total_cmp);
    let gaps = sorted.windows(2).map(|pair| pair[1] - pair[0]).filter(|&gap| gap > 0.0);
    let from_gaps = gaps.reduce(f64::min).map(|gap| Lattice::of(gap.recip().round() as u64));
    let binary = (1..REAL_BITS).flat_map(|bits| {
        let steps = 1 << bits;
        [Lattice::of(steps), Lattice { steps, offset: 0.5 }, Lattice::of(steps - 1)]
    });
    binary.chain(from_gaps).filter(|lattice| lattice.steps >= 2)
}

impl Grid {
    pub fn of(reals: &[f64]) -> Self {
        let upper: Vec<f64> = reals.iter().copied().filter(|&u| u >= 0.5).collect();
        let has_evidence = upper.len() >= LEAST_EVIDENCE && reals.iter().any(|&u| u != reals[0]);
        let decimal = (1..=15).map(|digits| 10_u64.pow(digits));
        let formats = (1..=REAL_BITS).map(|bits| 1 << bits).chain(decimal).map(Lattice::of);
        let Some(format) = coarsest(formats, &upper, 0.0).filter(|_| has_evidence) else {
            return Self::rounded(1 << REAL_BITS, Placement::LowerEnd);
        };
        // Rounding to the nearest value gives 1 now and then, and cutting never does.
        let has_one = upper.contains(&1.0);
        let is_binary = format.steps.is_power_of_two();
        let noise = 0.5 / format.steps as f64 + if is_binary { 0.0 } else { ROUNDOFF };
        let own = coarsest(usual_lattices(reals), reals, noise);
        if let Some(lattice) = own.or((is_binary && format.holds(reals, 0.0)).then_some(format)) {
            return Self::exact(lattice, has_one);
        }
        let is_cut = !has_one && reals.len() as u64 / 24 >= format.steps;
        Self::rounded(format.steps, if is_cut { Placement::LowerEnd } else { Placement::NearerEnd })
    }

    /// The generator's integers can be had back, with all their bits.
    fn exact(Lattice { steps, offset }: Lattice, has_one: bool) -> Self {
        let mut levels = u128::from(steps);
        let placement = if (steps + 1).is_power_of_two() && (has_one || steps > 1 << 12) {
            // Divided by the greatest value, so that both 0 and 1 may come.
            levels += 1;
            Placement::Middle
        } else if offset > 0.0 {
            Placement::Middle
        } else if has_one {
            Placement::NearerEnd
        } else {
            Placement::LowerEnd
        };
        // Above 2^52 the product is whole already, and adding a half would round it to even.
        let rounding = if steps > 1 << 52 { 0.0 } else { 0.5 - offset };
        let resolution = Resolution::of_reals(levels, placement, Bits::of(levels));
        Self { resolution, steps: steps as f64, rounding, pooled: 1 }
    }

    /// Rounding leaves its own marks in the last digits, so only the leading half of the bits count.
    fn rounded(steps: u64, placement: Placement) -> Self {
        let width = (steps.ilog2() / 2).max(1);
        let fit = if steps.is_multiple_of(1 << width) { Fit::Exact } else { Fit::Over };
        let resolution = Resolution::of_reals(steps.into(), placement, Bits { width, fit });
        // A decimal that is meant to lie on the grid may be stored just below it.
        let rounding = if steps.is_power_of_two() { 0.0 } else { 1e-3 };
        Self { resolution, steps: steps as f64, rounding, pooled: steps >> width }
    }

    /// A clause for the line that says how the input was understood.
    pub fn in_words(self) -> String {
        let levels = self.resolution.levels();
        match (self.pooled, levels.is_power_of_two()) {
            (1, true) => format!("; made from integers of {} bits", levels.ilog2()),
            (1, false) => format!("; made from {levels} different integers"),
            (_, true) => format!("; good to {} bits", levels.ilog2()),
            (_, false) => format!("; good to {} decimals", levels.ilog10()),
        }
    }

    #[inline(always)]
    pub fn bits_of(self, u: f64) -> u64 {
        let value = (u * self.steps + self.rounding) as u64;
        // 0 and 1 together are as likely as any other value.
        let value = if u128::from(value) >= self.resolution.levels() { 0 } else { value };
        self.resolution.bits().of_value(if self.pooled == 1 { value } else { value / self.pooled })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::words;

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
            let grid = Grid::of(&reals);
            assert_eq!(grid.resolution.levels(), 1 << bits);
            assert!(reals.iter().map(|&u| grid.bits_of(u)).eq(own), "{bits} bits");
        }
    }

    #[test]
    fn rounded_reals_have_the_levels_of_their_format() {
        let resolution = |round: fn(f64) -> f64| {
            let reals: Vec<f64> =
                integers().iter().map(|&k| round(k as f64 / 2_f64.powi(64))).collect();
            Grid::of(&reals).resolution
        };
        let six = resolution(|u| printed(u, 6));
        assert_eq!((six.levels(), six.bits().width, six.shift()), (1_000_000, 9, 0));
        assert_eq!(resolution(|u| format!("{u:.5e}").parse().unwrap()), six);
        assert_eq!(resolution(|u| f64::from(u as f32)).levels(), 1 << 24);
        assert_eq!(resolution(|u| u).bits().width, 26);
        assert_eq!(resolution(|u| printed(u, 2)).exact_chance_below(0.5), 0.495);
        assert_eq!(resolution(|u| (u * 100.0).floor() / 100.0).exact_chance_below(0.5), 0.5);
        assert_eq!(resolution(|u| (u * 6000.0).floor() / 6000.0).levels(), 6000);
    }

    #[test]
    fn too_little_evidence_shows_no_grid() {
        for reals in [vec![], vec![0.25, 0.5], vec![0.5; 1000]] {
            assert_eq!(Grid::of(&reals).resolution.levels(), 1 << REAL_BITS);
        }
    }
}
