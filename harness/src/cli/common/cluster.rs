//! The flags for long runs and clusters.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use rngprobe_core::jobs::{MOST_REPLICAS, Ranks, Shard};

use super::options::{count_from, duration};

#[derive(clap::Args, Default)]
#[command(next_help_heading = "Long runs and clusters")]
pub struct ClusterArgs {
    /// Save the run in this file from time to time, so that `rngprobe resume` can continue it
    #[arg(long, value_name = "FILE")]
    pub checkpoint: Option<PathBuf>,

    /// The time between saves [default: short at first, and a minute later on]
    #[arg(long, value_name = "DURATION", requires = "checkpoint", value_parser = duration)]
    pub checkpoint_every: Option<Duration>,

    /// Split the run over this many copies of the generator, each with its own seed, and judge them together
    #[arg(long, value_name = "R", value_parser = count_from(1, MOST_REPLICAS))]
    pub replicas: Option<u64>,

    /// Be job I of N in a job array. The --json file gets a partial result, for `rngprobe merge`
    #[arg(long, value_name = "I/N", requires = "json", value_parser = shard)]
    pub shard: Option<Shard>,
}

impl ClusterArgs {
    /// Call this first, so that any error can end the whole MPI job.
    pub fn join_ranks(&self) -> Result<Option<Ranks>> {
        if self.shard.is_some() { Ok(None) } else { Ranks::join(self.replicas.is_some()) }
    }
}

pub fn shard(text: &str) -> Result<Shard> {
    let (index, count) = text
        .split_once('/')
        .context("write it as I/N, such as 2/8 for the second of eight jobs")?;
    let [index, count] = [index, count].map(count_from(0, MOST_REPLICAS));
    let shard = Shard { index: index?, count: count? };
    ensure!((1..=shard.count).contains(&shard.index), "in I/N, I runs from 1 to N");
    Ok(shard)
}
