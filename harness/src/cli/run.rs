//! `rngprobe run`.

use anyhow::Result;

use super::common::cluster::ClusterArgs;
use super::common::options::Options;
use super::common::peers::Peers;
use crate::{Request, Status};

#[derive(clap::Args)]
pub(super) struct Args {
    /// Where the numbers come from: a generator, a plugin, a program, a file or - (standard input)
    source: String,

    #[command(flatten)]
    options: Options,

    #[command(flatten)]
    peers: Peers,

    #[command(flatten)]
    cluster: ClusterArgs,
}

pub(super) fn execute(args: Args, line: &str) -> Result<Status> {
    let request = Request::run(args.source).as_command(line);
    args.options.perform(args.cluster.apply(args.peers.apply(request)))
}
