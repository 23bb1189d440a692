//! The ranks of an MPI job. Each takes a shard of the replicas, and sends rank 0 what it found.

use anyhow::Result;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::Shard;

/// How many ranks the launcher says that it has started. MPI is touched only if it says so.
fn launched() -> Option<u64> {
    let size = |name| std::env::var(name).ok()?.parse().ok();
    // Slurm's own variables are set in every batch script, and count only beside PMIx's.
    let under_pmix = || std::env::var_os("PMIX_RANK").and(size("SLURM_NTASKS"));
    size("OMPI_COMM_WORLD_SIZE")
        .or_else(|| size("PMI_SIZE"))
        .or_else(under_pmix)
        .filter(|&ranks| ranks > 1)
}

#[cfg(feature = "mpi")]
pub struct Ranks(mpi::environment::Universe);

#[cfg(feature = "mpi")]
impl Ranks {
    pub fn join(_has_replicas: bool) -> Result<Option<Self>> {
        use anyhow::Context;
        // Only this thread calls MPI, but others run beside it.
        let start = || {
            mpi::initialize_with_threading(mpi::Threading::Funneled)
                .context("MPI has been started already")
        };
        launched().map(|_| Ok(Self(start()?.0))).transpose()
    }

    pub fn shard(&self) -> Shard {
        use mpi::traits::Communicator;
        Shard { index: self.0.world().rank() as u64 + 1, count: self.0.world().size() as u64 }
    }

    /// Rank 0 gets what each of the others has, and they get nothing.
    pub fn gather<T: Serialize + DeserializeOwned>(&self, own: &T) -> Result<Vec<T>> {
        use mpi::traits::{Communicator, Destination, Source};
        /// A count of bytes must fit in an i32.
        const PIECE: usize = 1 << 30;
        let world = self.0.world();
        if world.rank() > 0 {
            let bytes = super::packing::packed(own)?;
            bytes
                .chunks(PIECE)
                .chain([&[][..]])
                .for_each(|piece| world.process_at_rank(0).send(piece));
            return Ok(Vec::new());
        }
        let of_rank = |rank| {
            let pieces =
                std::iter::repeat_with(|| world.process_at_rank(rank).receive_vec::<u8>().0);
            super::packing::unpacked(
                &pieces.take_while(|piece| !piece.is_empty()).collect::<Vec<_>>().concat(),
            )
        };
        (1..world.size()).map(of_rank).collect()
    }
}

#[cfg(not(feature = "mpi"))]
pub enum Ranks {}

#[cfg(not(feature = "mpi"))]
impl Ranks {
    /// Without `--replicas`, separate copies under a launcher may be just what the user wants.
    pub fn join(has_replicas: bool) -> Result<Option<Self>> {
        anyhow::ensure!(
            !has_replicas || launched().is_none(),
            "this build has no MPI, so every rank would do all the replicas; install it with `--features mpi`, or use --shard"
        );
        Ok(None)
    }

    pub fn shard(&self) -> Shard {
        match *self {}
    }

    pub fn gather<T: Serialize + DeserializeOwned>(&self, _own: &T) -> Result<Vec<T>> {
        match *self {}
    }
}
