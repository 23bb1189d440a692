//! One array of a .npz file, which is a zip archive of .npy files. The archive is read from its
//! start, by the header before each entry, so a pipe will do.
//!
//! The `zip` crate (9.10) will not do here. Its reader of streams refuses an entry whose length
//! comes after its bytes, which is what NumPy writes to a pipe. It also reads to the end of an
//! entry when that is dropped, so a run that has had enough numbers would wait for all the rest.

mod contents;
mod entry;

use std::io;

use anyhow::{Result, bail, ensure};

use self::contents::{Contents, pass_over};
use self::entry::Entry;
pub(crate) use self::entry::MAGIC;
use super::arrays::Arrays;
use super::{Unpacked, pieces};
use crate::input::bytes::{Bytes, damaged};
use crate::input::layout::Layout;
use crate::remarks::Remarks;

const MOST_ARRAYS: usize = 1000;

const HOLDER: &str = "the .npz file holds";

/// Lists the entries without reading the input, as far as the headers give their lengths and
/// `byte_at` can see the byte at an offset.
fn list(mut byte_at: impl FnMut(u64) -> Option<u8> + Send) -> Vec<Entry> {
    let mut entries = Vec::new();
    let mut offset = 0;
    while entries.len() < MOST_ARRAYS {
        let mut at = offset;
        let mut reader = pieces::reader(|piece| {
            let Some(byte) = byte_at(at) else { return Ok(false) };
            piece.push(byte);
            at += 1;
            Ok(true)
        });
        let Ok(Some(entry)) = Entry::read(&mut reader) else { break };
        let end = entry.end(offset);
        entries.push(entry);
        let Some(end) = end else { break };
        offset = end;
    }
    entries
}

/// Reads up to the bytes of the `wanted` array, or of the first, and returns its header. So many
/// `outdated` entries of the same name are passed over.
fn find(archive: &mut Bytes, wanted: Option<&str>, mut outdated: usize) -> Result<Entry> {
    let mut passed = Arrays::default();
    for _ in 0..MOST_ARRAYS {
        let Some(entry) = Entry::read(archive)? else { break };
        if wanted.is_none_or(|wanted| wanted == entry.name) {
            if outdated == 0 {
                return Ok(entry);
            }
            outdated -= 1;
        }
        passed.add(&entry.name, entry.length().unwrap_or(0));
        pass_over(archive, entry)?;
    }
    ensure!(passed.count() > 0, "the zip archive is cut short");
    bail!("there is no array '{}': {}", wanted.unwrap_or_default(), passed.question(HOLDER))
}

/// Looks at the entries after the array `own`, which could not all be listed beforehand. `remarks`
/// is None if the user chose that array, and so needs no note on the others.
fn check_rest(archive: &mut Bytes, own: &str, mut remarks: Option<&Remarks>) -> io::Result<()> {
    while let Ok(Some(entry)) = Entry::read(archive) {
        let name = &entry.name;
        if name == own {
            return Err(damaged(format!(
                "the .npz file holds the array '{name}' twice, and the later one, which NumPy reads, \
                 could not be seen in time; load it with numpy.load, and save it with numpy.save"
            )));
        }
        if let Some(remarks) = remarks.take() {
            remarks.note(format!("the array '{name}' was left out; array={name} reads it"));
        }
        // The numbers are all there, so a fault in another array is no error.
        if pass_over(archive, entry).is_err() {
            break;
        }
    }
    Ok(())
}

/// Unpacks the array that `array=` names, or the only one. This uses up that key.
pub(super) fn open(mut bytes: Bytes, layout: &mut Layout, remarks: &Remarks) -> Result<Unpacked> {
    let wanted = layout.array.take();
    let entries = match bytes.file() {
        Some(file) => list(|at| file.read_at(at).map(|[byte]| byte)),
        None => {
            let head = bytes.peek(0, 0)?;
            list(|at| head.get(usize::try_from(at).ok()?).copied())
        }
    };
    let mut arrays = Arrays::default();
    for entry in &entries {
        arrays.add(&entry.name, entry.length().unwrap_or(0));
    }
    ensure!(wanted.is_some() || arrays.count() < 2, arrays.question(HOLDER));
    // An array that was added again stands in place of the earlier one, as it does for NumPy.
    let is_wanted = |entry: &&Entry| wanted.as_ref().is_none_or(|wanted| *wanted == entry.name);
    let outdated = entries.iter().filter(is_wanted).count().saturating_sub(1);
    let entry = find(&mut bytes, wanted.as_deref(), outdated)?;
    let own = entry.name.clone();
    let name = format!("a .npz file with the array '{own}'");
    let remarks = if wanted.is_some() { None } else { Some(remarks.clone()) };
    let unpack = |archive| {
        let mut contents = Contents::new(archive, entry);
        pieces::reader(move |piece| {
            let has_more = contents.next(piece)?;
            if !has_more {
                check_rest(contents.archive(), &own, remarks.as_ref())?;
            }
            Ok(has_more)
        })
    };
    Ok(Unpacked::Wrapped { name, bytes: bytes.through(unpack) })
}
