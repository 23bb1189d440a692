//! The flags for long runs and clusters.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result, ensure};

use super::options::{count_from, duration};
use crate::Request;

#[derive(clap::Args)]
#[command(next_help_heading = "Long runs and clusters")]
pub(crate) struct ClusterArgs {
    /// Save the run in this file from time to time, so that `rngprobe resume` can continue it
    #[arg(long, value_name = "FILE")]
    checkpoint: Option<PathBuf>,

    /// The time between saves [default: short at first, and a minute later on]
    #[arg(long, value_name = "DURATION", requires = "checkpoint", value_parser = duration)]
    checkpoint_every: Option<Duration>,

    /// Split the run over this many copies of the generator, each with its own seed, and judge them together
    #[arg(long, value_name = "R", value_parser = count_from(1, Request::MOST_REPLICAS))]
    replicas: Option<u64>,

    /// Be job I of N in a job array. The --json file gets a partial result, for `rngprobe merge`
    #[arg(long, value_name = "I/N", requires = "json", value_parser = shard)]
    shard: Option<Shard>,
}

/// The value of `--shard`.
#[derive(Clone, Copy)]
struct Shard {
    index: u64,
    count: u64,
}

impl ClusterArgs {
    pub(crate) fn apply(self, mut request: Request) -> Request {
        if let Some(path) = self.checkpoint {
            request = request.checkpoint(path);
        }
        if let Some(interval) = self.checkpoint_every {
            request = request.checkpoint_every(interval);
        }
        if let Some(replicas) = self.replicas {
            request = request.replicas(replicas);
        }
        if let Some(Shard { index, count }) = self.shard {
            request = request.shard(index, count);
        }
        request
    }
}

fn shard(text: &str) -> Result<Shard> {
    let (index, count) = text
        .split_once('/')
        .context("write it as I/N, such as 2/8 for the second of eight jobs")?;
    let parse = count_from(0, Request::MOST_REPLICAS);
    let shard = Shard { index: parse(index)?, count: parse(count)? };
    ensure!((1..=shard.count).contains(&shard.index), "in I/N, I runs from 1 to N");
    Ok(shard)
}
