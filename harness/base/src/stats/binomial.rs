//! Exact binomial probabilities for any number of trials.

use std::f64::consts::{LN_10, TAU};

use super::multiplicity::corrected;
use super::tails::series;

/// count ln(count / mean) + mean - count, written so that large counts lose no digits.
pub(crate) fn deviance(count: f64, mean: f64) -> f64 {
    if count == 0.0 {
        return mean;
    }
    (count * libm::log1p((count - mean) / mean) - (count - mean)).max(0.0)
}

/// What Stirling's formula misses of ln n!.
pub(super) fn stirling_error(n: f64) -> f64 {
    if n > 100.0 {
        return (1.0 - 1.0 / (30.0 * n * n)) / (12.0 * n);
    }
    libm::lgamma(n + 1.0) - (n * libm::log(n) - n + 0.5 * libm::log(TAU * n))
}

/// The distribution of the number of successes in independent trials.
#[derive(Clone, Copy)]
pub struct Binomial {
    /// The number of trials.
    pub trials: u64,
    /// The chance of success in one trial, which is strictly between 0 and 1.
    pub chance: f64,
}

impl Binomial {
    /// Returns Poisson's law, as a binomial of so many trials that no count can tell the two apart.
    pub fn poisson(mean: f64) -> Self {
        const TRIALS: u64 = 1 << 52;
        Self { trials: TRIALS, chance: mean / TRIALS as f64 }
    }

    /// ln P(X = count), by the saddle-point form (Loader 2000, "Fast and accurate computation of
    /// binomial probabilities"), since differences of ln n! are noise at n = 1e15.
    pub fn ln_mass(self, count: u64) -> f64 {
        let (n, k, p) = (self.trials as f64, count as f64, self.chance);
        if count == 0 {
            return n * libm::log1p(-p);
        }
        if count == self.trials {
            return n * libm::log(p);
        }
        let errors = stirling_error(n) - stirling_error(k) - stirling_error(n - k);
        let deviances = deviance(k, n * p) + deviance(n - k, n * (1.0 - p));
        errors - deviances + 0.5 * libm::log(n / (TAU * k * (n - k)))
    }

    /// ln of the tail from `count` outwards, away from the mean.
    fn ln_outer_tail(self, count: u64) -> f64 {
        let (n, k) = (self.trials as f64, count as f64);
        let odds = self.chance / (1.0 - self.chance);
        let sum = if k >= n * self.chance {
            series(|step| (n - k - step) / (k + step + 1.0) * odds)
        } else {
            series(|step| (k - step) / (n - k + step + 1.0) / odds)
        };
        self.ln_mass(count) + libm::log(sum)
    }

    /// P(X < count), P(X = count) and P(X > count).
    pub fn split_at(self, count: u64) -> [f64; 3] {
        let (at, outer) = (libm::exp(self.ln_mass(count)), libm::exp(self.ln_outer_tail(count)));
        let (beyond, within) = (outer - at, 1.0 - outer);
        let is_high = count as f64 >= self.trials as f64 * self.chance;
        if is_high { [within, at, beyond] } else { [beyond, at, within] }
    }

    /// log10 P(X >= count), or 0 for a count that is not above the mean.
    pub fn upper(self, count: u64) -> f64 {
        if count as f64 > self.trials as f64 * self.chance {
            self.ln_outer_tail(count) / LN_10
        } else {
            0.0
        }
    }

    /// log10 of twice the tail that `count` lies in.
    pub fn two_sided(self, count: u64) -> f64 {
        corrected(self.ln_outer_tail(count) / LN_10, 2)
    }
}

#[cfg(test)]
mod tests {
    use rngprobe_testing::assert_close;

    use super::*;

    #[test]
    fn small_cases_match_pascals_triangle() {
        let coins = Binomial { trials: 10, chance: 0.5 };
        assert_close(coins.two_sided(1), libm::log10(22.0_f64 / 1024.0), 1e-12);
        assert_close(coins.two_sided(10), libm::log10(2.0_f64 / 1024.0), 1e-12);
        assert_eq!(coins.two_sided(5), 0.0);
        for (count, ways) in [(3, [56.0, 120.0, 848.0]), (8, [968.0, 45.0, 11.0])] {
            for (chance, ways) in coins.split_at(count).into_iter().zip(ways) {
                assert_close(chance, ways / 1024.0, 1e-12);
            }
        }
    }

    /// The expected values are sums in mpmath, at 50 digits.
    #[test]
    fn large_cases_keep_their_digits() {
        assert_close(
            Binomial { trials: 1_000_000, chance: 0.5 }.two_sided(504_000),
            -14.9017337705,
            1e-6,
        );
        assert_close(
            Binomial { trials: 1_000_000_000_000_000, chance: 2e-14 }.two_sided(70),
            -17.2483806945,
            1e-6,
        );
        assert_close(
            Binomial { trials: 1_000_000_000_000, chance: 1e-06 }.two_sided(980_000),
            -88.8396642674,
            1e-6,
        );
    }
}
