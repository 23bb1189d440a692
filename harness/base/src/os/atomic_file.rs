//! Writing a file so that it is either whole or untouched.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// A process that is killed as it saves leaves this behind, and the next save takes its place.
fn draft_of(path: &Path) -> PathBuf {
    let mut name = OsString::from(".");
    name.extend([path.file_name().unwrap_or_default(), ".draft".as_ref()]);
    path.with_file_name(name)
}

/// Has `contents` write a draft beside `path`, and moves that into place only once it is whole.
pub fn replace(
    path: &Path,
    contents: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let draft = draft_of(path);
    // Usually there is none.
    let _ = fs::remove_file(&draft);
    let mut file = File::create_new(&draft)?;
    let replaced =
        contents(&mut file).and_then(|()| file.sync_all()).and_then(|()| fs::rename(&draft, path));
    replaced.inspect_err(|_| _ = fs::remove_file(&draft))
}
