//! `rngprobe plot`.

use std::time::Duration;

use anyhow::Result;

use super::common::options::{Common, duration};
use crate::{Request, Status};

#[derive(clap::Args)]
pub(super) struct Args {
    /// Where the numbers come from: a generator, a plugin, a program, a file or - (standard input)
    source: String,

    /// The time limit for the search for a rule, which chooses how to look at the numbers [default: 20s]
    #[arg(long, value_name = "DURATION", value_parser = duration)]
    time: Option<Duration>,

    #[command(flatten)]
    common: Common,
}

pub(super) fn execute(args: Args, line: &str) -> Result<Status> {
    let mut request = Request::plot(args.source).as_command(line);
    if let Some(time) = args.time {
        request = request.time(time);
    }
    args.common.perform(request)
}
