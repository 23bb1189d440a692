//! One array of a .npz file, which is a zip archive of .npy files. The archive is read from its start,
//! by the header before each entry, so a pipe will do. The layout is in PKWARE's APPNOTE.TXT.

use std::io::{self, BufRead, BufReader, Read};

use anyhow::{Context, Result, bail, ensure};
use flate2::bufread::DeflateDecoder;
use rngprobe_base::text::numbers::listed;

use super::gzip::Inflating;
use super::{Unpacked, pieces};
use crate::input::bytes::{Bytes, HEAD, damaged};
use crate::input::layout::Layout;
use crate::remarks::Remarks;

pub const MAGIC: &[u8] = b"PK\x03\x04";

const MOST_ARRAYS: usize = 1000;

struct Entry {
    name: String,
    is_deflated: bool,
    header_length: u64,
    /// The length of its packed bytes and their checksum, unless those were written after them.
    packed: Option<(u64, u32)>,
}

impl Entry {
    /// None at the end of the entries.
    fn read(reader: &mut impl Read) -> Result<Option<Self>> {
        let mut fixed = [0; 30];
        if reader.read_exact(&mut fixed).is_err() || !fixed.starts_with(MAGIC) {
            return Ok(None);
        }
        let number =
            |bytes: &[u8]| bytes.iter().rev().fold(0, |all, &byte| all << 8 | u64::from(byte));
        let [flags, method, crc, length, name_length, extra_length] =
            [6..8, 8..10, 14..18, 18..22, 26..28, 28..30].map(|at| number(&fixed[at]));
        let mut rest = vec![0; (name_length + extra_length) as usize];
        reader.read_exact(&mut rest).context("the zip archive is cut short")?;
        let (name, extra) = rest.split_at(name_length as usize);
        let name = String::from_utf8_lossy(name);
        let name = name.strip_suffix(".npy").context(
            "the input is a zip archive, as .xlsx files are, and not NumPy's .npz; save the numbers as text, or pipe in the file that holds them",
        )?;
        ensure!(
            flags & 1 == 0 && [0, 8].contains(&method),
            "the array '{name}' is encrypted, or compressed in a way that NumPy does not use"
        );
        let length = match extra {
            [1, 0, 16..=32, 0, long @ ..] if length == u64::from(u32::MAX) => {
                long.get(8..16).map(number)
            }
            _ => Some(length),
        };
        Ok(Some(Self {
            name: name.to_owned(),
            is_deflated: method == 8,
            header_length: (fixed.len() + rest.len()) as u64,
            packed: length.filter(|_| flags & 8 == 0).map(|length| (length, crc as u32)),
        }))
    }

    fn length(&self) -> Option<u64> {
        self.packed.map(|(length, _)| length)
    }
}

/// As far as the headers give the lengths, and `byte_at` the bytes.
fn names(mut byte_at: impl FnMut(u64) -> Option<u8> + Send) -> Vec<String> {
    let (mut names, mut offset) = (Vec::new(), Some(0_u64));
    while let Some(at) = offset.filter(|_| names.len() < MOST_ARRAYS) {
        let mut next = at..u64::MAX;
        let mut reader = pieces::reader(|piece| {
            Ok(next.next().and_then(&mut byte_at).map(|byte| piece.push(byte)).is_some())
        });
        let Ok(Some(entry)) = Entry::read(&mut reader) else { break };
        offset = entry.length().and_then(|length| length.checked_add(at + entry.header_length));
        names.push(entry.name);
    }
    names
}

fn which(names: &[String]) -> String {
    let some = listed(&names.iter().take(10).map(|name| format!("'{name}'")).collect::<Vec<_>>());
    format!("the .npz file holds {some}; choose one, as in array={}", names[names.len() - 1])
}

fn find(reader: &mut Bytes, wanted: Option<&str>) -> Result<Entry> {
    let mut passed = Vec::new();
    while let Some(entry) = Entry::read(reader)?.filter(|_| passed.len() < MOST_ARRAYS) {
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

/// `on_next` gets the entry that follows.
fn contents(
    reader: BufReader<Bytes>,
    entry: Entry,
    on_next: impl Fn(Entry) + Send,
) -> impl Read + Send {
    let mut packed =
        Inflating(DeflateDecoder::new(reader.take(entry.length().unwrap_or(u64::MAX))), "zip");
    let mut checksum = crc32fast::Hasher::new();
    pieces::reader(move |piece| {
        let within: &mut dyn Read =
            if entry.is_deflated { &mut packed } else { packed.0.get_mut() };
        within.take(HEAD as u64).read_to_end(piece)?;
        checksum.update(piece);
        if piece.len() == HEAD {
            return Ok(true);
        }
        if entry.packed.is_some_and(|(_, crc)| crc != checksum.clone().finalize()) {
            return Err(damaged(format!("the array '{}' is damaged or cut short", entry.name)));
        }
        let rest = packed.0.get_mut().get_mut();
        if !rest.fill_buf()?.is_empty() {
            Entry::read(rest).into_iter().flatten().for_each(&on_next);
        }
        Ok(false)
    })
}

pub fn open(mut bytes: Bytes, layout: &mut Layout, remarks: &Remarks) -> Result<Unpacked> {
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
    let (name, remarks) = (format!("a .npz file with the array '{}'", entry.name), remarks.clone());
    let on_next = move |next: Entry| {
        let note = || format!("the array '{0}' was left out; array={0} reads it", next.name);
        wanted.is_none().then(note).into_iter().for_each(|note| remarks.note(note));
    };
    Ok((bytes.through(|bytes| contents(BufReader::new(bytes), entry, on_next)), Some(name)))
}
