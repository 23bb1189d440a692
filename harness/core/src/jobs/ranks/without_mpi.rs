//! In a build without MPI there are never any ranks.

use anyhow::{Result, ensure};

use super::launcher::launched;
use crate::jobs::shard::Shard;

/// There is no value of this type, so the methods that take one can never be called.
pub(crate) enum Ranks {}

impl Ranks {
    /// Refuses replicas under an MPI launcher. Without `--replicas`, separate copies may be just
    /// what the user wants.
    pub(crate) fn join(has_replicas: bool) -> Result<Option<Self>> {
        ensure!(
            !has_replicas || launched().is_none(),
            "this build has no MPI, so every rank would do all the replicas; install it with `--features mpi`, or use --shard"
        );
        Ok(None)
    }

    pub(crate) fn leave(self) {}

    pub(crate) fn own() -> Option<i32> {
        None
    }

    pub(crate) fn abort(_status: i32) {}

    pub(crate) fn shard(&self) -> Shard {
        match *self {}
    }

    pub(crate) fn broadcast<T>(&self, _own: &T) -> Result<T> {
        match *self {}
    }

    pub(crate) fn wait_for_all(&self, _error: Option<String>) -> Result<()> {
        match *self {}
    }

    pub(crate) fn gather<T>(&self, _own: &T) -> Result<Vec<T>> {
        match *self {}
    }
}
