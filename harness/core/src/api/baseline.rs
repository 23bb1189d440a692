//! Reading the report whose failures are known.

use std::fs::File;

use anyhow::Context;

use super::settings::Settings;
use crate::error::{Error, ErrorKind, WithKind};
use crate::results::{Report, json};

/// Reads the request's baseline, if it has one.
pub(super) fn read(settings: &Settings) -> Result<Option<Report>, Error> {
    let Some(path) = &settings.baseline else { return Ok(None) };
    let file = File::open(path).context("cannot open the file; a run with --json makes one");
    let report = file.and_then(json::read).with_context(|| format!("baseline {}", path.display()));
    report.map(Some).with_kind(ErrorKind::SavedFile)
}
