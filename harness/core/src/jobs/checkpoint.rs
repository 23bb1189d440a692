//! The checkpoint file: a line that names the format and its version, and then the packed contents.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use rngprobe_base::os::atomic_file::replace;
use serde::{Deserialize, Serialize};

use super::job::Job;
use super::journal::Entries;
use super::packing::{packed, unpacked};
use super::shard::Shard;
use crate::results::FailOn;

const NAME: &str = "rngprobe checkpoint, format ";
const FORMAT: u32 = 1;

/// The job that a checkpoint is of, and how it was being done.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct SavedJob {
    pub job: Job,
    pub shard: Option<Shard>,
    pub strict: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub fail_on: Option<FailOn>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub baseline: Option<PathBuf>,
    pub timeout: Duration,
    /// The time between saves, if the user set one.
    pub interval: Option<Duration>,
    pub json: Option<PathBuf>,
    #[serde(default)]
    pub drawings: DrawingPaths,
    /// The command line that started it.
    #[serde(default)]
    pub command: Option<String>,
    /// The folder in which it was started, if any of its paths needs that.
    pub folder: Option<PathBuf>,
    /// What reports call each of the job's sources. Empty if their specs say it all.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub labels: Vec<String>,
    /// Whether a caller of the library supplied the numbers of a source, which no spec can name.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub has_supplied_source: bool,
}

/// Where the forms of the report other than JSON go.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct DrawingPaths {
    pub html: Option<PathBuf>,
    pub csv: Option<PathBuf>,
    pub markdown: Option<PathBuf>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub table: Option<PathBuf>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub figures: Option<PathBuf>,
}

/// Where a job is to be saved, and what is saved with it.
pub(crate) struct CheckpointFile {
    pub path: PathBuf,
    pub saved: SavedJob,
}

/// The contents of a checkpoint file. Its parts are borrowed for writing, and owned when read.
#[derive(Serialize, Deserialize)]
pub(crate) struct Checkpoint<J = SavedJob, E = Entries> {
    #[serde(rename = "orders")]
    pub saved: J,
    pub entries: E,
    pub is_finished: bool,
}

/// Whether the file begins as a checkpoint does. A pipe is not looked into, since that would take
/// bytes from it.
pub(crate) fn is_one(path: &Path) -> bool {
    if !path.is_file() {
        return false;
    }
    let mut start = [0; NAME.len()];
    let read = File::open(path).and_then(|mut file| file.read_exact(&mut start));
    read.is_ok() && start == NAME.as_bytes()
}

/// Reads a checkpoint of this release or of an earlier one.
pub(crate) fn read(path: &Path) -> Result<Checkpoint> {
    let file = File::open(path).context("cannot open the file");
    file.and_then(read_from).with_context(|| path.display().to_string())
}

fn read_from(mut file: impl Read) -> Result<Checkpoint> {
    // The name is read first, so that a huge file of another kind is refused at once.
    let mut start = Vec::new();
    file.by_ref()
        .take(NAME.len() as u64)
        .read_to_end(&mut start)
        .context("cannot read the file")?;
    ensure!(NAME.as_bytes().starts_with(&start), "this is not a checkpoint of rngprobe");
    ensure!(start.len() == NAME.len(), "it is cut short");

    let mut rest = Vec::new();
    file.read_to_end(&mut rest).context("cannot read the file")?;
    let line_end = rest.iter().position(|&byte| byte == b'\n').context("it is cut short")?;
    let format: u32 = match String::from_utf8_lossy(&rest[..line_end]).parse() {
        Ok(format) if format > 0 => format,
        _ => bail!("it is damaged"),
    };
    ensure!(
        format <= FORMAT,
        "it has format {format}, from a newer rngprobe; this one reads up to {FORMAT}"
    );
    unpacked(&rest[line_end + 1..])
}

/// Refuses to let a new run take the place of one that could still be resumed, or of any other file.
pub(crate) fn ensure_free(path: &Path) -> Result<()> {
    let has_contents = std::fs::metadata(path).is_ok_and(|file| file.is_file() && file.len() > 0);
    ensure!(
        !has_contents || read(path).is_ok_and(|old| old.is_finished),
        "{} exists and is not a finished checkpoint; continue it with `rngprobe resume`, or remove it",
        path.display()
    );
    Ok(())
}

impl CheckpointFile {
    /// Replaces the file whole, so that a kill or a full disk leaves the previous save.
    pub(crate) fn write(&self, entries: &Entries, is_finished: bool) -> Result<()> {
        let contents = packed(&Checkpoint { saved: &self.saved, entries, is_finished })?;
        let written = replace(&self.path, |out| {
            writeln!(out, "{NAME}{FORMAT}")?;
            out.write_all(&contents)
        });
        written.with_context(|| format!("cannot write {}", self.path.display()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_that_is_no_whole_checkpoint_is_refused_with_the_cause() {
        for (contents, cause) in [
            ("", "it is cut short"),
            ("rngprobe check", "it is cut short"),
            ("rngprobe checkpoint, format 1", "it is cut short"),
            ("rngprobe checkpoint, format 1\nxyz", "it is cut short or damaged"),
            ("rngprobe checkpoint, format 0\n", "it is damaged"),
            ("rngprobe checkpoint, format one\n", "it is damaged"),
            ("{\"format\": 1}", "this is not a checkpoint of rngprobe"),
            (
                "rngprobe checkpoint, format 2\n",
                "it has format 2, from a newer rngprobe; this one reads up to 1",
            ),
        ] {
            let error = read_from(contents.as_bytes()).err().unwrap();
            assert_eq!(error.to_string(), cause, "{contents:?}");
        }
    }
}
