//! `rngprobe man`.

use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::Command;

use crate::Status;

#[derive(clap::Args)]
pub(super) struct Args {
    /// The folder for the pages, which is made if it is not there
    #[arg(value_name = "DIR")]
    folder: PathBuf,
}

pub(super) fn execute(Args { folder }: Args, all: Command) -> Result<Status> {
    fs::create_dir_all(&folder)
        .and_then(|()| clap_mangen::generate_to(all, &folder))
        .with_context(|| format!("cannot write into the folder {}", folder.display()))?;
    Ok(Status::Clean)
}
