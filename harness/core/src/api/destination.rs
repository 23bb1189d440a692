//! Where results go: standard output, or a file that is either whole or untouched.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{self, Path, PathBuf};

use anyhow::{Context, Result, ensure};
use rngprobe_base::os::atomic_file::replace;
use rngprobe_base::os::is_same_file;

#[derive(PartialEq)]
pub(super) enum Destination {
    StandardOutput,
    /// A device or a pipe, which cannot be replaced.
    Stream(PathBuf),
    File(PathBuf),
}

/// Takes the result of a write to standard output, and says whether anyone still reads it. A reader
/// that leaves, as `head` does, is no error.
pub(super) fn is_still_read(written: io::Result<()>) -> Result<bool> {
    match written {
        Ok(()) => Ok(true),
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(false),
        Err(error) => Err(error).context("cannot write to standard output"),
    }
}

impl Destination {
    /// Finds out, before any work is done, that `path` can be written and is none of `inputs`.
    pub(super) fn check(path: &Path, inputs: &[&Path]) -> Result<Self> {
        if path == Path::new("-") {
            return Ok(Self::StandardOutput);
        }
        Self::check_path(path, inputs).with_context(|| format!("cannot write {}", path.display()))
    }

    fn check_path(path: &Path, inputs: &[&Path]) -> Result<Self> {
        ensure!(!path.is_dir(), "it is a directory");
        if path.exists() && !path.is_file() {
            return Ok(Self::Stream(path.to_owned()));
        }
        // A link is followed, so that it is the file that gets replaced and not the link.
        let path = fs::canonicalize(path).or_else(|_| path::absolute(path))?;
        let is_input = inputs.iter().any(|input| is_same_file(input, &path));
        ensure!(!is_input, "it is also a source or another input, and would be overwritten");
        tempfile::tempfile_in(path.parent().unwrap_or(&path))?;
        Ok(Self::File(path))
    }

    pub(super) fn write(
        &self,
        contents: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        let cannot_write = |path: &Path| format!("cannot write {}", path.display());
        match self {
            Self::StandardOutput => {
                is_still_read(contents(&mut io::stdout()))?;
                Ok(())
            }
            Self::Stream(path) => File::create(path)
                .and_then(|mut file| contents(&mut file))
                .with_context(|| cannot_write(path)),
            Self::File(path) => replace(path, contents).with_context(|| cannot_write(path)),
        }
    }
}
