//! `rngprobe check-plugin`.

use anyhow::Result;

use super::common::options::Opening;
use crate::Status;
use crate::tools::{check_plugin, print};

#[derive(clap::Args)]
pub(super) struct Args {
    /// The plugin, such as ./libmine.so:name=b,rounds=7. Without name=, all its generators are checked
    #[arg(value_name = "PATH")]
    plugin: String,

    #[command(flatten)]
    opening: Opening,
}

pub(super) fn execute(args: Args) -> Result<Status> {
    check_plugin(&args.plugin, args.opening.seed, args.opening.timeout, print)?;
    Ok(Status::Clean)
}
