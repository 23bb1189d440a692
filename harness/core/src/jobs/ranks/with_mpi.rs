//! The ranks, in a build with MPI.

use std::mem::ManuallyDrop;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use mpi::environment::Universe;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Root, Source};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::launcher::launched;
use crate::jobs::packing::{packed, unpacked};
use crate::jobs::shard::Shard;

/// Whether other ranks may be waiting for this one.
static IS_JOINED: AtomicBool = AtomicBool::new(false);

/// This process's membership of an MPI job. Leaving MPI in good order waits for every rank, so that
/// is done only by [`Self::leave`], and not when an error drops this.
pub(crate) struct Ranks(ManuallyDrop<Universe>);

impl Ranks {
    /// Joins the MPI job that this process was launched in, if there is one. Call this before
    /// anything that may fail on one rank alone.
    pub(crate) fn join(_has_replicas: bool) -> Result<Option<Self>> {
        let Some(launched) = launched() else { return Ok(None) };
        // Only this thread calls MPI, but others run beside it.
        let (universe, _) = mpi::initialize_with_threading(mpi::Threading::Funneled)
            .context("MPI has been started already")?;
        IS_JOINED.store(true, Relaxed);
        let ranks = Self(ManuallyDrop::new(universe));
        let size = ranks.shard().count;
        ensure!(
            size == launched,
            "the launcher started {launched} ranks, but MPI has joined {size}; \
             start rngprobe with the launcher of the MPI library that it was built with"
        );
        Ok(Some(ranks))
    }

    pub(crate) fn leave(self) {
        IS_JOINED.store(false, Relaxed);
        drop(ManuallyDrop::into_inner(self.0));
    }

    /// This process's rank, from 0, while it is part of a job.
    pub(crate) fn own() -> Option<i32> {
        if IS_JOINED.load(Relaxed) { Some(SimpleCommunicator::world().rank()) } else { None }
    }

    /// Ends every rank with `status`, if this process is part of a job.
    pub(crate) fn abort(status: i32) {
        if IS_JOINED.load(Relaxed) {
            SimpleCommunicator::world().abort(status);
        }
    }

    pub(crate) fn shard(&self) -> Shard {
        Shard { index: self.0.world().rank() as u64 + 1, count: self.0.world().size() as u64 }
    }

    /// Gives every rank the value that rank 0 passes.
    pub(crate) fn broadcast<T: Serialize + DeserializeOwned>(&self, own: &T) -> Result<T> {
        let world = self.0.world();
        let mut bytes = packed(own)?;
        let mut length = bytes.len() as u64;
        world.process_at_rank(0).broadcast_into(&mut length);
        bytes.resize(length as usize, 0);
        world.process_at_rank(0).broadcast_into(&mut bytes[..]);
        unpacked(&bytes).context("rank 0 runs another version of rngprobe")
    }

    /// Waits until every rank has done its part. A rank with an `error` waits only briefly, and
    /// then fails, since the others would work on for nothing. If they met the same error, they are
    /// here by then, and it goes into the report.
    pub(crate) fn wait_for_all(&self, error: Option<String>) -> Result<()> {
        const LONGEST_WAIT: Duration = Duration::from_secs(3);
        let mut barrier = self.0.world().immediate_barrier();
        let began = Instant::now();
        while let Err(open) = barrier.test() {
            if let Some(error) = &error
                && began.elapsed() >= LONGEST_WAIT
            {
                // Dropping an open request is a panic.
                std::mem::forget(open);
                bail!("{error}");
            }
            barrier = open;
            std::thread::sleep(Duration::from_millis(2));
        }
        Ok(())
    }

    /// Gives rank 0 the values that the other ranks pass. They get an empty list.
    pub(crate) fn gather<T: Serialize + DeserializeOwned>(&self, own: &T) -> Result<Vec<T>> {
        /// A count of bytes must fit in an i32.
        const PIECE: usize = 1 << 30;
        let world = self.0.world();
        if world.rank() > 0 {
            for piece in packed(own)?.chunks(PIECE) {
                world.process_at_rank(0).send(piece);
            }
            // An empty piece marks the end.
            world.process_at_rank(0).send::<[u8]>(&[]);
            return Ok(Vec::new());
        }
        let mut values = Vec::new();
        for rank in 1..world.size() {
            let mut bytes = Vec::new();
            loop {
                let (piece, _) = world.process_at_rank(rank).receive_vec::<u8>();
                if piece.is_empty() {
                    break;
                }
                bytes.extend(piece);
            }
            values.push(unpacked(&bytes)?);
        }
        Ok(values)
    }
}
