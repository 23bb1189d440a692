//! One array of a .npz file, which is a zip archive of .npy files. The archive is read from its
//! start, by the header before each entry, so a pipe will do. The layout is in PKWARE's
//! APPNOTE.TXT.
//!
//! The `zip` crate (9.10) will not do here. Its reader of streams refuses an entry whose length
//! comes after its bytes, which is what NumPy writes to a pipe. It also reads to the end of an
//! entry when that is dropped, so a run that has had enough numbers would wait for all the rest.

use std::io::{self, BufRead, BufReader, Read, Take};

use anyhow::{Context, Result, bail, ensure};
use flate2::bufread::DeflateDecoder;

use super::gzip::Inflating;
use super::{Unpacked, choose_array, pieces};
use crate::input::bytes::{Bytes, HEAD, damaged};
use crate::input::layout::Layout;
use crate::remarks::Remarks;

/// The first bytes of the header before each entry, and so of the archive.
pub(crate) const MAGIC: &[u8] = b"PK\x03\x04";

const MOST_ARRAYS: usize = 1000;

/// The flag of an entry that is encrypted.
const ENCRYPTED: u64 = 1;
/// The flag of an entry whose length and checksum come after its bytes.
const DESCRIBED_AFTER: u64 = 8;

/// The two methods of packing that NumPy uses.
const STORED: u64 = 0;
const DEFLATED: u64 = 8;

/// What the header before an entry says of it.
struct Entry {
    /// The name of the array, which is that of its file without `.npy`.
    name: String,
    is_deflated: bool,
    header_length: u64,
    /// This is None if the length and the checksum were written after the bytes.
    description: Option<Description>,
}

#[derive(Clone, Copy)]
struct Description {
    /// The number of packed bytes.
    length: u64,
    /// The CRC-32 of the bytes once they are unpacked.
    checksum: u32,
}

fn little_endian(bytes: &[u8]) -> u64 {
    let mut padded = [0; 8];
    padded[..bytes.len()].copy_from_slice(bytes);
    u64::from_le_bytes(padded)
}

/// Returns the number of an entry's packed bytes. If its header has all ones for that, the number
/// is in the `extra` field of zip64, after the field's tag and size and the number of unpacked
/// bytes.
fn packed_length(in_header: u64, extra: &[u8]) -> Option<u64> {
    match extra {
        [1, 0, 16..=32, 0, lengths @ ..] if in_header == u64::from(u32::MAX) => {
            lengths.get(8..16).map(little_endian)
        }
        _ => Some(in_header),
    }
}

impl Entry {
    /// Reads the next header, or returns None at the end of the entries.
    fn read(reader: &mut impl Read) -> Result<Option<Self>> {
        let mut fixed = [0; 30];
        if reader.read_exact(&mut fixed).is_err() || !fixed.starts_with(MAGIC) {
            return Ok(None);
        }
        let flags = little_endian(&fixed[6..8]);
        let method = little_endian(&fixed[8..10]);
        let checksum = little_endian(&fixed[14..18]) as u32;
        let length = little_endian(&fixed[18..22]);
        let name_length = little_endian(&fixed[26..28]) as usize;
        let extra_length = little_endian(&fixed[28..30]) as usize;

        let mut rest = vec![0; name_length + extra_length];
        reader.read_exact(&mut rest).context("the zip archive is cut short")?;
        let (name, extra) = rest.split_at(name_length);
        let name = String::from_utf8_lossy(name);
        let name = name.strip_suffix(".npy").context(
            "the input is a zip archive, as .xlsx files are, and not NumPy's .npz; save the numbers as text, or pipe in the file that holds them",
        )?;
        ensure!(
            flags & ENCRYPTED == 0 && [STORED, DEFLATED].contains(&method),
            "the array '{name}' is encrypted, or compressed in a way that NumPy does not use"
        );
        let description = match packed_length(length, extra) {
            Some(length) if flags & DESCRIBED_AFTER == 0 => Some(Description { length, checksum }),
            _ => None,
        };
        Ok(Some(Self {
            name: name.to_owned(),
            is_deflated: method == DEFLATED,
            header_length: (fixed.len() + rest.len()) as u64,
            description,
        }))
    }

    fn length(&self) -> Option<u64> {
        self.description.map(|description| description.length)
    }

    /// Returns the offset of the next entry, given that of this one, if the header tells it.
    fn end(&self, offset: u64) -> Option<u64> {
        self.length()?.checked_add(offset + self.header_length)
    }
}

