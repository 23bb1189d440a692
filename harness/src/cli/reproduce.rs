//! `rngprobe reproduce`.

use anyhow::Result;
use rngprobe_base::os::simd::Kernels;
use rngprobe_core::jobs::{Job, Start, Work};
use rngprobe_core::studies::papers;

use super::common::cluster::ClusterArgs;
use super::common::options::Common;
use super::common::session::Session;
use super::common::status::Status;

#[derive(clap::Args)]
pub struct Args {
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

pub fn execute(args: &Args, kernels: Kernels) -> Result<Status> {
    let ranks = args.cluster.join_ranks()?;
    let work =
        Work::Reproduce { paper: papers::find(&args.name)?.name.to_owned(), full: args.full };
    let job = Job::new(work, &args.sources, args.common.opening.seed, args.cluster.replicas);
    Session::for_job(&job, &args.common)?.run_job(job, &args.cluster, ranks, Start::Afresh, kernels)
}
