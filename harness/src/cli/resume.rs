//! `rngprobe resume`.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::Result;

use super::common::forms::Forms;
use super::common::options::{Failing, Threads, duration};
use crate::{Request, Status};

#[derive(clap::Args)]
pub(super) struct Args {
    /// A file that --checkpoint wrote. The run continues to save itself there
    file: PathBuf,

    /// The file or pipe now gives new numbers, and does not start again from its first
    #[arg(long)]
    fresh_input: bool,

    /// Stop again after this long [default: as before]
    #[arg(long, value_name = "DURATION", value_parser = duration)]
    time: Option<Duration>,

    #[command(flatten)]
    threads: Threads,

    #[command(flatten)]
    failing: Failing,

    // Any that is not given goes where it went before.
    #[command(flatten)]
    forms: Forms,
}

pub(super) fn execute(args: Args, line: &str) -> Result<Status> {
    let mut request = Request::resume(args.file).fresh_input(args.fresh_input).as_command(line);
    if let Some(time) = args.time {
        request = request.time(time);
    }
    args.forms.perform(args.failing.apply(args.threads.apply(request)))
}
