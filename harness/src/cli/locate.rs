//! `rngprobe locate`.

use std::time::Duration;

use anyhow::Result;

use super::common::options::{Common, count_from, duration};
use crate::{Request, Status};

#[derive(clap::Args)]
pub(super) struct Args {
    /// Where the numbers come from: a generator, a plugin, a program, a file or - (standard input)
    source: String,

    /// Stop if no correlation has shown within this many numbers [default: 2^31]
    #[arg(long, value_name = "N", value_parser = count_from(1, u64::MAX))]
    numbers: Option<u64>,

    /// The time limit for the whole search [default: 55s]
    #[arg(long, value_name = "DURATION", value_parser = duration)]
    time: Option<Duration>,

    #[command(flatten)]
    common: Common,
}

pub(super) fn execute(args: Args, line: &str) -> Result<Status> {
    let mut request = Request::locate(args.source).as_command(line);
    if let Some(numbers) = args.numbers {
        request = request.numbers(numbers);
    }
    if let Some(time) = args.time {
        request = request.time(time);
    }
    args.common.perform(request)
}
