//! `rngprobe compare`.

use anyhow::Result;
use rngprobe_base::os::simd::Kernels;
use rngprobe_battery::presets;
use rngprobe_core::jobs::{Job, Start, TestList, Work};

use super::common::cluster::ClusterArgs;
use super::common::options::Options;
use super::common::session::Session;
use super::common::status::Status;

#[derive(clap::Args)]
pub struct Args {
    /// The sources to compare; see below. Only one of them can be - (standard input)
    #[arg(required = true, value_name = "SOURCE")]
    sources: Vec<String>,

    #[command(flatten)]
    options: Options,

    #[command(flatten)]
    cluster: ClusterArgs,
}

pub fn execute(args: &Args, kernels: Kernels) -> Result<Status> {
    let ranks = args.cluster.join_ranks()?;
    let plan = args.options.plan(&presets::STANDARD, kernels)?;
    let work = Work::Compare(TestList::of(&plan, false));
    let job = Job::new(work, &args.sources, plan.seed, args.cluster.replicas);
    Session::for_job(&job, &args.options.common)?.run_job(
        job,
        &args.cluster,
        ranks,
        Start::Afresh,
        kernels,
    )
}
