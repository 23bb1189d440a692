//! The flags that choose the forms in which a report is written.

use std::path::PathBuf;

use anyhow::Result;

use super::terminal;
use crate::{ReportFiles, Request, Status};

pub(crate) const HEADING: &str =
    "Reports (a FILE of - is standard output, which then gets nothing else)";

/// The flags of every command that draws a report.
#[derive(clap::Args)]
pub(crate) struct Drawings {
    /// Write the report as one page with plots, which works offline
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,

    /// Write each plot of that page into this folder, as an SVG file for a paper or a lecture
    #[arg(long, value_name = "DIR")]
    figures: Option<PathBuf>,

    /// Write all measured values as CSV, one in each row, for gnuplot or pandas
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,

    /// Write the findings and tables as Markdown
    #[arg(long, value_name = "FILE")]
    markdown: Option<PathBuf>,

    /// Write a row of CSV for each source, the best first, with its score
    #[arg(long, value_name = "FILE")]
    table: Option<PathBuf>,

    /// Print a row for every test, and not only for those that did not pass
    #[arg(long)]
    all: bool,
}

/// The flags of every command that makes a new report.
#[derive(clap::Args)]
#[command(next_help_heading = HEADING)]
pub(crate) struct Forms {
    /// Write the report as JSON, for scripts and for `rngprobe report`
    #[arg(long, value_name = "FILE")]
    pub json: Option<PathBuf>,

    #[command(flatten)]
    pub drawings: Drawings,
}

impl Forms {
    /// Performs the request, and writes its report in these forms.
    pub(crate) fn perform(self, request: Request) -> Result<Status> {
        let Drawings { html, figures, csv, markdown, table, all } = self.drawings;
        let mut files = ReportFiles::default();
        files.json = self.json;
        files.html = html;
        files.figures = figures;
        files.csv = csv;
        files.markdown = markdown;
        files.table = table;
        terminal::perform(request.files(files), all)
    }
}
