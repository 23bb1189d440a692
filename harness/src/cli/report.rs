//! `rngprobe report`.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::common::forms::{Drawings, Forms, HEADING};
use super::common::output::{print, print_source_errors};
use super::common::status::Status;
use crate::results::{Report, Verdict, json};

#[derive(clap::Args)]
pub struct Args {
    /// What --json wrote, or - for standard input; several stand side by side
    #[arg(required_unless_present = "schema", value_name = "FILE")]
    files: Vec<PathBuf>,

    /// Print the JSON Schema of such files instead
    #[arg(long, exclusive = true)]
    schema: bool,

    /// Give exit status 1 for any verdict of suspect, structure, fail or error
    #[arg(long)]
    strict: bool,

    #[command(flatten, next_help_heading = HEADING)]
    drawings: Drawings,
}

fn read(path: &Path) -> Result<Report> {
    if path == Path::new("-") {
        return json::read(io::stdin().lock());
    }
    json::read(File::open(path).context("cannot open the file")?)
}

pub fn execute(args: &Args) -> Result<Status> {
    if args.schema {
        return print(json::SCHEMA).map(|()| Status::Clean);
    }
    let paths: Vec<&Path> = args.files.iter().map(PathBuf::as_path).collect();
    let writer = Forms { json: None, drawings: args.drawings.clone() }.check(&paths)?;
    let read = |path: &&Path| read(path).with_context(|| path.display().to_string());
    let reports = paths.iter().map(read).collect::<Result<Vec<_>>>()?;
    writer.write(&reports)?;
    reports.iter().for_each(print_source_errors);
    let objects =
        reports.iter().flat_map(|report| &report.runs).any(|run| run.verdict > Verdict::Pass);
    Ok(if args.strict && objects { Status::Failed } else { Status::Clean })
}
