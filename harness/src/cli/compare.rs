//! `rngprobe compare`.

use anyhow::Result;

use super::common::cluster::ClusterArgs;
use super::common::options::Options;
use crate::{Request, Status};

#[derive(clap::Args)]
pub(super) struct Args {
    /// The sources to compare; see below. Only one of them can be - (standard input)
    #[arg(required = true, value_name = "SOURCE")]
    sources: Vec<String>,

    #[command(flatten)]
    options: Options,

    #[command(flatten)]
    cluster: ClusterArgs,
}

pub(super) fn execute(args: Args, line: &str) -> Result<Status> {
    let request = Request::compare(args.sources).as_command(line);
    args.options.perform(args.cluster.apply(request))
}
