//! `rngprobe run`.

use anyhow::Result;

use super::options::Options;
use super::session::test_each;
use super::status::Status;
use crate::report::{Verdict, terminal};
use crate::simd::Kernels;

#[derive(clap::Args)]
pub struct Args {
    /// A generator, a plugin, a file, or - for standard input
    source: String,

    #[command(flatten)]
    options: Options,
}

pub fn execute(args: &Args, kernels: Kernels) -> Result<Status> {
    // Whoever names a test wants its measurements, not just its verdict.
    let in_full = !args.options.tests.is_empty();
    let sources = std::slice::from_ref(&args.source);
    test_each(sources, &args.options, kernels, Some(Verdict::Fail), |runs| {
        runs.iter().map(|run| terminal::run(run, in_full)).collect()
    })
}
