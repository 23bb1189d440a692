//! `rngprobe calibrate`.

use std::path::PathBuf;

use anyhow::Result;

use super::common::options::{Choice, Threads, count_from};
use super::common::terminal::Terminal;
use crate::tools::print;
use crate::{Request, Status};

#[derive(clap::Args)]
pub(super) struct Args {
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

pub(super) fn execute(args: Args, line: &str) -> Result<Status> {
    let request = Request::run(args.source).seed(args.seed).as_command(line);
    let request = args.threads.apply(args.choice.apply(request));
    let calibration = request.calibrate(args.runs, args.record.as_deref(), &Terminal::default())?;
    print(&calibration.to_string())?;
    Ok(calibration.status())
}