/// Lists the arrays without reading the input, as far as the headers give their lengths and
/// `byte_at` can see the byte at an offset.
fn names(mut byte_at: impl FnMut(u64) -> Option<u8> + Send) -> Vec<String> {
    let mut names = Vec::new();
    let mut offset = 0;
    while names.len() < MOST_ARRAYS {
        let mut at = offset;
        let mut reader = pieces::reader(|piece| {
            let Some(byte) = byte_at(at) else { return Ok(false) };
            piece.push(byte);
            at += 1;
            Ok(true)
        });
        let Ok(Some(entry)) = Entry::read(&mut reader) else { break };
        let end = entry.end(offset);
        names.push(entry.name);
        let Some(end) = end else { break };
        offset = end;
    }
    names
}

fn which(names: &[String]) -> String {
    choose_array("the .npz file holds", names)
}

/// Reads up to the bytes of the `wanted` array, or of the first, and returns its header.
fn find(reader: &mut Bytes, wanted: Option<&str>) -> Result<Entry> {
    let mut passed = Vec::new();
    while let Some(entry) = Entry::read(reader)?
        && passed.len() < MOST_ARRAYS
    {
        if wanted.is_none_or(|wanted| wanted == entry.name) {
            return Ok(entry);
        }
        let length = entry
            .length()
            .context("this .npz file was written to a pipe, so only its first array can be read")?;
        io::copy(&mut reader.take(length), &mut io::sink())?;
        passed.push(entry.name);
    }
    ensure!(!passed.is_empty(), "the zip archive is cut short");
    bail!("there is no array '{}': {}", wanted.unwrap_or_default(), which(&passed))
}

/// Unpacks one entry, and checks it at its end.
struct EntryReader {
    entry: Entry,
    /// The entry's bytes. Those of a stored entry are read from beneath the decoder.
    packed: Inflating<DeflateDecoder<Take<BufReader<Bytes>>>>,
    checksum: crc32fast::Hasher,
    /// Whether the user named this array, and so needs no note on the one that follows.
    is_chosen: bool,
    remarks: Remarks,
}

impl EntryReader {
    /// Starts on an `archive` that has been read up to the bytes of `entry`.
    fn new(archive: Bytes, entry: Entry, is_chosen: bool, remarks: Remarks) -> Self {
        let own_bytes = BufReader::new(archive).take(entry.length().unwrap_or(u64::MAX));
        let packed = Inflating { decoder: DeflateDecoder::new(own_bytes), format: "zip" };
        Self { entry, packed, checksum: crc32fast::Hasher::new(), is_chosen, remarks }
    }

    /// Appends some unpacked bytes to `piece`, and says whether there may be more.
    fn next(&mut self, piece: &mut Vec<u8>) -> io::Result<bool> {
        let unpacked: &mut dyn Read =
            if self.entry.is_deflated { &mut self.packed } else { self.packed.decoder.get_mut() };
        unpacked.take(HEAD as u64).read_to_end(piece)?;
        self.checksum.update(piece);
        if piece.len() == HEAD {
            return Ok(true);
        }
        if let Some(description) = self.entry.description
            && description.checksum != self.checksum.clone().finalize()
        {
            return Err(damaged(format!(
                "the array '{}' is damaged or cut short",
                self.entry.name
            )));
        }
        let archive = self.packed.decoder.get_mut().get_mut();
        if !archive.fill_buf()?.is_empty()
            && let Ok(Some(Entry { name, .. })) = Entry::read(archive)
            && !self.is_chosen
        {
            self.remarks.note(format!("the array '{name}' was left out; array={name} reads it"));
        }
        Ok(false)
    }
}

/// Unpacks the array that `array=` names, or the only one. This uses up that key.
pub(super) fn open(mut bytes: Bytes, layout: &mut Layout, remarks: &Remarks) -> Result<Unpacked> {
    let wanted = layout.array.take();
    let names = match bytes.file() {
        Some(file) => names(|at| file.read_at(at).map(|[byte]| byte)),
        None => {
            let head = bytes.peek(0, 0)?;
            names(|at| head.get(usize::try_from(at).ok()?).copied())
        }
    };
    ensure!(wanted.is_some() || names.len() < 2, which(&names));
    let entry = find(&mut bytes, wanted.as_deref())?;
    let name = format!("a .npz file with the array '{}'", entry.name);
    let unpack = |archive| {
        let mut reader = EntryReader::new(archive, entry, wanted.is_some(), remarks.clone());
        pieces::reader(move |piece| reader.next(piece))
    };
    Ok(Unpacked::Wrapped { name, bytes: bytes.through(unpack) })
}
