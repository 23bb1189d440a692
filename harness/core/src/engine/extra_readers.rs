//! More openings of a source that can jump, so that several threads can make its numbers.
//!
//! Each must first jump to where the run is, and give the numbers that the run read there. If one
//! does not, or the openings share their state, or the jumps are slow, the run goes on with its
//! first stream alone.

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
pub(super) type Reopen<'a> = &'a (dyn Fn() -> Result<Box<dyn Stream>> + Sync);

/// A further opening of the source, which any helper may read.
pub(super) type ExtraReader = Reader<Box<dyn Stream>>;

/// The source is opened again only from here on, since a shorter run would gain nothing.
const LEAST_POSITION: u64 = 1 << 20;

/// The further openings of one run's source, which are made as the helpers need them.
pub(super) struct ExtraReaders<'a> {
    reopen: Option<Reopen<'a>>,
    resolution: Resolution,
    deadline: Deadline,
    /// The place at which each new opening is checked against the run's own numbers.
    known: Option<ReadState>,
    idle: Mutex<Vec<ExtraReader>>,
    has_given_up: AtomicBool,
}

impl<'a> ExtraReaders<'a> {
    pub(super) fn new(
        reopen: Option<Reopen<'a>>,
        resolution: Resolution,
        deadline: Deadline,
    ) -> Self {
        Self {
            reopen,
            resolution,
            deadline,
            known: None,
            idle: Mutex::default(),
            has_given_up: AtomicBool::new(false),
        }
    }

    /// Makes extra readers available if the run, which has got to `place`, is long enough.
    pub(super) fn prepare(&mut self, place: &ReadState) {
        let is_due = place.position >= LEAST_POSITION && place.latest.len() == OPENING;
        if is_due && self.known.is_none() && self.reopen.is_some() {
            self.known = Some(place.clone());
            match self.open_first(place) {
                Some(reader) => lock(&self.idle).push(reader),
                None => self.give_up(),
            }
        }
    }

    fn give_up(&self) {
        self.has_given_up.store(true, Relaxed);
    }

    /// Opens the first extra reader, or returns None if the source cannot have any.
    ///
    /// A plugin may have global state without saying so. A second opening then moves the first,
    /// which is why one more is opened as a witness.
    fn open_first(&self, place: &ReadState) -> Option<ExtraReader> {
        let reopen = self.reopen?;
        let mut witness = reopen().ok()?;
        let can_jump = witness.jump(0).unwrap_or(false);
        if !can_jump {
            return None;
        }
        let reader = self.open();
        // The jump gets past any values that were read ahead at the opening.
        if place.catch_up(witness.as_mut(), None).is_err() {
            // One more opening brings the shared state back to where the run is. None is dropped,
            // since that might free the state.
            std::mem::forget((witness, reader, self.open()));
            return None;
        }
        reader
    }

    pub(super) fn are_available(&self) -> bool {
        self.known.is_some() && !self.has_given_up.load(Relaxed)
    }

    /// Returns an idle reader or a new one. If none can be opened, no more are tried.
    pub(super) fn take(&self) -> Option<ExtraReader> {
        let idle = lock(&self.idle).pop();
        let reader = idle.or_else(|| self.open());
        if reader.is_none() {
            self.give_up();
        }
        reader
    }

    /// Opens the source again and brings it to the known place, or returns None if anything is
    /// amiss.
    fn open(&self) -> Option<ExtraReader> {
        let reopen = self.reopen?;
        let mut stream = reopen().ok()?;
        let known = self.known.as_ref()?;
        stream.keep_to(self.resolution);
        known.catch_up(stream.as_mut(), None).ok()?;
        stream.remarks().forget_counts();
        if stream.resolution() != self.resolution {
            return None;
        }
        Some(Reader::new(stream, known.position, self.deadline))
    }

    pub(super) fn give_back(&self, reader: ExtraReader) {
        if reader.jumps_slowly() {
            self.give_up();
        }
        lock(&self.idle).push(reader);
    }

    /// Moves what the extra readers have counted to the remarks of the run's `first` stream.
    pub(super) fn report_to(&self, first: &dyn Stream) {
        for reader in lock(&self.idle).iter() {
            first.remarks().take_counts_from(reader.stream.remarks());
        }
    }
}
