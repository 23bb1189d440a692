//! `rngprobe compare`.

use anyhow::Result;

use super::conduct::{ClusterArgs, Start, conduct};
use super::options::Options;
use super::status::Status;
use crate::battery::presets;
use crate::jobs::{Job, Tests, Work};
use crate::os::simd::Kernels;

#[derive(clap::Args)]
pub struct Args {
    /// Generators, plugins, files, and at most one - for standard input
    #[arg(required = true, value_name = "SOURCE")]
    sources: Vec<String>,

    #[command(flatten)]
    options: Options,

    #[command(flatten)]
    cluster: ClusterArgs,
}

pub fn execute(args: &Args, kernels: Kernels) -> Result<Status> {
    let ranks = args.cluster.ranks()?;
    let plan = args.options.plan(&presets::STANDARD, kernels)?;
    let job = Job::new(Work::Compare(Tests::of(&plan, false)), &args.sources, plan.seed);
    conduct(job, &args.options.common, &args.cluster, ranks, Start::Afresh, kernels)
}
