//! At which n does a biased xor hold? The search sees only windows that follow one another, so an
//! xor that it finds is counted again from each other number of the window.

use rngprobe_base::text::numbers::listed;
use serde::{Deserialize, Serialize};

use super::matrix::Matrix;
use crate::framework::{Curve, Measure};

/// How often an xor was 1 when it began at each number of the window.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct PhaseCounts {
    windows: u64,
    ones: Vec<u64>,
}

impl PhaseCounts {
    /// Counts the xor of `places` in a full matrix of numbers that have `width` bits.
    pub(super) fn add(&mut self, matrix: &Matrix, places: &[usize], width: usize) {
        self.ones.resize(matrix.columns().len() / width, 0);
        for (phase, ones) in self.ones.iter_mut().enumerate() {
            *ones += matrix.ones_moved(places, phase * width);
        }
        self.windows += matrix.windows() as u64 - 64;
    }

    /// The share of ones at each phase. None if nothing was counted.
    pub(super) fn shares(&self) -> Option<Curve> {
        let windows = self.windows as f64;
        let share = |&ones: &u64| {
            Measure::estimate(ones as f64 / windows, 0.5 / windows.sqrt()).expecting(0.5)
        };
        if self.windows == 0 {
            None
        } else {
            Some(self.ones.iter().map(share).enumerate().collect())
        }
    }
}

/// The clause that says where an xor has about the `share` that it has at phase 0. It is empty if
/// that is everywhere.
pub(super) fn in_words(phases: &Curve, share: f64) -> String {
    let (bias, step) = (share - 0.5, phases.y.len());
    let error = phases.error.first().copied().unwrap_or(0.0);
    // A phase is unlike the first only if noise cannot account for the difference.
    let is_alike = |other: &f64| (other - share).abs() <= (bias.abs() / 2.0).max(4.0 * error);
    let alike: Vec<bool> = phases.y.iter().map(is_alike).collect();
    let has_period =
        |period: &usize| (0..step).all(|phase| alike[phase] == alike[(phase + period) % step]);
    let period = (1..=step).find(has_period).unwrap_or(1);
    if period == 1 {
        return String::new();
    }
    let remainders: Vec<String> =
        (0..period).filter(|&phase| alike[phase]).map(|phase| phase.to_string()).collect();
    if remainders == ["0"] {
        format!(", where n is a multiple of {period}")
    } else {
        format!(", for the remainders {} of n modulo {period}", listed(&remainders))
    }
}
