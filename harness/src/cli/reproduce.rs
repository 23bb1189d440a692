//! `rngprobe reproduce`.

use anyhow::Result;

use super::common::cluster::ClusterArgs;
use super::common::options::Common;
use crate::{Request, Status};

#[derive(clap::Args)]
pub(super) struct Args {
    /// filk-1985, vattulainen-1994, shchur-1997, gammel-1997 or vattulainen-1999
    name: String,

    /// Your own sources. Each goes through the same experiments, and is compared with a perfect generator
    #[arg(value_name = "SOURCE")]
    sources: Vec<String>,

    /// Use as many samples as the paper did. This can take hours, so the time is estimated first
    #[arg(long)]
    full: bool,

    #[command(flatten)]
    common: Common,

    #[command(flatten)]
    cluster: ClusterArgs,
}

pub(super) fn execute(args: Args, line: &str) -> Result<Status> {
    let request = Request::reproduce(&args.name, args.sources).full(args.full).as_command(line);
    args.common.perform(args.cluster.apply(request))
}
