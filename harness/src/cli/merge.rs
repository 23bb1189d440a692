//! `rngprobe merge`.

use std::path::PathBuf;

use anyhow::Result;

use super::common::forms::Forms;
use crate::{Request, Status};

#[derive(clap::Args)]
pub(super) struct Args {
    /// The --json files of all the shards, in any order
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,

    /// Exit with status 1 if any verdict is suspect, structure or fail
    #[arg(long)]
    strict: bool,

    #[command(flatten)]
    forms: Forms,
}

pub(super) fn execute(args: Args, line: &str) -> Result<Status> {
    args.forms.perform(Request::merge(args.files).strict(args.strict).as_command(line))
}
