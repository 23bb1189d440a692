//! The header before each entry of a zip archive. The layout is in PKWARE's APPNOTE.TXT.

use std::io::{self, Read};

use anyhow::{Context, Result, bail, ensure};

/// The first bytes of the header before each entry, and so of the archive.
pub(crate) const MAGIC: &[u8] = b"PK\x03\x04";

/// The flag of an entry that is encrypted.
const ENCRYPTED: u64 = 1;
/// The flag of an entry whose length and checksum come after its bytes.
const DESCRIBED_AFTER: u64 = 8;

/// The two methods of packing that NumPy uses.
const STORED: u64 = 0;
const DEFLATED: u64 = 8;

/// What the header before an entry says of it.
pub(super) struct Entry {
    /// The name of the array, which is that of its file without `.npy`.
    pub name: String,
    pub is_deflated: bool,
    /// This is None if the length and the checksum were written after the bytes.
    pub description: Option<Description>,
    header_length: u64,
    /// Whether its lengths have eight bytes each.
    is_zip64: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Description {
    /// The number of packed bytes.
    pub length: u64,
    /// The CRC-32 of the bytes once they are unpacked.
    pub checksum: u32,
}

fn little_endian(bytes: &[u8]) -> u64 {
    let mut padded = [0; 8];
    padded[..bytes.len()].copy_from_slice(bytes);
    u64::from_le_bytes(padded)
}

/// Returns the field of zip64 among the `extra` ones, each of which has a tag and a size.
fn zip64_field(mut extra: &[u8]) -> Option<&[u8]> {
    const TAG: u64 = 1;
    loop {
        let (header, rest) = extra.split_at_checked(4)?;
        let (field, rest) = rest.split_at_checked(little_endian(&header[2..]) as usize)?;
        if little_endian(&header[..2]) == TAG {
            return Some(field);
        }
        extra = rest;
    }
}

/// Says what an archive with a file of this `name` is, and how to get at its numbers.
fn refusal(name: &str) -> &'static str {
    let of_spreadsheets = ["[Content_Types]", "_rels/", "docProps/", "xl/", "mimetype"];
    if of_spreadsheets.iter().any(|start| name.starts_with(start)) {
        "the input is a spreadsheet or another document, such as an .xlsx file; export the numbers as CSV"
    } else if name.ends_with("/data.pkl") {
        "the input is a file of PyTorch; load it with torch.load, and save the numbers with numpy.save"
    } else {
        "the input is a zip archive, as .xlsx files are, and not NumPy's .npz; save the numbers as \
         text, or pipe in the file that holds them, as in `unzip -p FILE | rngprobe run -`"
    }
}

impl Entry {
    /// Reads the next header, or returns None at the end of the entries.
    pub(super) fn read(reader: &mut impl Read) -> Result<Option<Self>> {
        let mut fixed = [0; 30];
        if reader.read_exact(&mut fixed).is_err() || !fixed.starts_with(MAGIC) {
            return Ok(None);
        }
        let flags = little_endian(&fixed[6..8]);
        let method = little_endian(&fixed[8..10]);
        let checksum = little_endian(&fixed[14..18]) as u32;
        let mut length = little_endian(&fixed[18..22]);
        let name_length = little_endian(&fixed[26..28]) as usize;
        let extra_length = little_endian(&fixed[28..30]) as usize;

        let mut rest = vec![0; name_length + extra_length];
        reader.read_exact(&mut rest).context("the zip archive is cut short")?;
        let (name, extra) = rest.split_at(name_length);
        let name = String::from_utf8_lossy(name);
        let Some(name) = name.strip_suffix(".npy") else { bail!(refusal(&name)) };
        ensure!(
            flags & ENCRYPTED == 0 && [STORED, DEFLATED].contains(&method),
            "the array '{name}' is encrypted, or compressed in a way that NumPy does not use; take it out with unzip"
        );
        // That field has the number of unpacked bytes, and then the number of packed ones.
        let zip64 = zip64_field(extra);
        if length == u64::from(u32::MAX)
            && let Some(long) = zip64.and_then(|lengths| lengths.get(8..16))
        {
            length = little_endian(long);
        }
        let is_described = flags & DESCRIBED_AFTER == 0;
        Ok(Some(Self {
            name: name.to_owned(),
            is_deflated: method == DEFLATED,
            description: if is_described { Some(Description { length, checksum }) } else { None },
            header_length: (fixed.len() + rest.len()) as u64,
            is_zip64: zip64.is_some(),
        }))
    }

    pub(super) fn length(&self) -> Option<u64> {
        self.description.map(|description| description.length)
    }

    /// Returns the offset of the next entry, given that of this one, if the header tells it.
    pub(super) fn end(&self, offset: u64) -> Option<u64> {
        self.length()?.checked_add(offset + self.header_length)
    }

    /// Returns the entry's checksum. If that was written after its bytes, it is read from `rest`.
    pub(super) fn checksum(&self, rest: &mut impl Read) -> io::Result<u32> {
        if let Some(description) = self.description {
            return Ok(description.checksum);
        }
        let mut checksum = [0; 4];
        rest.read_exact(&mut checksum)?;
        // This signature is optional.
        if checksum == *b"PK\x07\x08" {
            rest.read_exact(&mut checksum)?;
        }
        let mut lengths = [0; 16];
        rest.read_exact(&mut lengths[..if self.is_zip64 { 16 } else { 8 }])?;
        Ok(u32::from_le_bytes(checksum))
    }
}
