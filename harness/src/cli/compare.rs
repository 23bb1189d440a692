//! `rngprobe compare`.

use std::time::Duration;

use anyhow::Result;

use super::common::cluster::ClusterArgs;
use super::common::options::{Options, count_from, duration};
use super::common::peers::Peers;
use super::common::sweep::Sweeps;
use crate::{Request, Status};

#[derive(clap::Args)]
pub(super) struct Args {
    /// The sources to compare; see below. Only one of them can be - (standard input)
    #[arg(required = true, value_name = "SOURCE")]
    sources: Vec<String>,

    #[command(flatten)]
    sweeps: Sweeps,

    /// Test each source with this many seeds, and rank it by its median score
    #[arg(long, value_name = "K", value_parser = count_from(1, 1000))]
    repeat: Option<u64>,

    /// Race the sources for this time in all, such as 3m: those that fail drop out, and the rest go on
    #[arg(long, value_name = "DURATION", value_parser = duration, conflicts_with = "time")]
    budget: Option<Duration>,

    #[command(flatten)]
    options: Options,

    #[command(flatten)]
    peers: Peers,

    #[command(flatten)]
    cluster: ClusterArgs,
}

pub(super) fn execute(args: Args, line: &str) -> Result<Status> {
    let mut request = args.sweeps.apply(Request::compare(args.sources).as_command(line));
    if let Some(seeds) = args.repeat {
        request = request.repeat(seeds);
    }
    if let Some(time) = args.budget {
        request = request.budget(time);
    }
    args.options.perform(args.cluster.apply(args.peers.apply(request)))
}
