//! What a request found.

use std::fmt;
use std::path::{Path, PathBuf};

use super::files::{Form, Writer};
use super::status::{Status, StatusRule};
use crate::error::{Error, ErrorKind};
use crate::report::{methods, terminal};
use crate::results::{self, FailOn, SimulationVerdict, Verdict};

/// What a request found. It displays as the text that the command prints.
pub struct Report {
    /// There are several only when several saved files were read.
    pub(super) parts: Vec<results::Report>,
    status: Status,
    has_passed: bool,
    errors: Vec<Error>,
    is_on_standard_output: bool,
    pub(super) checkpoint_to_resume: Option<PathBuf>,
}

impl Report {
    /// The status, as the command would exit with it.
    ///
    /// `compare`, `locate`, `reproduce` and `report` are often used on bad generators, so a failed
    /// test makes them [`Status::Failed`] only if the request is strict or says what to
    /// [fail on](crate::Request::fail_on).
    pub fn status(&self) -> Status {
        self.status
    }

    /// Whether `rngprobe run` would exit with status 0 on these results: no test failed, no source
    /// broke, and the run was not too short. With several sources or schemes, that holds for each.
    pub fn passed(&self) -> bool {
        self.has_passed
    }

    /// Whether the answer for simulations is `no-bias-found`, for each source or scheme. That can be
    /// so although a test failed, as for the Mersenne Twister, and never is for too short a run.
    pub fn usable(&self) -> bool {
        let mut runs = self.parts.iter().flat_map(|part| &part.runs).peekable();
        runs.peek().is_some()
            && runs.all(|run| run.simulations.verdict == SimulationVerdict::NoBiasFound)
    }

    /// What went wrong without keeping the report from being made: first each source that broke, and
    /// then each file that could not be written.
    pub fn errors(&self) -> &[Error] {
        &self.errors
    }

    /// The report, or else the first of its [errors](Self::errors).
    pub fn without_errors(mut self) -> Result<Self, Error> {
        if self.errors.is_empty() { Ok(self) } else { Err(self.errors.remove(0)) }
    }

    /// The checkpoint, if the run has one and stopped before its end.
    pub fn checkpoint_to_resume(&self) -> Option<&Path> {
        self.checkpoint_to_resume.as_deref()
    }

    /// Whether one of the request's files was `-`, so that the report is on standard output already.
    pub fn is_on_standard_output(&self) -> bool {
        self.is_on_standard_output
    }

    /// What `--json` writes, with every verdict, measure and curve.
    pub fn json(&self) -> String {
        self.in_form(Form::Json)
    }

    /// What `--html` writes.
    pub fn html(&self) -> String {
        self.in_form(Form::Html)
    }

    /// What `--csv` writes.
    pub fn csv(&self) -> String {
        self.in_form(Form::Csv)
    }

    /// What `--markdown` writes.
    pub fn markdown(&self) -> String {
        self.in_form(Form::Markdown)
    }

    /// What `--table` writes: a row of CSV for each source, the best first.
    pub fn table(&self) -> String {
        self.in_form(Form::Table)
    }

    /// A paragraph for a paper that says what was run, in LaTeX, and then its references in BibTeX.
    pub fn methods(&self) -> String {
        methods::text(&self.parts)
    }

    /// The text that the command prints. With `all`, every test has a row, as with `--all`.
    pub fn text(&self, all: bool) -> String {
        if self.parts.is_empty() { String::new() } else { terminal::text(&self.parts, all) }
    }

    fn in_form(&self, form: Form) -> String {
        let mut bytes = Vec::new();
        // Writing to memory cannot fail.
        let _ = form.write(&self.parts, &mut bytes);
        String::from_utf8_lossy(&bytes).into_owned()
    }

    /// `rule` gives the status of each part. A failure that it expects is still no pass.
    fn new(parts: Vec<results::Report>, status: Status, rule: StatusRule) -> Self {
        let rule_of_run = StatusRule { fail_on: rule.fail_on.or(Some(FailOn::Flaw)), ..rule };
        let has_passed =
            !parts.is_empty() && parts.iter().all(|part| rule_of_run.status(part) == Status::Clean);
        let mut errors = Vec::new();
        for part in &parts {
            let mut messages: Vec<String> =
                part.runs_that_count().filter_map(|run| run.error_with_source()).collect();
            // One source may serve many runs.
            messages.dedup();
            errors.extend(messages.iter().map(|text| Error::of(ErrorKind::SourceBroke, text)));
        }
        Self {
            parts,
            status,
            has_passed,
            errors,
            is_on_standard_output: false,
            checkpoint_to_resume: None,
        }
    }

    /// The report of work that has just been done.
    pub(super) fn of_work(found: results::Report, rule: StatusRule) -> Self {
        let status = rule.status(&found);
        Self::new(vec![found], status, rule)
    }

    /// The report of saved files. Showing them succeeds whatever they hold, unless the `rule` is
    /// strict or says what to fail on.
    pub(super) fn of_saved(parts: Vec<results::Report>, rule: StatusRule) -> Self {
        let mut runs = parts.iter().flat_map(|part| &part.runs);
        let status = if rule.is_strict && runs.any(|run| run.verdict > Verdict::Pass) {
            Status::Failed
        } else if rule.fail_on.is_some() {
            parts.iter().map(|part| rule.status(part)).max().unwrap_or(Status::TooShort)
        } else {
            Status::Clean
        };
        Self::new(parts, status, rule)
    }

    /// The empty report of an MPI rank that has sent its results to the first one.
    pub(super) fn left_to_first_rank() -> Self {
        Self::of_saved(
            Vec::new(),
            StatusRule {
                fail_on: None,
                is_strict: false,
                has_set_length: false,
                has_baseline: false,
            },
        )
    }

    /// Writes every file, even after one has failed.
    pub(super) fn write(&mut self, writer: &Writer) {
        self.is_on_standard_output = writer.uses_standard_output();
        for error in writer.write(&self.parts) {
            self.add_error(error);
        }
    }

    /// Adds the error of a file that could not be written.
    pub(super) fn add_error(&mut self, error: Error) {
        self.errors.push(error);
        self.status = Status::Broken;
        self.has_passed = false;
    }
}

impl fmt::Display for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.text(false))
    }
}

impl fmt::Debug for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}
