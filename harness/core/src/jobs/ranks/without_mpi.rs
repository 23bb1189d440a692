//! In a build without MPI there are never any ranks.

use anyhow::{Result, ensure};

use super::launcher::launched;
use crate::jobs::shard::Shard;

/// There is no value of this type, so the methods that take one can never be called.
pub enum Ranks {}

impl Ranks {
    /// Refuses replicas under an MPI launcher. Without `--replicas`, separate copies may be just
    /// what the user wants.
    pub fn join(has_replicas: bool) -> Result<Option<Self>> {
        ensure!(
            !has_replicas || launched().is_none(),
            "this build has no MPI, so every rank would do all the replicas; install it with `--features mpi`, or use --shard"
        );
        Ok(None)
    }

    pub fn leave(self) {}

    pub fn own() -> Option<i32> {
        None
    }

    pub fn abort(_status: i32) {}

    pub fn shard(&self) -> Shard {
        match *self {}
    }

    pub fn broadcast<T>(&self, _own: &T) -> Result<T> {
        match *self {}
    }

    pub fn wait_for_all(&self, _error: Option<String>) -> Result<()> {
        match *self {}
    }

    pub fn gather<T>(&self, _own: &T) -> Result<Vec<T>> {
        match *self {}
    }
}
