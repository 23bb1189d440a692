//! `rngprobe report`.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use rngprobe_base::os::simd::Kernels;
use rngprobe_core::jobs::checkpoint;
use rngprobe_core::results::{Report, Verdict, json};
use rngprobe_core::studies;

use super::common::forms::{Drawings, Forms, HEADING};
use super::common::output::{print, print_source_errors};
use super::common::status::Status;

#[derive(clap::Args)]
pub struct Args {
    /// Files that --json or --checkpoint wrote, or - for standard input. Several are shown side by side
    #[arg(required_unless_present = "schema", value_name = "FILE")]
    files: Vec<PathBuf>,

    /// Print the JSON Schema of such files instead
    #[arg(long, exclusive = true)]
    schema: bool,

    /// Exit with status 1 if any verdict is suspect, structure, fail or error
    #[arg(long)]
    strict: bool,

    #[command(flatten, next_help_heading = HEADING)]
    drawings: Drawings,
}

fn read(path: &Path, kernels: Kernels) -> Result<Report> {
    if path == Path::new("-") {
        return json::read(io::stdin().lock()).context("-");
    }
    if checkpoint::is_one(path) {
        return studies::report_so_far(checkpoint::read(path)?, kernels);
    }
    let file = File::open(path).context("cannot open the file");
    file.and_then(json::read).with_context(|| path.display().to_string())
}

pub fn execute(args: &Args, kernels: Kernels) -> Result<Status> {
    if args.schema {
        return print(json::SCHEMA).map(|()| Status::Clean);
    }
    let paths: Vec<&Path> = args.files.iter().map(PathBuf::as_path).collect();
    let writer = Forms { json: None, drawings: args.drawings.clone() }.check(&paths)?;
    let reports = paths.iter().map(|path| read(path, kernels)).collect::<Result<Vec<_>>>()?;
    writer.write(&reports)?;
    reports.iter().for_each(print_source_errors);
    let objects =
        reports.iter().flat_map(|report| &report.runs).any(|run| run.verdict > Verdict::Pass);
    Ok(if args.strict && objects { Status::Failed } else { Status::Clean })
}
