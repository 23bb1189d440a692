//! What a run gives to the job that it is part of.

use rngprobe_base::values::resolution::Resolution;
use rngprobe_battery::SavedState;
use serde::{Deserialize, Serialize};

use crate::results::Run;

/// A finished run, with what it takes to merge it with others.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Outcome {
    pub run: Run,
    /// The run's tallies, which it has only if it is a replica.
    #[serde(rename = "harvest")]
    pub replica: Option<ReplicaTallies>,
}

/// What a replica gives to be merged.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct ReplicaTallies {
    pub resolution: Resolution,
    /// The first words of the replica's stream, which show whether two replicas had the same one.
    pub opening: Vec<u32>,
    /// The tallies of each test, or None for a test that has none to merge.
    pub tallies: Vec<Option<SavedState>>,
}
