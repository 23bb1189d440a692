//! The lower and the upper tail of the gamma, beta and Student distributions.
//!
//! The factor before each series is in the saddle-point form of `binomial.rs`, so that a shape of a
//! million loses no digits.

use std::f64::consts::TAU;

use libm::{exp, log};

use super::binomial::{deviance, stirling_error};
use super::tails::{beta_fraction, ln_gamma_tails_from, student};

/// Returns the logarithm of x^a e^-x / Gamma(a).
fn ln_front(a: f64, x: f64) -> f64 {
    let is_near = (0.5 * a..2.0 * a).contains(&x);
    let deviance = if is_near { deviance(a, x) } else { a * (log(a) - log(x)) + x - a };
    0.5 * log(a / TAU) - stirling_error(a) - deviance
}

/// Returns both tails of the gamma distribution of shape `a` at `x`.
pub fn gamma_tails(a: f64, x: f64) -> [f64; 2] {
    if x <= 0.0 {
        return [0.0, 1.0];
    }
    match ln_front(a, x) {
        ..-800.0 if x > a => [1.0, 0.0],
        ln_front => ln_gamma_tails_from(ln_front, a, x).map(exp),
    }
}

/// Returns both tails of the beta distribution at `x`. `rest` is 1 - x.
pub fn beta_tails(a: f64, b: f64, x: f64, rest: f64) -> [f64; 2] {
    if x <= 0.0 {
        return [0.0, 1.0];
    }
    if rest <= 0.0 {
        return [1.0, 0.0];
    }
    let sum = a + b;
    let front = exp(ln_front(a, sum * x) + ln_front(b, sum * rest) - ln_front(sum, sum));
    if x < (a + 1.0) / (sum + 2.0) {
        let lower = front / (a * beta_fraction(a, b, x));
        [lower, 1.0 - lower]
    } else {
        let upper = front / (b * beta_fraction(b, a, rest));
        [1.0 - upper, upper]
    }
}

/// Returns both tails of Student's distribution at `t`.
pub fn student_tails(freedom: f64, t: f64) -> [f64; 2] {
    let outer = 0.5 * libm::exp10(student(t, freedom));
    if t < 0.0 { [outer, 1.0 - outer] } else { [1.0 - outer, outer] }
}

#[cfg(test)]
mod tests {
    use rngprobe_testing::assert_close;
    use statrs::distribution::{Beta, ContinuousCDF, Gamma};

    use super::*;

    #[test]
    fn the_tails_agree_with_statrs() {
        for a in [0.05, 1.0, 2.5, 300.0] {
            for share in [1e-6, 0.1, 0.5, 0.6, 0.999] {
                let x = 2.0 * a * share;
                assert_close(gamma_tails(a, x)[0], Gamma::new(a, 1.0).unwrap().cdf(x), 1e-11);
                for b in [0.5, 7.0, 200.0] {
                    let upper = Beta::new(a, b).unwrap().sf(share);
                    assert_close(beta_tails(a, b, share, 1.0 - share)[1], upper, 1e-11);
                }
            }
        }
    }
}
