//! The request that counts false alarms on a good generator.

use std::fmt;
use std::path::Path;

use anyhow::{Result, ensure};
use rngprobe_base::os::is_same_file;
use rngprobe_battery::presets;

use super::inputs;
use super::observer::{Observer, follow};
use super::perform::Question;
use super::session::listen_for_signals;
use super::settings::{Command, Settings, ensure_within};
use super::source::Source;
use super::status::Status;
use crate::engine::Plan;
use crate::error::{Error, ErrorKind, WithKind};
use crate::studies::calibration::calibrate;
use crate::{report, results};

const MOST_RUNS: u64 = 1_000_000;

/// How often the tests raised false alarms. It displays as the text that the command prints.
pub struct Calibration {
    found: results::Calibration,
    runs_asked: u64,
}

impl Calibration {
    /// [`Status::Failed`] if there were more false alarms than the p-values allow, and
    /// [`Status::TooShort`] if no test could judge or some runs were not made.
    pub fn status(&self) -> Status {
        if self.found.statistics.is_empty() {
            Status::TooShort
        } else if !self.found.holds() {
            Status::Failed
        } else if self.found.runs < self.runs_asked {
            Status::TooShort
        } else {
            Status::Clean
        }
    }
}

impl fmt::Display for Calibration {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.found.statistics.is_empty() {
            return formatter.write_str("No test had the numbers that it needs.\n");
        }
        formatter.write_str(&report::calibration::text(&self.found))
    }
}

pub(super) fn perform(
    question: &Question,
    mut sources: Vec<Source>,
    settings: &Settings,
    runs: u64,
    record: Option<&Path>,
    observer: &dyn Observer,
) -> Result<Calibration, Error> {
    let plan = plan(question, settings, runs).with_kind(ErrorKind::InvalidRequest)?;
    let source = sources.remove(0).resolve(settings).with_kind(ErrorKind::InvalidSource)?;
    if let Some(record) = record {
        let inputs = inputs::of_request(std::slice::from_ref(&source), settings);
        if inputs.iter().any(|input| is_same_file(input, record)) {
            let message = format!("cannot write {}: it is also an input", record.display());
            return Err(Error::of(ErrorKind::Output, message));
        }
    }
    let first_seed = source.seed_or(settings.seed()).min(u64::MAX - runs);
    let seeds = first_seed..first_seed + runs;
    listen_for_signals(settings).with_kind(ErrorKind::System)?;
    let on_progress = follow(observer, &source.label, None);
    let found = calibrate(&source, &plan, seeds, record, settings.threads(), &on_progress)
        .with_kind(ErrorKind::InvalidRequest)?;
    Ok(Calibration { found, runs_asked: runs })
}

fn plan(question: &Question, settings: &Settings, runs: u64) -> Result<Plan> {
    ensure!(matches!(question, Question::Run), "only a run of one source can be calibrated");
    settings.check(Command::Calibrate)?;
    ensure_within("runs", Some(runs), 1..=MOST_RUNS)?;
    // A run that stopped at its first false alarm would hide the others.
    Ok(Plan { fail_fast: false, ..settings.plan(&presets::QUICK)? })
}
