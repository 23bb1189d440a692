//! `rngprobe compare`.

use anyhow::Result;

use super::options::Options;
use super::session::test_each;
use super::status::Status;
use crate::report::terminal;
use crate::simd::Kernels;

#[derive(clap::Args)]
pub struct Args {
    /// Generators, plugins, files, and at most one - for standard input
    #[arg(required = true, value_name = "SOURCE")]
    sources: Vec<String>,

    #[command(flatten)]
    options: Options,
}

/// A comparison is expected to meet bad generators, so a failure alone leaves the status 0.
pub fn execute(args: &Args, kernels: Kernels) -> Result<Status> {
    test_each(&args.sources, &args.options, kernels, None, terminal::comparison)
}
