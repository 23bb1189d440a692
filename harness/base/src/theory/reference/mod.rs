//! Tables for the two tests that have no exact values. `rngprobe reference NAME` measured them with
//! chacha20, and each says how to make it again.

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};

/// For `intersection`. The standard error of a survival chance I is sqrt(I (1 - I) / samples).
#[derive(Deserialize, Serialize)]
pub struct FirstMeetings {
    pub command: String,
    pub samples: u64,
    /// How many pairs stayed apart for 0, 1, ... steps; the last never met.
    pub counts: Vec<u64>,
}

/// For `rescaled-range`, at the lags where this is more precise than the paper's fit.
#[derive(Deserialize, Serialize)]
pub struct RescaledRanges {
    pub command: String,
    pub lags: Vec<RescaledRange>,
}

#[derive(Clone, Copy, Deserialize, Serialize)]
pub struct RescaledRange {
    pub lag: u64,
    pub windows: u64,
    pub mean: f64,
    /// The standard error of the mean.
    pub error: f64,
    /// The standard deviation of one window's value, over the mean.
    pub spread: f64,
}

pub fn first_meetings() -> Result<FirstMeetings> {
    serde_json::from_str(include_str!("intersection.json")).context("a reference table is damaged")
}

pub fn rescaled_ranges() -> Result<RescaledRanges> {
    serde_json::from_str(include_str!("rescaled-range.json"))
        .context("a reference table is damaged")
}
