//! `rngprobe run`.

use anyhow::Result;

use super::conduct::{ClusterArgs, Start, conduct};
use super::options::Options;
use super::status::Status;
use crate::battery::presets;
use crate::jobs::{Job, Tests, Work};
use crate::os::simd::Kernels;

#[derive(clap::Args)]
pub struct Args {
    /// A generator, a plugin, a file, or - for standard input
    source: String,

    #[command(flatten)]
    options: Options,

    #[command(flatten)]
    cluster: ClusterArgs,
}

pub fn execute(args: &Args, kernels: Kernels) -> Result<Status> {
    let ranks = args.cluster.ranks()?;
    let plan = args.options.plan(&presets::STANDARD, kernels)?;
    let job = Job::new(
        Work::Run(Tests::of(&plan, !args.options.choice.tests.is_empty())),
        std::slice::from_ref(&args.source),
        plan.seed,
    );
    conduct(job, &args.options.common, &args.cluster, ranks, Start::Afresh, kernels)
}
