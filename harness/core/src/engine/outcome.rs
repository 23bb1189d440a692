//! What a run gives to the job that it is part of.

use rngprobe_base::values::resolution::Resolution;
use rngprobe_battery::SavedState;
use serde::{Deserialize, Serialize};

use crate::results::Run;

#[derive(Clone, Serialize, Deserialize)]
pub struct Outcome {
    pub run: Run,
    /// Only a replica has them.
    #[serde(rename = "harvest")]
    pub replica: Option<ReplicaTallies>,
}

/// What a replica gives to be merged.
#[derive(Clone, Serialize, Deserialize)]
pub struct ReplicaTallies {
    pub resolution: Resolution,
    /// Its first words.
    pub opening: Vec<u32>,
    /// For each test.
    pub tallies: Vec<Option<SavedState>>,
}
