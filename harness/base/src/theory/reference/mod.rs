//! Tables for the two tests that have no exact values. `rngprobe reference NAME` measured them with
//! chacha20, and each says how to make it again.

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};

/// The table for `intersection`, of when pairs of walks first met. The standard error of a survival
/// chance I is sqrt(I (1 - I) / samples).
#[derive(Deserialize, Serialize)]
pub struct FirstMeetings {
    /// The command that makes this table again.
    pub command: String,
    /// The number of pairs of walks.
    pub samples: u64,
    /// How many pairs stayed apart for 0, 1, ... steps; the last never met.
    pub counts: Vec<u64>,
}

/// The table for `rescaled-range`, at the lags where it is more precise than the paper's fit.
#[derive(Deserialize, Serialize)]
pub struct RescaledRanges {
    /// The command that makes this table again.
    pub command: String,
    /// The table has one row for each lag.
    pub lags: Vec<RescaledRange>,
}

/// The mean rescaled range of good numbers at one lag.
#[derive(Clone, Copy, Deserialize, Serialize)]
pub struct RescaledRange {
    /// The lag tau, for windows of tau + 1 numbers.
    pub lag: u64,
    /// The number of windows that were measured, or 0 for a value from the fit.
    pub windows: u64,
    /// The mean of the rescaled range over the windows.
    pub mean: f64,
    /// The standard error of the mean.
    pub error: f64,
    /// The standard deviation of one window's value, over the mean.
    pub spread: f64,
}

/// Reads the built-in table for `intersection`.
pub fn first_meetings() -> Result<FirstMeetings> {
    serde_json::from_str(include_str!("intersection.json")).context("a reference table is damaged")
}

/// Reads the built-in table for `rescaled-range`.
pub fn rescaled_ranges() -> Result<RescaledRanges> {
    serde_json::from_str(include_str!("rescaled-range.json"))
        .context("a reference table is damaged")
}
