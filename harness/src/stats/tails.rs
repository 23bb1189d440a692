//! Tails of the continuous distributions. statrs serves until it nears underflow, and a series
//! summed beside the logarithm of its first term serves beyond.

use std::f64::consts::LN_10;

use statrs::function::beta::{checked_beta_reg, ln_beta};
use statrs::function::gamma::{checked_gamma_lr, checked_gamma_ur, ln_gamma};

const NEAR_UNDERFLOW: f64 = 1e-280;

/// 1 + r(0) + r(0) r(1) + ..., until the terms stop counting.
pub fn series(mut ratio: impl FnMut(f64) -> f64) -> f64 {
    let (mut sum, mut term, mut index) = (1.0, 1.0_f64, 0.0);
    while term.abs() > 1e-16 * sum {
        term *= ratio(index);
        sum += term;
        index += 1.0;
    }
    sum
}

/// log10 P(X >= chi2).
pub fn chi2_upper(chi2: f64, freedom: f64) -> f64 {
    let (a, x) = (freedom / 2.0, chi2 / 2.0);
    match checked_gamma_ur(a, x) {
        Ok(p) if p > NEAR_UNDERFLOW => p.log10(),
        Ok(_) => {
            let sum = series(|k| (a - 1.0 - k) / x);
            ((a - 1.0) * x.ln() - x - ln_gamma(a) + sum.ln()) / LN_10
        }
        Err(_) => 0.0,
    }
}

/// log10 P(X <= chi2), for a positive chi2.
pub fn chi2_lower(chi2: f64, freedom: f64) -> f64 {
    let (a, x) = (freedom / 2.0, chi2 / 2.0);
    match checked_gamma_lr(a, x) {
        Ok(p) if p > NEAR_UNDERFLOW => p.log10(),
        _ => (a * x.ln() - x - ln_gamma(a + 1.0) + series(|k| x / (a + 1.0 + k)).ln()) / LN_10,
    }
}

/// log10 P(|Z| >= |z|).
pub fn normal(z: f64) -> f64 {
    chi2_upper(z * z, 1.0)
}

/// log10 P(|T| >= |t|) for Student's t.
pub fn student(t: f64, freedom: f64) -> f64 {
    let ratio = t * t / freedom;
    if freedom > 1000.0 {
        // statrs's continued fraction is cut short here, and this transformation is by now exact
        // to a part in a million.
        return normal(((freedom - 0.5) * ratio.ln_1p()).sqrt());
    }
    let (a, x) = (freedom / 2.0, 1.0 / (1.0 + ratio));
    match checked_beta_reg(a, 0.5, x) {
        Ok(p) if p > NEAR_UNDERFLOW => p.log10(),
        _ => {
            let sum = series(|k| x * (a + 0.5 + k) / (a + 1.0 + k));
            (a * x.ln() + 0.5 * (-x).ln_1p() - a.ln() - ln_beta(a, 0.5) + sum.ln()) / LN_10
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    // The expected values are mpmath's, at 50 digits.

    #[test]
    fn chi_square_tails_hold_past_underflow() {
        assert_close(chi2_upper(7.815, 3.0), -1.30108295698, 1e-7);
        assert_close(chi2_upper(552.4, 3.0), -118.678284933, 1e-7);
        assert_close(chi2_upper(5000.0, 3.0), -1083.98469286, 1e-7);
        assert_close(chi2_upper(9000.0, 2000.0), -869.261526492, 1e-7);
        assert_close(chi2_lower(0.01, 3.0), -3.57648370437, 1e-7);
        assert_close(chi2_lower(100.0, 2000.0), -890.327111619, 1e-7);
        assert_eq!(chi2_upper(0.0, 3.0), 0.0);
    }

    #[test]
    fn normal_and_student_tails_hold_past_underflow() {
        assert_close(normal(1.96), -1.30106656222, 1e-7);
        assert_close(normal(-7.0), -11.5918236418, 1e-7);
        assert_close(normal(100.0), -2173.57051287, 1e-7);
        assert_close(student(20.0, 15.0), -11.5009741317, 1e-4);
        assert_close(student(7.0, 1000.0), -11.3290584815, 1e-4);
        assert_close(student(7.0, 1001.0), -11.3293128309, 1e-4);
        assert_close(student(90.0, 900.0), -451.552476567, 1e-4);
        assert_close(student(60.0, 40000.0), -750.387580014, 1e-4);
    }
}
