//! `rngprobe calibrate`.

use std::path::PathBuf;

use anyhow::Result;
use rngprobe_base::os::interrupt;
use rngprobe_base::os::simd::Kernels;
use rngprobe_battery::presets;
use rngprobe_core::engine::Plan;
use rngprobe_core::report::calibration::text;
use rngprobe_core::studies::calibration::calibrate;
use rngprobe_sources::ResolvedSource;

use super::common::options::{Choice, Threads, count_from};
use super::common::output::print;
use super::common::progress::Bar;
use super::common::status::Status;

#[derive(clap::Args)]
pub struct Args {
    /// A source that is known to be good: a built-in generator, or a program with {seed} in its line
    #[arg(default_value = "chacha20")]
    source: String,

    /// How many seeds to try
    #[arg(long, value_name = "N", default_value = "100", value_parser = count_from(1, 1_000_000))]
    runs: u64,

    /// The first seed
    #[arg(long, value_name = "S", default_value = "1", value_parser = count_from(0, u64::MAX >> 1))]
    seed: u64,

    /// Save each run's p-values in this file. Runs that it has already are not repeated
    #[arg(long, value_name = "FILE")]
    record: Option<PathBuf>,

    #[command(flatten)]
    choice: Choice,

    #[command(flatten)]
    threads: Threads,
}

pub fn execute(args: &Args, kernels: Kernels) -> Result<Status> {
    let plan = Plan { fail_fast: false, ..args.choice.plan(&presets::QUICK, None, kernels)? };
    let source = ResolvedSource::resolve(&args.source)?;
    let first = source.seed_or(args.seed).min(u64::MAX - args.runs);
    let seeds = first..first + args.runs;
    interrupt::listen()?;
    let (bar, record) = (Bar::new(&source.label, None), args.record.as_deref());
    let found = calibrate(&source, &plan, seeds, record, args.threads.count(), &move |progress| {
        bar.show(progress)
    })?;
    if found.statistics.is_empty() {
        print("No test had the numbers that it needs.\n")?;
        return Ok(Status::TooShort);
    }
    print(&text(&found))?;
    Ok(match found.holds() {
        false => Status::Failed,
        true if found.runs < args.runs => Status::TooShort,
        true => Status::Clean,
    })
}
