//! The forms in which a report can be written, and the files that are to get them.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::destination::Destination;
use crate::error::{Error, ErrorKind, WithKind};
use crate::report::{csv, html, markdown, ranking};
use crate::results::{Report, json};

/// The files that a report is written to. Each is replaced whole, and `-` means standard output.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReportFiles {
    /// Gets everything, for scripts and for reading the report again.
    pub json: Option<PathBuf>,
    /// Gets one page with plots.
    pub html: Option<PathBuf>,
    /// Gets all the measured values, one in each row.
    pub csv: Option<PathBuf>,
    /// Gets the findings and the tables.
    pub markdown: Option<PathBuf>,
    /// Gets a row of CSV for each source, the best first.
    pub table: Option<PathBuf>,
    /// A folder, which gets each plot of the page as an SVG file. It is made if it is not there.
    pub figures: Option<PathBuf>,
}

#[derive(Clone, Copy)]
pub(super) enum Form {
    Json,
    Html,
    Csv,
    Markdown,
    Table,
}

impl Form {
    pub(super) fn write(self, reports: &[Report], out: &mut dyn Write) -> io::Result<()> {
        match self {
            Self::Json => {
                for report in reports {
                    json::write(report, &mut *out)?;
                }
                Ok(())
            }
            Self::Html => out.write_all(html::page(reports).as_bytes()),
            Self::Csv => csv::write(reports, out),
            Self::Markdown => out.write_all(markdown::text(reports).as_bytes()),
            Self::Table => csv::write_rows(&ranking::of_reports(reports).rows(), out),
        }
    }

    fn flag(self) -> &'static str {
        match self {
            Self::Json => "--json",
            Self::Html => "--html",
            Self::Csv => "--csv",
            Self::Markdown => "--markdown",
            Self::Table => "--table",
        }
    }
}

impl ReportFiles {
    fn by_form(&self) -> [(Form, &Option<PathBuf>); 5] {
        [
            (Form::Json, &self.json),
            (Form::Html, &self.html),
            (Form::Csv, &self.csv),
            (Form::Markdown, &self.markdown),
            (Form::Table, &self.table),
        ]
    }

    pub(super) fn is_empty(&self) -> bool {
        self.figures.is_none() && self.by_form().iter().all(|(_, path)| path.is_none())
    }

    /// These files, with each relative path joined to `folder`.
    pub(super) fn meant_from(self, folder: &Path) -> Self {
        let joined = |path: PathBuf| if path == Path::new("-") { path } else { folder.join(path) };
        Self {
            json: self.json.map(joined),
            html: self.html.map(joined),
            csv: self.csv.map(joined),
            markdown: self.markdown.map(joined),
            table: self.table.map(joined),
            figures: self.figures.map(joined),
        }
    }

    /// These files, with one of `others` for each form that has none here.
    pub(super) fn or(self, others: Self) -> Self {
        Self {
            json: self.json.or(others.json),
            html: self.html.or(others.html),
            csv: self.csv.or(others.csv),
            markdown: self.markdown.or(others.markdown),
            table: self.table.or(others.table),
            figures: self.figures.or(others.figures),
        }
    }
}

/// Report files that have been found fit to be written.
pub(super) struct Writer {
    forms: Vec<(Form, Destination)>,
    figures: Option<PathBuf>,
}

fn make_folder(folder: &Path) -> Result<()> {
    ensure!(folder != Path::new("-"), "--figures takes a folder, since there are several files");
    let made = fs::create_dir_all(folder).and_then(|()| tempfile::tempfile_in(folder));
    made.map(drop).with_context(|| format!("cannot write into the folder {}", folder.display()))
}

fn write_figures(folder: &Path, reports: &[Report]) -> Result<()> {
    for (name, text) in html::figure_files(reports) {
        Destination::File(folder.join(name)).write(|out| out.write_all(text.as_bytes()))?;
    }
    Ok(())
}

impl Writer {
    /// Finds out, before any work is done, that each file can be written and is none of `inputs`.
    pub(super) fn check(files: &ReportFiles, inputs: &[&Path]) -> Result<Self, Error> {
        let mut writer = Self { forms: Vec::new(), figures: files.figures.clone() };
        for (form, path) in files.by_form() {
            let Some(path) = path else { continue };
            let destination = Destination::check(path, inputs).with_kind(ErrorKind::Output)?;
            writer.ensure_apart(form.flag(), &destination).with_kind(ErrorKind::Output)?;
            writer.forms.push((form, destination));
        }
        if let Some(folder) = &writer.figures {
            make_folder(folder).with_kind(ErrorKind::Output)?;
        }
        Ok(writer)
    }

    /// Refuses a `destination`, which was named by `flag`, if a form goes there already.
    pub(super) fn ensure_apart(&self, flag: &str, destination: &Destination) -> Result<()> {
        // Several forms may go to one device, such as /dev/null.
        if matches!(destination, Destination::Stream(_)) {
            return Ok(());
        }
        for (form, taken) in &self.forms {
            ensure!(taken != destination, "{flag} and {} name the same file", form.flag());
        }
        Ok(())
    }

    pub(super) fn uses_standard_output(&self) -> bool {
        self.forms.iter().any(|(_, destination)| *destination == Destination::StandardOutput)
    }

    /// Replaces each form that goes to a file, so that a run that is killed leaves what it had found.
    pub(super) fn save_draft(&self, report: &Report) {
        for (form, destination) in &self.forms {
            if let Destination::File(_) = destination {
                // A cause that lasts is reported by the final save.
                let _ = destination.write(|out| form.write(std::slice::from_ref(report), out));
            }
        }
    }

    /// Writes every form, and gives the errors of those that failed.
    pub(super) fn write(&self, reports: &[Report]) -> Vec<Error> {
        let mut errors = Vec::new();
        for (form, destination) in &self.forms {
            let written = destination.write(|out| form.write(reports, out));
            if let Err(error) = written.with_kind(ErrorKind::Output) {
                errors.push(error);
            }
        }
        if let Some(folder) = &self.figures {
            errors.extend(write_figures(folder, reports).with_kind(ErrorKind::Output).err());
        }
        errors
    }
}
