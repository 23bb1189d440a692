//! The forms in which a report can be written, and the flags that ask for them.

use std::path::{self, Path, PathBuf};

use anyhow::{Result, ensure};
use rngprobe_core::jobs::checkpoint::DrawingPaths;
use rngprobe_core::report::{csv, html, markdown, terminal};
use rngprobe_core::results::{Report, json};

use super::output::{Destination, print};

pub const HEADING: &str = "Reports (a FILE of - is standard output, which then gets nothing else)";

/// The flags of every command that draws a report.
#[derive(clap::Args, Clone, Default)]
pub struct Drawings {
    /// Write the report as one page with plots, which works offline
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,

    /// Write all measured values as CSV, one in each row, for gnuplot or pandas
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,

    /// Write the findings and tables as Markdown
    #[arg(long, value_name = "FILE")]
    markdown: Option<PathBuf>,

    /// Print a row for every test, and not only for those that did not pass
    #[arg(long)]
    all: bool,
}

impl From<DrawingPaths> for Drawings {
    fn from(DrawingPaths { html, csv, markdown }: DrawingPaths) -> Self {
        Self { html, csv, markdown, all: false }
    }
}

impl From<Drawings> for DrawingPaths {
    fn from(Drawings { html, csv, markdown, .. }: Drawings) -> Self {
        Self { html, csv, markdown }
    }
}

#[derive(clap::Args, Clone, Default)]
#[command(next_help_heading = HEADING)]
pub struct Forms {
    /// Write the report as JSON, for scripts and for `rngprobe report`
    #[arg(long, value_name = "FILE")]
    pub json: Option<PathBuf>,

    #[command(flatten)]
    pub drawings: Drawings,
}

#[derive(Clone, Copy, PartialEq)]
enum Form {
    Json,
    Html,
    Csv,
    Markdown,
}

impl Form {
    fn write(self, reports: &[Report], destination: &Destination) -> Result<()> {
        destination.write(|out| match self {
            Self::Json => reports.iter().try_for_each(|report| json::write(report, &mut *out)),
            Self::Html => out.write_all(html::page(reports).as_bytes()),
            Self::Csv => csv::write(reports, out),
            Self::Markdown => out.write_all(markdown::text(reports).as_bytes()),
        })
    }

    fn flag(self) -> &'static str {
        match self {
            Self::Json => "--json",
            Self::Html => "--html",
            Self::Csv => "--csv",
            Self::Markdown => "--markdown",
        }
    }
}

impl Forms {
    fn paths(&mut self) -> [(Form, &mut Option<PathBuf>); 4] {
        let Drawings { html, csv, markdown, .. } = &mut self.drawings;
        [
            (Form::Json, &mut self.json),
            (Form::Html, html),
            (Form::Csv, csv),
            (Form::Markdown, markdown),
        ]
    }

    /// With these paths meant from here, and `earlier` for any that is not given.
    pub fn or(mut self, mut earlier: Self) -> Result<Self> {
        for ((_, path), (_, earlier)) in self.paths().into_iter().zip(earlier.paths()) {
            *path = match path.take() {
                Some(path) if path == Path::new("-") => Some(path),
                Some(path) => Some(path::absolute(path)?),
                None => earlier.take(),
            };
        }
        Ok(self)
    }

    /// Finds out, before any work is done, that each can be written and is none of `inputs`.
    pub fn check(&self, inputs: &[&Path]) -> Result<Writer> {
        let mut writer = Writer { forms: Vec::new(), lists_all: self.drawings.all };
        for (form, path) in self.clone().paths() {
            let Some(path) = path else { continue };
            let destination = Destination::check(path, inputs.iter().copied())?;
            writer.ensure_apart(form.flag(), &destination)?;
            writer.forms.push((form, destination));
        }
        Ok(writer)
    }
}

pub struct Writer {
    forms: Vec<(Form, Destination)>,
    lists_all: bool,
}

impl Writer {
    pub fn is_empty(&self) -> bool {
        self.forms.is_empty()
    }

    /// `flag` names `destination` too.
    pub fn ensure_apart(&self, flag: &str, destination: &Destination) -> Result<()> {
        for (form, taken) in
            self.forms.iter().filter(|(_, taken)| !matches!(taken, Destination::Stream(_)))
        {
            ensure!(taken != destination, "{flag} and {} name the same file", form.flag());
        }
        Ok(())
    }

    /// Replaces each form that goes to a file, so that a run that is killed leaves what it had found.
    pub fn save_draft(&self, report: &Report) {
        for (form, file) in self.forms.iter().filter(|(_, to)| matches!(to, Destination::File(_))) {
            // A cause that lasts is reported by the final save.
            let _ = form.write(std::slice::from_ref(report), file);
        }
    }

    /// Writes every form, even after one has failed, and the text unless a form has taken its place.
    pub fn write(&self, reports: &[Report]) -> Result<()> {
        let written: Vec<Result<()>> =
            self.forms.iter().map(|(form, to)| form.write(reports, to)).collect();
        if self.forms.iter().all(|(_, destination)| *destination != Destination::StandardOutput) {
            print(&terminal::text(reports, self.lists_all))?;
        }
        written.into_iter().collect()
    }
}
