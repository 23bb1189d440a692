//! A run part of the way through: all that it takes to go on to the same results.

use std::time::Instant;

use anyhow::{Result, ensure};
use rngprobe_base::values::resolution::Resolution;
use rngprobe_sources::{Doubt, Stream};
use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;

use super::event_watch::EventWatch;
use super::findings::Findings;
use super::read_state::{ReadState, ensure_state_is_kept};
use super::running_test::RunningTestState;

/// The state of a run's stream and tests at one moment, as a checkpoint holds it.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Snapshot {
    pub(super) place: ReadState,
    pub(super) resolution: Resolution,
    /// The source's own state, if it can give one. It only spares drawing the numbers again.
    pub(super) source: Option<ByteBuf>,
    #[serde(rename = "slots")]
    pub(super) running_tests: Vec<RunningTestState>,
    pub(super) seconds: f64,
    /// The position of the latest look.
    #[serde(default)]
    pub(super) looked_at: u64,
    #[serde(default)]
    pub(super) events: EventWatch,
    /// What a report on the checkpoint could not find again without the source.
    #[serde(default)]
    pub(super) doubt: Option<Doubt>,
}

/// Where a run's snapshots come from and go to.
pub(crate) trait SnapshotStore: Sync {
    /// Returns the snapshot to go on from, if there is one. The flag is true if the input goes on
    /// from that place, as a pipe may, and false if it starts again.
    fn earlier(&self) -> Option<(Snapshot, bool)>;

    /// Says whether there is a snapshot to go on from.
    fn has_earlier(&self) -> bool;

    /// Returns when the store wants the next snapshot, or None if it wants none.
    fn due(&self) -> Option<Instant>;

    /// Stores a snapshot in place of the one before.
    fn keep(&self, snapshot: Snapshot);
}

impl Snapshot {
    pub(crate) fn position(&self) -> u64 {
        self.place.position
    }

    /// Puts the saved state into `findings`, which have just been started, and returns the place
    /// that the stream had got to.
    pub(super) fn restore(self, findings: &mut Findings) -> Result<ReadState> {
        let Self { mut place, resolution, running_tests: states, events, .. } = self;
        ensure!(
            resolution == findings.resolution,
            "the numbers do not have the same range as those of the saved run"
        );
        ensure!(states.len() == findings.running_tests.len(), "the saved run has other tests");
        for (test, state) in findings.running_tests.iter_mut().zip(states) {
            test.restore(state)?;
        }
        findings.events = events;
        place.repetition = place.repetition.restored();
        Ok(place)
    }

    /// Brings a stream that has just been opened to where this was taken. A plugin is not trusted to
    /// restore its state.
    pub(super) fn catch_up(&self, stream: &mut dyn Stream, is_plugin: bool) -> Result<()> {
        self.place.catch_up(stream, self.source.as_ref().map(|state| state.as_slice()))?;
        if is_plugin && self.source.is_some() {
            ensure_state_is_kept(stream)?;
        }
        Ok(())
    }
}
