//! Tails of the continuous distributions, as logarithms, so that none underflows.
//!
//! statrs has these too, but through the system's exp and ln, whose last digit depends on the
//! processor. The formulas are 8.7.1, 8.9.2 and 8.17.22 of the NIST Digital Library of Mathematical
//! Functions.

use std::f64::consts::{LN_10, LOG10_E};

use libm::{exp, lgamma, log, log1p};

use super::multiplicity::corrected;

/// 1 + r(0) + r(0) r(1) + ..., until the terms stop counting.
pub(crate) fn series(mut ratio: impl FnMut(f64) -> f64) -> f64 {
    let (mut sum, mut term, mut index) = (1.0, 1.0_f64, 0.0);
    while term.abs() > 1e-16 * sum {
        term *= ratio(index);
        sum += term;
        index += 1.0;
    }
    sum
}

/// `first` + a(1) / (b(1) + a(2) / (b(2) + ...)), where `terms` gives a(k) and b(k), by Lentz's
/// method.
fn continued_fraction(first: f64, terms: impl Fn(u32) -> (f64, f64)) -> f64 {
    /// Far more than any argument needs. It bounds the work on one that is not a number.
    const MOST_TERMS: u32 = 100_000;
    let nonzero = |x: f64| if x == 0.0 { f64::MIN_POSITIVE } else { x };
    let (mut value, mut upper, mut lower) = (first, first, 0.0);
    for (a, b) in (1..MOST_TERMS).map(terms) {
        (upper, lower) = (nonzero(b + a / upper), nonzero(b + a * lower).recip());
        value *= upper * lower;
        if (upper * lower - 1.0).abs() <= 2.0 * f64::EPSILON {
            break;
        }
    }
    value
}

/// ln (1 - p), from ln p.
fn ln_complement(ln_p: f64) -> f64 {
    log1p(-exp(ln_p))
}

/// ln of the lower and the upper tail of the gamma distribution of shape `a`, at a positive `x`.
fn ln_gamma_tails(a: f64, x: f64) -> [f64; 2] {
    ln_gamma_tails_from(a * log(x) - x - lgamma(a), a, x)
}

/// The same, given the logarithm of x^a e^-x / Gamma(a).
pub(super) fn ln_gamma_tails_from(ln_front: f64, a: f64, x: f64) -> [f64; 2] {
    if x < a + 1.0 {
        let lower = ln_front + log(series(|k| x / (a + 1.0 + k)) / a);
        return [lower, ln_complement(lower)];
    }
    let terms = |k| (f64::from(k) * (a - f64::from(k)), x + 1.0 - a + f64::from(2 * k));
    let upper = ln_front - log(continued_fraction(x + 1.0 - a, terms));
    [ln_complement(upper), upper]
}

/// The continued fraction in the lower tail of the beta distribution at `x`, which is below its mean
/// or near it.
pub(super) fn beta_fraction(a: f64, b: f64, x: f64) -> f64 {
    let terms = |k: u32| {
        let m = f64::from(k / 2);
        let factor = if k.is_multiple_of(2) { m * (b - m) } else { -(a + m) * (a + b + m) };
        (factor * x / ((a + f64::from(k - 1)) * (a + f64::from(k))), 1.0)
    };
    continued_fraction(1.0, terms)
}

/// ln of that tail. `rest` is 1 - x.
fn ln_beta_tail(a: f64, b: f64, x: f64, rest: f64) -> f64 {
    let ln_beta = lgamma(a) + lgamma(b) - lgamma(a + b);
    a * log(x) + b * log(rest) - ln_beta - log(a * beta_fraction(a, b, x))
}

/// What stands for log10 0, since JSON has no infinity.
const LOG10_IMPOSSIBLE: f64 = -1e300;

/// log10 P(X >= chi2). It is not a number if `chi2` is not.
pub fn chi2_upper(chi2: f64, freedom: f64) -> f64 {
    match chi2 {
        ..=0.0 => 0.0,
        f64::INFINITY => LOG10_IMPOSSIBLE,
        _ if chi2.is_nan() => f64::NAN,
        _ => ln_gamma_tails(freedom / 2.0, chi2 / 2.0)[1] / LN_10,
    }
}

/// log10 P(X <= chi2), for a positive chi2.
pub(crate) fn chi2_lower(chi2: f64, freedom: f64) -> f64 {
    ln_gamma_tails(freedom / 2.0, chi2 / 2.0)[0] / LN_10
}

/// log10 P(|Z| >= |z|).
pub fn normal(z: f64) -> f64 {
    chi2_upper(z * z, 1.0)
}

/// Bernstein's bound on log10 of the chance that the mean of `samples` terms lies so far from 0. Each
/// term has mean 0 and variance 1, and is at most `largest` in size.
pub fn bernstein(departure: f64, samples: f64, largest: f64) -> f64 {
    let departure = departure.abs();
    let exponent = samples * departure * departure / (2.0 + 2.0 * largest * departure / 3.0);
    corrected(-exponent * LOG10_E, 2)
}

/// log10 P(|T| >= |t|) for Student's t.
pub(crate) fn student(t: f64, freedom: f64) -> f64 {
    let ratio = t * t / freedom;
    if !ratio.is_finite() {
        return normal(ratio);
    }
    if freedom > 1000.0 {
        // This transformation is by now exact to a part in a million, and loses no digits.
        return normal(((freedom - 0.5) * log1p(ratio)).sqrt());
    }
    let (a, x, rest) = (freedom / 2.0, 1.0 / (1.0 + ratio), ratio / (1.0 + ratio));
    if x < (a + 1.0) / (a + 2.5) {
        ln_beta_tail(a, 0.5, x, rest) / LN_10
    } else {
        ln_complement(ln_beta_tail(0.5, a, rest, x)) / LN_10
    }
}

#[cfg(test)]
mod tests {
    use rngprobe_testing::assert_close;

    use super::*;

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
    fn a_statistic_that_is_not_finite_is_no_pass() {
        let tails: [fn(f64) -> f64; 4] =
            [|x| chi2_upper(x, 3.0), normal, |t| student(t, 15.0), |t| student(t, 5000.0)];
        for tail in tails {
            assert_eq!(tail(f64::INFINITY), LOG10_IMPOSSIBLE);
            assert!(corrected(tail(f64::NAN), 5).is_nan());
        }
    }

    #[test]
    fn the_middles_agree_with_statrs() {
        use statrs::distribution::{ChiSquared, ContinuousCDF, StudentsT};
        for freedom in [1.0, 2.0, 7.0, 64.0, 999.0, 65_535.0] {
            for t in [0.0, 0.01, 0.5, 1.0, 1.7, 2.0, 4.0] {
                let (law, chi2) = (ChiSquared::new(freedom).unwrap(), 0.01 + t * freedom.sqrt());
                for chi2 in [freedom + chi2, freedom * freedom / (freedom + chi2)] {
                    assert_close(chi2_upper(chi2, freedom), libm::log10(law.sf(chi2)), 1e-8);
                    assert_close(chi2_lower(chi2, freedom), libm::log10(law.cdf(chi2)), 1e-8);
                }
                let beyond = 2.0 * StudentsT::new(0.0, 1.0, freedom).unwrap().sf(t);
                assert_close(student(t, freedom), libm::log10(beyond), 1e-6);
            }
        }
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
