//! More openings of a source that can jump, so that several threads can make its numbers.
//!
//! Each must first jump to where the run is, and give the numbers that the run read there. If one
//! does not, or the openings share their state, or the jumps are slow, the run goes on with its first
//! stream alone.

use std::sync::Mutex;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use anyhow::Result;
use rngprobe_base::os::clock::Deadline;
use rngprobe_base::values::resolution::Resolution;
use rngprobe_sources::Stream;

use super::read_state::{OPENING, ReadState};
use super::reader::Reader;
use super::threads::lock;

/// Opens the source again, with the same seed.
pub type Reopen<'a> = &'a (dyn Fn() -> Result<Box<dyn Stream>> + Sync);

pub type ExtraReader = Reader<Box<dyn Stream>>;

/// A shorter run would gain nothing.
const LEAST_POSITION: u64 = 1 << 20;

pub struct ExtraReaders<'a> {
    reopen: Option<Reopen<'a>>,
    resolution: Resolution,
    deadline: Deadline,
    /// The place at which a new one is checked.
    known: Option<ReadState>,
    idle: Mutex<Vec<ExtraReader>>,
    has_given_up: AtomicBool,
}

impl<'a> ExtraReaders<'a> {
    pub fn new(reopen: Option<Reopen<'a>>, resolution: Resolution, deadline: Deadline) -> Self {
        let (idle, has_given_up) = Default::default();
        Self { reopen, resolution, deadline, known: None, idle, has_given_up }
    }

    /// Makes them available once the run is long enough, and has got to `place`.
    pub fn prepare(&mut self, place: &ReadState) {
        let is_due = place.position >= LEAST_POSITION && place.latest.len() == OPENING;
        if is_due && self.known.is_none() && self.reopen.is_some() {
            self.known = Some(place.clone());
            self.has_given_up.store(self.open_first(place).is_none(), Relaxed);
        }
    }

    /// A plugin may have global state without saying so. A second opening then moves the first.
    fn open_first(&self, place: &ReadState) -> Option<()> {
        let mut witness = self.reopen?().ok()?;
        witness.jump(0).ok().filter(|&can_jump| can_jump)?;
        let reader = self.open();
        // The jump gets past any values that were read ahead at the opening.
        if place.catch_up(witness.as_mut(), None).is_err() {
            // One more opening brings that state back to where the run is. Ending any might free it.
            std::mem::forget((witness, reader, self.open()));
            return None;
        }
        lock(&self.idle).push(reader?);
        Some(())
    }

    pub fn are_available(&self) -> bool {
        self.known.is_some() && !self.has_given_up.load(Relaxed)
    }

    pub fn take(&self) -> Option<ExtraReader> {
        let idle = lock(&self.idle).pop();
        let reader = idle.or_else(|| self.open());
        self.has_given_up.fetch_or(reader.is_none(), Relaxed);
        reader
    }

    fn open(&self) -> Option<ExtraReader> {
        let (mut stream, known) = (self.reopen?().ok()?, self.known.as_ref()?);
        stream.keep_to(self.resolution);
        known.catch_up(stream.as_mut(), None).ok()?;
        stream.remarks().forget_counts();
        (stream.resolution() == self.resolution)
            .then(|| Reader::new(stream, known.position, self.deadline))
    }

    pub fn give_back(&self, reader: ExtraReader) {
        self.has_given_up.fetch_or(reader.jumps_slowly(), Relaxed);
        lock(&self.idle).push(reader);
    }

    /// Moves what they have counted to the remarks of the run's first stream.
    pub fn report_to(&self, first: &dyn Stream) {
        for reader in lock(&self.idle).iter() {
            first.remarks().take_counts_from(reader.stream.remarks());
        }
    }
}
