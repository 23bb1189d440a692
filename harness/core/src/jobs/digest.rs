//! The SHA-256 of a source's plugin or file, by which a reader of the report can know it again.

use std::fs::File;
use std::io;

use rngprobe_sources::ResolvedSource;
use sha2::{Digest, Sha256};

/// A file of this size is hashed in about a second, however little of it was tested.
const ALWAYS_HASHED: u64 = 1 << 30;

/// Returns the digest in hexadecimal. None if the source is no ordinary file, or is a large one of
/// which only a small part, so many `numbers`, was read.
pub(crate) fn sha256(source: &ResolvedSource, numbers: u64) -> Option<String> {
    let path = source.path().filter(|path| path.is_file())?;
    if path.metadata().ok()?.len() > ALWAYS_HASHED.max(numbers.saturating_mul(64)) {
        return None;
    }
    let mut hasher = Sha256::new();
    let file = File::open(path).ok()?;
    io::copy(&mut io::BufReader::with_capacity(1 << 18, file), &mut hasher).ok()?;
    Some(format!("{:x}", hasher.finalize()))
}
