//! The Ising model on a periodic L x L lattice, from the exact partition function of Kaufman 1949,
//! "Crystal statistics II":
//!
//! Z = (2 sinh 2K)^(L L / 2) (C_odd + S_odd + C_even + S_even) / 2,
//!
//! where C and S are the products of 2 cosh(L g_k / 2) and 2 sinh(L g_k / 2) over the odd or the
//! even k below 2L, cosh g_k = cosh 2K coth 2K - cos(pi k / L), and g_0 = 2K + ln tanh K.

use std::f64::consts::PI;

use super::jet::Jet;

/// The coupling at the critical point, which is ln(1 + sqrt 2) / 2.
pub const CRITICAL_COUPLING: f64 = 0.440_686_793_509_771_5;

/// The exact thermal averages of a lattice, each divided by its number of sites.
pub struct Exact {
    /// The mean of the sum of s s' over the bonds.
    pub energy: f64,
    /// The variance of that sum over the bonds, times the square of the coupling.
    pub specific_heat: f64,
}

/// Returns the averages of a `size` x `size` lattice at a positive `coupling`.
pub fn exact(size: usize, coupling: f64) -> Exact {
    let (side, k) = (size as f64, Jet::variable(coupling));
    let sinh = (k * 2.0).sinh();
    let half_angle = |index: usize| {
        let angle = match index {
            0 => k * 2.0 + k.tanh().ln(),
            _ => (sinh + sinh.recip() + -libm::cos(PI * index as f64 / side)).acosh(),
        };
        angle * (side / 2.0)
    };
    // Each factor gives up e^|x|, which keeps the products from overflowing. S_even vanishes at the
    // critical point, but its derivatives do not, so the products cannot be sums of logarithms.
    let [(even_scale, even), (odd_scale, odd)] = [0, 1].map(|parity| {
        let (mut scale, mut cosines, mut sines) =
            (Jet::constant(0.0), Jet::constant(1.0), Jet::constant(1.0));
        for x in (parity..2 * size).step_by(2).map(half_angle) {
            let sign = x.value.signum();
            let small = (x * (-2.0 * sign)).exp();
            scale = scale + x * sign;
            cosines = cosines * (small + 1.0);
            sines = sines * (small * -1.0 + 1.0) * sign;
        }
        (scale, cosines + sines)
    });
    let products = odd + even * (even_scale + odd_scale * -1.0).exp();
    let ln_z = (sinh * 2.0).ln() * 0.5 + (odd_scale + products.ln()) * side.powi(-2);
    Exact { energy: ln_z.first, specific_heat: coupling * coupling * ln_z.second }
}

#[cfg(test)]
mod tests {
    use rngprobe_testing::assert_close;

    use super::*;

    #[test]
    fn the_critical_values_match_the_table() {
        assert_close(CRITICAL_COUPLING, libm::log(1.0 + 2_f64.sqrt()) / 2.0, 1e-16);
        for (size, energy, specific_heat) in [
            (4, 1.565_623_787_638, 0.783_266_825_929),
            (16, 1.453_064_852_813, 1.498_704_959_400),
            (20, 1.445_309_467_806, 1.611_161_494_904),
            (64, 1.423_938_389_833, 2.192_211_393_141),
        ] {
            let exact = exact(size, CRITICAL_COUPLING);
            assert_close(exact.energy, energy, 1e-11);
            assert_close(exact.specific_heat, specific_heat, 1e-10);
        }
    }

    #[test]
    fn other_couplings_match_a_sum_over_all_states() {
        for (size, coupling) in [(3, 0.44), (4, 0.1), (4, 0.4), (4, 0.9)] {
            let sites = size * size;
            let mut moments = [0.0; 3];
            for state in 0..1_u32 << sites {
                let spin = |x: usize, y: usize| {
                    f64::from(state >> (y % size * size + x % size) & 1) * 2.0 - 1.0
                };
                let bonds = |x, y| spin(x, y) * (spin(x + 1, y) + spin(x, y + 1));
                let sum: f64 = (0..sites).map(|site| bonds(site % size, site / size)).sum();
                for (power, moment) in (0..).zip(&mut moments) {
                    *moment += libm::exp(coupling * sum) * sum.powi(power);
                }
            }
            let (mean, square) = (moments[1] / moments[0], moments[2] / moments[0]);
            let exact = exact(size, coupling);
            assert_close(exact.energy, mean / sites as f64, 1e-10);
            assert_close(
                exact.specific_heat,
                coupling.powi(2) * (square - mean * mean) / sites as f64,
                1e-9,
            );
        }
    }
}
