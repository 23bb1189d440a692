//! Exact curves for walkers on a line, at times 1 to `steps`.

/// How far a sum of `t` steps of at most `stride` is followed: beyond, its chance is below 1e-20.
fn reach(t: usize, stride: usize) -> usize {
    (stride * t).min(stride * (10.0 * (t as f64).sqrt()) as usize)
}

/// Calls `measure` at each time with P(x = 0), P(x = 1), ... for a symmetric walk whose step is
/// plus or minus i with chance `step[i]`.
fn evolve(steps: usize, step: &[f64], mut measure: impl FnMut(&[f64]) -> f64) -> Vec<f64> {
    let mut chances = vec![1.0];
    let advance = |t| {
        let at = |x: usize| chances.get(x).copied().unwrap_or(0.0);
        let arrivals = |x: usize| {
            step[0] * at(x)
                + (1..step.len()).map(|i| step[i] * (at(x.abs_diff(i)) + at(x + i))).sum::<f64>()
        };
        chances = (0..=reach(t, step.len() - 1)).map(arrivals).collect();
        measure(&chances)
    };
    (1..=steps).map(advance).collect()
}

/// The mean distance between two walkers that each step +1, 0 or -1 with these chances.
pub fn height(steps: usize, [up, stay, down]: [f64; 3]) -> Vec<f64> {
    let relative = [up * up + stay * stay + down * down, stay * (up + down), up * down];
    evolve(steps, &relative, |chances| {
        (0_u32..).zip(chances).map(|(x, p)| 2.0 * f64::from(x) * p).sum()
    })
}

/// The mean number of sites visited by any of `walkers` that step +1 or -1, the origin included.
///
/// By reflection, one walker has reached site m with chance q = P(x >= m) + P(x >= m + 1).
pub fn sites_visited(steps: usize, walkers: usize) -> Vec<f64> {
    evolve(steps, &[0.0, 0.5], |chances| {
        let (mut beyond, mut sites) = (0.0, 0.0);
        for chance in chances[1..].iter().rev() {
            let reached: f64 = 2.0 * beyond + chance;
            sites -= libm::expm1(walkers as f64 * libm::log1p(-reached));
            beyond += chance;
        }
        1.0 + 2.0 * sites
    })
}

#[cfg(test)]
mod tests {
    use rngprobe_testing::assert_close;

    use super::*;

    /// The expected values come from an independent program.
    #[test]
    fn the_curves_match_to_nine_decimals() {
        let (height, sites) = (height(2000, [1.0 / 3.0; 3]), sites_visited(2000, 2));
        for (t, h, s) in [
            (1, 8.0 / 9.0, 2.5),
            (2, 1.283_950_617, 3.375),
            (10, 2.904_545_643, 7.224_079_132),
            (100, 9.210_304_059, 22.595_740_083),
            (2000, 41.201_937_824, 100.931_608_121),
        ] {
            assert_close(height[t - 1], h, 6e-10);
            assert_close(sites[t - 1], s, 6e-10);
        }
        assert_close(sites_visited(2000, 4)[1999], 131.013_653_653, 6e-10);
    }
}
