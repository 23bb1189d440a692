//! `rngprobe merge`.

use std::path::PathBuf;

use anyhow::Result;

use super::common::forms::Forms;
use super::common::options::Failing;
use crate::{Request, Status};

#[derive(clap::Args)]
pub(super) struct Args {
    /// The --json files of all the shards, in any order
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,

    #[command(flatten)]
    failing: Failing,

    #[command(flatten)]
    forms: Forms,
}

pub(super) fn execute(args: Args, line: &str) -> Result<Status> {
    args.forms.perform(args.failing.apply(Request::merge(args.files)).as_command(line))
}
