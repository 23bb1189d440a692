//! The forms in which a report can be written, and the flags that ask for them.

use std::path::{self, Path, PathBuf};

use anyhow::{Result, ensure};

use super::output::{Destination, print};
use crate::jobs::checkpoint::DrawingPaths;
use crate::report::{csv, html, markdown, terminal};
use crate::results::{Report, json};

pub const HEADING: &str = "Reports (a FILE of - is standard output, which then gets nothing else)";

/// The flags of every command that draws a report.
#[derive(clap::Args, Clone, Default)]
pub struct Drawings {
    /// Write the report as one page with plots, which works offline
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,

    /// Write the curves and measures in long form, for gnuplot or pandas
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,

    /// Write the findings and tables as Markdown
    #[arg(long, value_name = "FILE")]
    markdown: Option<PathBuf>,
}

impl From<DrawingPaths> for Drawings {
    fn from(DrawingPaths { html, csv, markdown }: DrawingPaths) -> Self {
        Self { html, csv, markdown }
    }
}

impl From<Drawings> for DrawingPaths {
    fn from(Drawings { html, csv, markdown }: Drawings) -> Self {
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
        let Drawings { html, csv, markdown } = &mut self.drawings;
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
        let mut writer = Writer(Vec::new());
        for (form, path) in self.clone().paths() {
            let Some(path) = path else { continue };
            let destination = Destination::check(path, inputs.iter().copied())?;
            writer.ensure_apart(form.flag(), &destination)?;
            writer.0.push((form, destination));
        }
        Ok(writer)
    }
}

pub struct Writer(Vec<(Form, Destination)>);

impl Writer {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// `flag` names `destination` too.
    pub fn ensure_apart(&self, flag: &str, destination: &Destination) -> Result<()> {
        for (form, taken) in
            self.0.iter().filter(|(_, taken)| !matches!(taken, Destination::Stream(_)))
        {
            ensure!(taken != destination, "{flag} and {} name the same file", form.flag());
        }
        Ok(())
    }

    /// Saves the JSON so far, if it goes to a file, so that a late crash loses nothing.
    pub fn save_draft(&self, report: &Report) {
        if let Some((Form::Json, file @ Destination::File(_))) = self.0.first() {
            // A cause that lasts is reported by the final save.
            let _ = file.write(|out| json::write(report, out));
        }
    }

    /// Writes every form, even after one has failed, and the text unless a form has taken its place.
    pub fn write(&self, reports: &[Report]) -> Result<()> {
        let write = |(form, destination): &(Form, Destination)| {
            destination.write(|out| match form {
                Form::Json => reports.iter().try_for_each(|report| json::write(report, &mut *out)),
                Form::Html => out.write_all(html::page(reports).as_bytes()),
                Form::Csv => csv::write(reports, out),
                Form::Markdown => out.write_all(markdown::text(reports).as_bytes()),
            })
        };
        let written: Vec<Result<()>> = self.0.iter().map(write).collect();
        if self.0.iter().all(|(_, destination)| *destination != Destination::StandardOutput) {
            print(&terminal::text(reports))?;
        }
        written.into_iter().collect()
    }
}
