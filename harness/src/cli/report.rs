//! `rngprobe report`.

use std::path::PathBuf;

use anyhow::Result;

use super::common::forms::{Drawings, Forms, HEADING};
use super::common::options::Failing;
use crate::tools::{REPORT_SCHEMA, print};
use crate::{Request, Status};

#[derive(clap::Args)]
pub(super) struct Args {
    /// Files that --json or --checkpoint wrote, or - for standard input. Several are shown side by side
    #[arg(required_unless_present = "schema", value_name = "FILE")]
    files: Vec<PathBuf>,

    /// Print the JSON Schema of such files instead
    #[arg(long, exclusive = true)]
    schema: bool,

    /// Print a paragraph for a paper instead, in LaTeX, with its references in BibTeX
    #[arg(long, conflicts_with_all = ["html", "figures", "csv", "markdown", "table", "all"])]
    methods: bool,

    #[command(flatten)]
    failing: Failing,

    #[command(flatten, next_help_heading = HEADING)]
    drawings: Drawings,
}

pub(super) fn execute(args: Args) -> Result<Status> {
    if args.schema {
        print(REPORT_SCHEMA)?;
        return Ok(Status::Clean);
    }
    let request = args.failing.apply(Request::report(args.files));
    if args.methods {
        let report = request.perform()?;
        print(&report.methods())?;
        return Ok(report.status());
    }
    Forms { json: None, drawings: args.drawings }.perform(request)
}
