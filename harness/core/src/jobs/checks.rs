//! What must hold of a job before any work is done.

use anyhow::{Result, bail, ensure};
use rngprobe_sources::ResolvedSource;

use super::job::Job;
use super::ranks::Ranks;
use super::shard::Shard;
use crate::engine::Plan;

/// `plan` is None for a paper, whose experiments have their own lengths.
pub fn check_replicas(
    replicas: u64,
    shard: Shard,
    sources: &[ResolvedSource],
    plan: Option<&Plan>,
) -> Result<()> {
    ensure!(
        shard.count <= replicas,
        "{} shards or ranks need at least as many --replicas",
        shard.count
    );
    if let Some(plan) = plan {
        ensure!(
            !plan.is_endless(),
            "a run with replicas must have an end; give --numbers or --time"
        );
        for test in &plan.tests {
            let least = (test.definition().least_numbers)(replicas);
            let length = plan.numbers.or(test.length);
            ensure!(
                replicas == 1 || length.is_none_or(|numbers| numbers >= least),
                "{replicas} replicas need --numbers {least} or more, because shorter replicas would bias {}",
                test.name()
            );
        }
    }
    match sources.iter().find(|source| !source.takes("{seed}")) {
        Some(source) => bail!(
            "{}: replicas need a source that takes a seed; a program needs {{seed}} in its line",
            source.spec
        ),
        None => Ok(()),
    }
}

pub fn check_same_on_all_ranks(job: &Job, ranks: &Ranks) -> Result<()> {
    let version = env!("CARGO_PKG_VERSION");
    let (first_version, first) = ranks.broadcast(&(version.to_owned(), job.clone()))?;
    match (first_version != version).then_some("versions of rngprobe").or(job.difference(&first)) {
        Some(what) => {
            bail!("this rank and rank 0 have different {what}; every rank needs the same")
        }
        None => Ok(()),
    }
}
