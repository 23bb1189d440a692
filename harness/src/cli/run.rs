//! `rngprobe run`.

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
    /// Where the numbers come from: a generator, a plugin, a program, a file or - (standard input)
    source: String,

    #[command(flatten)]
    options: Options,

    #[command(flatten)]
    cluster: ClusterArgs,
}

pub fn execute(args: &Args, kernels: Kernels) -> Result<Status> {
    let ranks = args.cluster.join_ranks()?;
    let plan = args.options.plan(&presets::STANDARD, kernels)?;
    let work = Work::Run(TestList::of(&plan, !args.options.choice.tests.is_empty()));
    let job = Job::new(work, std::slice::from_ref(&args.source), plan.seed, args.cluster.replicas);
    Session::for_job(&job, &args.options.common)?.run_job(
        job,
        &args.cluster,
        ranks,
        Start::Afresh,
        kernels,
    )
}
