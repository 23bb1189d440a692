//! The checkpoint file: a line that names the format and its version, and then the packed contents.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Once;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use rngprobe_base::os::atomic_file::replace;
use serde::{Deserialize, Serialize};

use super::job::Job;
use super::journal::{Entries, Sink};
use super::packing::{packed, unpacked};
use super::shard::Shard;

const NAME: &str = "rngprobe checkpoint, format ";
const FORMAT: u32 = 1;

/// The job, and how it was being done.
#[derive(Clone, Serialize, Deserialize)]
pub struct SavedJob {
    pub job: Job,
    pub shard: Option<Shard>,
    pub strict: bool,
    pub timeout: Duration,
    pub interval: Option<Duration>,
    pub json: Option<PathBuf>,
    #[serde(default)]
    pub drawings: DrawingPaths,
    /// The command that started it.
    #[serde(default)]
    pub command: Option<String>,
    /// Where it was started, if any of its paths needs that.
    pub folder: Option<PathBuf>,
}

/// Where the forms of the report other than JSON go.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct DrawingPaths {
    pub html: Option<PathBuf>,
    pub csv: Option<PathBuf>,
    pub markdown: Option<PathBuf>,
}

/// Where a job is to be saved, and with what.
pub struct CheckpointFile {
    pub path: PathBuf,
    pub saved: SavedJob,
    /// Is told of the first save that fails while the work goes on.
    pub warn: fn(&str),
}

#[derive(Serialize, Deserialize)]
pub struct Checkpoint<O, E> {
    #[serde(rename = "orders")]
    pub saved: O,
    pub entries: E,
    pub is_finished: bool,
}

/// Whether the file begins as one. A pipe is not looked into, since that would take from it.
pub fn is_one(path: &Path) -> bool {
    let mut start = [0; NAME.len()];
    path.is_file()
        && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
        && start == NAME.as_bytes()
}

pub fn read(path: &Path) -> Result<Checkpoint<SavedJob, Entries>> {
    let read = || {
        let (mut file, mut bytes) = (File::open(path).context("cannot open the file")?, Vec::new());
        file.by_ref()
            .take(NAME.len() as u64)
            .read_to_end(&mut bytes)
            .context("cannot read the file")?;
        if bytes != NAME.as_bytes() {
            bail!(if NAME.as_bytes().starts_with(&bytes) {
                "it is cut short"
            } else {
                "this is not a checkpoint of rngprobe"
            });
        }
        bytes.clear();
        file.read_to_end(&mut bytes).context("cannot read the file")?;
        let (line, contents) = bytes
            .split_at(bytes.iter().position(|&byte| byte == b'\n').context("it is cut short")?);
        let format: u32 = String::from_utf8_lossy(line)
            .parse()
            .ok()
            .filter(|&format| format > 0)
            .context("it is damaged")?;
        ensure!(
            format <= FORMAT,
            "it has format {format}, from a newer rngprobe; this one reads up to {FORMAT}"
        );
        unpacked(&contents[1..])
    };
    read().with_context(|| path.display().to_string())
}

/// A new run may not take the place of one that could still be resumed, nor of any other file.
pub fn ensure_free(path: &Path) -> Result<()> {
    let is_free = std::fs::metadata(path).map_or(true, |file| !file.is_file() || file.len() == 0)
        || read(path).is_ok_and(|old| old.is_finished);
    ensure!(
        is_free,
        "{} exists and is not a finished checkpoint; continue it with `rngprobe resume`, or remove it",
        path.display()
    );
    Ok(())
}

pub fn sink(CheckpointFile { path, saved, warn }: CheckpointFile) -> Sink {
    let warned = Once::new();
    Box::new(move |entries, is_finished| {
        let contents = packed(&Checkpoint { saved: &saved, entries, is_finished })?;
        let written = replace(&path, |out| {
            writeln!(out, "{NAME}{FORMAT}").and_then(|()| out.write_all(&contents))
        });
        written.with_context(|| format!("cannot write {}", path.display())).inspect_err(|error| {
            if !entries.is_empty() && !is_finished {
                warned.call_once(|| warn(&format!("{error:#}; the earlier checkpoint stands")));
            }
        })
    })
}
