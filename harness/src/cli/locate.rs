//! `rngprobe locate`.

use std::time::Duration;

use anyhow::Result;

use super::options::{Common, count_from, duration};
use super::session::Session;
use super::status::Status;
use crate::os::simd::Kernels;
use crate::results::{Layout, Report};
use crate::studies::locate::Search;

const SURVEY: u64 = 1 << 31;

#[derive(clap::Args)]
pub struct Args {
    /// A generator, a plugin, a file, or - for standard input
    source: String,

    /// How far to survey before calling the source clean [default: 2^31]
    #[arg(long, value_name = "N", value_parser = count_from(1, u64::MAX))]
    numbers: Option<u64>,

    /// The most time for the whole search; half of it may go to the survey
    #[arg(long, value_name = "DURATION", default_value = "55s", value_parser = duration)]
    time: Duration,

    #[command(flatten)]
    common: Common,
}

pub fn execute(args: &Args, kernels: Kernels) -> Result<Status> {
    let session =
        Session::start(std::slice::from_ref(&args.source), &args.common, Some(args.time))?;
    let source = &session.sources[0];
    let (seed, numbers, time) =
        (args.common.opening.seed, args.numbers.unwrap_or(SURVEY), args.time);
    let run = session.attempt(source, seed, Some(time), |on_progress| {
        Search { source, seed, numbers, time, kernels, on_progress }.run()
    });
    let status = session.status(&run, None, args.numbers.is_some());
    session.finish(Report::new(Layout::Location, vec![run]))?;
    Ok(status)
}
