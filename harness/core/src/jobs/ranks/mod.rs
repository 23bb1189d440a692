//! The ranks of an MPI job. Each takes a shard of the replicas, and sends rank 0 what it found.

mod launcher;
#[cfg(feature = "mpi")]
mod with_mpi;
#[cfg(not(feature = "mpi"))]
mod without_mpi;

pub(crate) use self::launcher::sign_of_copies;
#[cfg(feature = "mpi")]
pub(crate) use self::with_mpi::Ranks;
#[cfg(not(feature = "mpi"))]
pub(crate) use self::without_mpi::Ranks;
