//! `rngprobe run`.

use anyhow::Result;

use super::conduct::{Spread, Start, conduct};
use super::job::{Job, Tests, Work};
use super::options::Options;
use super::status::Status;
use crate::battery::presets;
use crate::simd::Kernels;

#[derive(clap::Args)]
pub struct Args {
    /// A generator, a plugin, a file, or - for standard input
    source: String,

    #[command(flatten)]
    options: Options,

    #[command(flatten)]
    spread: Spread,
}

pub fn execute(args: &Args, kernels: Kernels) -> Result<Status> {
    let ranks = args.spread.ranks()?;
    let plan = args.options.plan(&presets::STANDARD, kernels)?;
    let job = Job::new(
        Work::Run(Tests::of(&plan, !args.options.choice.tests.is_empty())),
        std::slice::from_ref(&args.source),
        plan.seed,
    );
    conduct(job, &args.options.common, &args.spread, ranks, Start::Afresh, kernels)
}
