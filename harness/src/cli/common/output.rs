//! Where results go: standard output, or a file that is either whole or untouched.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use rngprobe_base::os::atomic_file::replace;
use rngprobe_base::text::sanitize::sanitized;
use rngprobe_core::results::{Report, Run};

/// One line on standard error.
pub fn print_error(message: &str) {
    // There is nowhere left to report a failure to print.
    let _ = writeln!(io::stderr(), "rngprobe: {}", sanitized(message));
}

/// A line for each source that broke.
pub fn print_source_errors(report: &Report) {
    let error = |run: &Run| Some(format!("{}: {}", run.source, run.error.as_ref()?));
    let mut errors: Vec<String> = report.runs.iter().filter_map(error).collect();
    // One source may serve many runs.
    errors.dedup();
    errors.iter().for_each(|error| print_error(error));
}

/// Whether anyone still reads standard output. A reader that leaves, as `head` does, is no error.
pub fn still_read(written: io::Result<()>) -> Result<bool> {
    match written {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(false),
        other => other.map(|()| true).context("cannot write to standard output"),
    }
}

pub fn print(text: &str) -> Result<()> {
    let mut out = io::stdout();
    still_read(out.write_all(text.as_bytes()).and_then(|()| out.flush())).map(drop)
}

#[derive(PartialEq)]
pub enum Destination {
    StandardOutput,
    /// A device or a pipe, which cannot be replaced.
    Stream(PathBuf),
    File(PathBuf),
}

impl Destination {
    /// Finds out, before any work is done, that `path` can be written and is none of `inputs`.
    pub fn check<'a>(path: &Path, mut inputs: impl Iterator<Item = &'a Path>) -> Result<Self> {
        if path == Path::new("-") {
            return Ok(Self::StandardOutput);
        }
        let mut check = || {
            ensure!(!path.is_dir(), "it is a directory");
            if path.exists() && !path.is_file() {
                return Ok(Self::Stream(path.to_owned()));
            }
            // Through any link, so that the link survives.
            let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
            let is_input =
                inputs.any(|input| fs::canonicalize(input).is_ok_and(|input| input == path));
            ensure!(!is_input, "it is also a source, and would be overwritten");
            tempfile::tempfile_in(path.parent().unwrap_or(&path))?;
            Ok(Self::File(path))
        };
        check().with_context(|| format!("cannot write {}", path.display()))
    }

    pub fn write(&self, contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        let (path, written) = match self {
            Self::StandardOutput => return still_read(contents(&mut io::stdout())).map(drop),
            Self::Stream(path) => {
                (path, File::create(path).and_then(|mut file| contents(&mut file)))
            }
            Self::File(path) => (path, replace(path, contents)),
        };
        written.with_context(|| format!("cannot write {}", path.display()))
    }
}
