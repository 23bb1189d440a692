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

/// Leaving MPI in good order waits for every rank, so an error must not do that by dropping this.
pub struct Ranks(ManuallyDrop<Universe>);

impl Ranks {
    /// Call this before anything that may fail on one rank alone.
    pub fn join(_has_replicas: bool) -> Result<Option<Self>> {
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

    pub fn leave(self) {
        IS_JOINED.store(false, Relaxed);
        drop(ManuallyDrop::into_inner(self.0));
    }

    /// This process's rank, from 0, while it is part of a job.
    pub fn own() -> Option<i32> {
        IS_JOINED.load(Relaxed).then(|| SimpleCommunicator::world().rank())
    }

    /// Ends every rank with `status`, if this process is part of a job.
    pub fn abort(status: i32) {
        if IS_JOINED.load(Relaxed) {
            SimpleCommunicator::world().abort(status);
        }
    }

    pub fn shard(&self) -> Shard {
        Shard { index: self.0.world().rank() as u64 + 1, count: self.0.world().size() as u64 }
    }

    /// Every rank gets what rank 0 has.
    pub fn broadcast<T: Serialize + DeserializeOwned>(&self, own: &T) -> Result<T> {
        let (world, mut bytes) = (self.0.world(), packed(own)?);
        let mut length = bytes.len() as u64;
        world.process_at_rank(0).broadcast_into(&mut length);
        bytes.resize(length as usize, 0);
        world.process_at_rank(0).broadcast_into(&mut bytes[..]);
        unpacked(&bytes).context("rank 0 runs another version of rngprobe")
    }

    /// A rank with an `error` waits only briefly. If the others met it too, they are here by then,
    /// and it goes into the report. Otherwise they would work on for nothing.
    pub fn wait_for_all(&self, error: Option<String>) -> Result<()> {
        const LONGEST_WAIT: Duration = Duration::from_secs(3);
        let (mut barrier, began) = (self.0.world().immediate_barrier(), Instant::now());
        while let Err(open) = barrier.test() {
            if let Some(error) = error.as_ref().filter(|_| began.elapsed() >= LONGEST_WAIT) {
                // Dropping an open request is a panic.
                std::mem::forget(open);
                bail!("{error}");
            }
            barrier = open;
            std::thread::sleep(Duration::from_millis(2));
        }
        Ok(())
    }

    /// Rank 0 gets what each of the others has, and they get nothing.
    pub fn gather<T: Serialize + DeserializeOwned>(&self, own: &T) -> Result<Vec<T>> {
        /// A count of bytes must fit in an i32.
        const PIECE: usize = 1 << 30;
        let world = self.0.world();
        if world.rank() > 0 {
            let bytes = packed(own)?;
            let pieces = bytes.chunks(PIECE).chain([&[][..]]);
            pieces.for_each(|piece| world.process_at_rank(0).send(piece));
            return Ok(Vec::new());
        }
        let of_rank = |rank| {
            let pieces =
                std::iter::repeat_with(|| world.process_at_rank(rank).receive_vec::<u8>().0);
            unpacked(&pieces.take_while(|piece| !piece.is_empty()).collect::<Vec<_>>().concat())
        };
        (1..world.size()).map(of_rank).collect()
    }
}
