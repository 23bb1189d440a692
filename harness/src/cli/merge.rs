//! `rngprobe merge`.

use std::path::PathBuf;

use anyhow::Result;
use rngprobe_base::os::simd::Kernels;
use rngprobe_core::jobs::{Start, partial};
use rngprobe_sources::TIMEOUT;

use super::common::cluster::ClusterArgs;
use super::common::forms::Forms;
use super::common::options::{Common, Opening, Threads};
use super::common::session::Session;
use super::common::status::Status;

#[derive(clap::Args)]
pub struct Args {
    /// The --json files of all the shards, in any order
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,

    /// Exit with status 1 if any verdict is suspect, structure or fail
    #[arg(long)]
    strict: bool,

    #[command(flatten)]
    forms: Forms,
}

pub fn execute(args: &Args, kernels: Kernels) -> Result<Status> {
    args.forms.check(&args.files.iter().map(PathBuf::as_path).collect::<Vec<_>>())?;
    let (job, entries) = partial::join(&args.files)?;
    let common = Common {
        opening: Opening { seed: job.seed, timeout: TIMEOUT },
        threads: Threads::default(),
        strict: args.strict,
        forms: args.forms.clone(),
    };
    Session::of_record(&job.sources, &common)?.run_job(
        job,
        &ClusterArgs::default(),
        None,
        Start::Merging(entries),
        kernels,
    )
}
