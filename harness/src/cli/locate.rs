//! `rngprobe locate`.

use std::time::Duration;

use anyhow::Result;
use rngprobe_base::os::simd::Kernels;
use rngprobe_core::studies::locate::Search;

use super::common::options::{Common, count_from, duration};
use super::common::session::Session;
use super::common::status::Status;

const SURVEY: u64 = 1 << 31;

#[derive(clap::Args)]
pub struct Args {
    /// Where the numbers come from: a generator, a plugin, a program, a file or - (standard input)
    source: String,

    /// Stop if no correlation has shown within this many numbers [default: 2^31]
    #[arg(long, value_name = "N", value_parser = count_from(1, u64::MAX))]
    numbers: Option<u64>,

    /// The time limit for the whole search
    #[arg(long, value_name = "DURATION", default_value = "55s", value_parser = duration)]
    time: Duration,

    #[command(flatten)]
    common: Common,
}

pub fn execute(args: &Args, kernels: Kernels) -> Result<Status> {
    let session =
        Session::start(std::slice::from_ref(&args.source), &args.common, Some(args.time))?;
    let search = Search {
        source: &session.sources[0],
        seed: session.sources[0].seed_or(args.common.opening.seed),
        numbers: args.numbers.unwrap_or(SURVEY),
        time: args.time,
        kernels,
    };
    let report = search.run(args.common.threads.count(), &session);
    let status = Status::of_report(&report, None, args.common.strict, args.numbers.is_some());
    session.finish(report)?;
    Ok(status)
}
