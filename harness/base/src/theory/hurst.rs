//! The mean rescaled range of tau + 1 uniform numbers, as fitted in Gammel 1997, "Hurst's rescaled
//! range statistical analysis for pseudorandom number generators used in physical simulations".

use std::f64::consts::{FRAC_2_PI, FRAC_PI_2, PI};

use super::reference::RescaledRange;

/// sqrt(pi / 3 - 1), the limit of the standard deviation over the mean (Feller 1951).
pub const SPREAD_LIMIT: f64 = 0.217_249_973_985_264;

/// The fit's relative error, which its author puts at about half of this.
const FIT_ERROR: f64 = 2e-5;

/// The paper's R1: the relative distance from the asymptote.
pub fn r1(lag: f64, mean: f64) -> f64 {
    mean / (FRAC_PI_2 * lag).sqrt() - 1.0
}

/// The paper's R2: what is left when the fitted transient is taken off too.
pub fn r2(lag: f64, mean: f64) -> f64 {
    mean / scale(lag) - 1.0 - transient(lag)
}

fn scale(lag: f64) -> f64 {
    (FRAC_PI_2 * lag).sqrt() - 1.032_327_5
}

fn transient(lag: f64) -> f64 {
    libm::atan(0.420_065_5 * lag).recip()
        - FRAC_2_PI
        - 0.120_720_98 * libm::exp(-0.974_124_13 * libm::pow(lag, 0.594_298_19))
}

/// The mean at which R2 is 0.
pub fn fitted(lag: u64) -> RescaledRange {
    let mean = scale(lag as f64) * (1.0 + transient(lag as f64));
    RescaledRange { lag, windows: 0, mean, error: FIT_ERROR * mean, spread: SPREAD_LIMIT }
}

/// The exact values at the lag 2, where the fit does not hold.
///
/// Less their mean, three uniform numbers are a point in a hexagon. Their R/S is sqrt(2) times the
/// cosine of its angle from the nearest corner, and its direction meets the edge at a uniform place.
pub fn of_three_numbers() -> RescaledRange {
    let root_3 = 3_f64.sqrt();
    let mean = 6_f64.sqrt() * (root_3 / 4.0 * libm::log(3.0) + 1.0 / root_3 - 0.5);
    let square = 0.5 + root_3 * PI / 6.0 + 1.5 * libm::log(4.0 / 3.0);
    let spread = (square - mean * mean).sqrt() / mean;
    RescaledRange { lag: 2, windows: u64::MAX, mean, error: 0.0, spread }
}

#[cfg(test)]
mod tests {
    use rngprobe_testing::assert_close;

    use super::*;
    use crate::theory::reference::rescaled_ranges;

    /// From an independent program, with 1e9 numbers a lag.
    const KNOWN: [(u64, f64, f64); 4] = [
        (4, 1.942_275, 21e-6),
        (8, 2.862_953, 56e-6),
        (32, 6.248_52, 26e-5),
        (256, 19.0945, 22e-4),
    ];

    #[test]
    fn the_table_and_the_fit_have_the_known_values() {
        assert_close(SPREAD_LIMIT, (std::f64::consts::FRAC_PI_3 - 1.0).sqrt(), 1e-15);
        let table = rescaled_ranges().unwrap().lags;
        for (lag, mean, error) in KNOWN {
            let reference = table.iter().copied().find(|row| row.lag == lag).unwrap_or(fitted(lag));
            assert_close(reference.mean, mean, 3.0 * libm::hypot(error, reference.error));
            assert_close(r2(lag as f64, mean), 0.0, 3.0 * error / mean + FIT_ERROR);
        }
    }
}
