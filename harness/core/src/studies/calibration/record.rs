//! The file in which `calibrate` keeps its runs: a line of JSON that says what is run, then one a run.

use std::fs::{File, OpenOptions};
use std::io::{Read, Write};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};

use super::uniformity::Trial;
use crate::jobs::TestList;

const FORMAT: u64 = 1;

pub(super) struct Record(File);

impl Record {
    /// Opens or makes it, and gives the runs that it has.
    pub(super) fn open(path: &Path, source: &str, tests: &TestList) -> Result<(Self, Vec<Trial>)> {
        ensure!(path.is_file() || !path.exists(), "it must be an ordinary file");
        let file = OpenOptions::new().read(true).append(true).create(true).open(path);
        let (mut file, mut bytes) = (file.context("cannot open the file")?, Vec::new());
        file.try_lock().ok().context("another calibration is using it")?;
        file.read_to_end(&mut bytes).context("cannot read the file")?;
        let heading = json!({ "calibration": FORMAT, "source": source, "tests": tests });
        let mut lines = bytes.split_inclusive(|&byte| byte == b'\n');
        let Some(first) = lines.next() else {
            writeln!(file, "{heading}").context("cannot write the file")?;
            return Ok((Self(file), Vec::new()));
        };
        let found: Value = serde_json::from_slice(first).unwrap_or_default();
        let format =
            found["calibration"].as_u64().context("this is not a record of a calibration")?;
        ensure!(
            format <= FORMAT,
            "it has format {format}, from a newer rngprobe; this one reads up to {FORMAT}"
        );
        ensure!(found == heading, "it is the record of another source or other tests");
        let mut trials = Vec::new();
        for (line, number) in lines.zip(2..) {
            if line.ends_with(b"\n") {
                let trial = serde_json::from_slice(line).ok();
                trials.push(trial.with_context(|| format!("line {number} is damaged"))?);
            } else {
                // A kill cut this one short, so its run is done again.
                file.set_len((bytes.len() - line.len()) as u64).context("cannot write the file")?;
            }
        }
        Ok((Self(file), trials))
    }

    pub(super) fn add(&mut self, trial: &Trial) -> Result<()> {
        let line = serde_json::to_string(trial)? + "\n";
        self.0.write_all(line.as_bytes()).context("cannot write the record")
    }
}
