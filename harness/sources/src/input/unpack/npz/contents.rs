//! The bytes of one entry of an archive, unpacked and checked.

use std::io::{self, BufRead, ErrorKind, Read, Take};

use flate2::bufread::DeflateDecoder;

use super::entry::Entry;
use crate::input::bytes::{HEAD, damaged};
use crate::input::npy::Header;
use crate::input::unpack::gzip::Inflating;

/// Unpacks one entry, and checks it at its end.
pub(super) struct Contents<R> {
    pub entry: Entry,
    /// The entry's bytes. Those of a stored entry are read from beneath the decoder.
    packed: Inflating<DeflateDecoder<Take<R>>>,
    /// Whether only the array's own header can tell where the entry ends, and is still to be read.
    is_unmeasured: bool,
    checksum: crc32fast::Hasher,
}

impl<R: BufRead> Contents<R> {
    /// Starts on an `archive` that has been read up to the bytes of `entry`.
    pub(super) fn new(archive: R, entry: Entry) -> Self {
        let own_bytes = archive.take(entry.length().unwrap_or(u64::MAX));
        let packed = Inflating { decoder: DeflateDecoder::new(own_bytes), format: "zip" };
        let is_unmeasured = !entry.is_deflated && entry.description.is_none();
        Self { entry, packed, is_unmeasured, checksum: crc32fast::Hasher::new() }
    }

    pub(super) fn archive(&mut self) -> &mut R {
        self.packed.decoder.get_mut().get_mut()
    }

    /// Reads the array's header into `piece`, and limits what follows to the array's length.
    fn measure(&mut self, piece: &mut Vec<u8>) -> io::Result<()> {
        let name = &self.entry.name;
        let unreadable = |error: anyhow::Error| damaged(format!("the array '{name}': {error}"));
        let stored = self.packed.decoder.get_mut();
        stored.take(Header::PREAMBLE as u64).read_to_end(piece)?;
        let length = Header::length_from(piece).map_err(unreadable)?;
        stored.take(length.saturating_sub(piece.len()) as u64).read_to_end(piece)?;
        let header = Header::of(piece).map_err(unreadable)?;
        stored.set_limit(header.count.saturating_mul(header.size as u64));
        Ok(())
    }

    /// Fills an empty `piece` with some unpacked bytes, and says whether there may be more.
    pub(super) fn next(&mut self, piece: &mut Vec<u8>) -> io::Result<bool> {
        if std::mem::take(&mut self.is_unmeasured) {
            self.measure(piece)?;
        }
        let unpacked: &mut dyn Read =
            if self.entry.is_deflated { &mut self.packed } else { self.packed.decoder.get_mut() };
        let count = unpacked.take(HEAD as u64).read_to_end(piece)?;
        self.checksum.update(piece);
        if count == HEAD {
            return Ok(true);
        }
        match self.entry.checksum(self.packed.decoder.get_mut().get_mut()) {
            Ok(checksum) if checksum == self.checksum.clone().finalize() => Ok(false),
            Err(error) if error.kind() != ErrorKind::UnexpectedEof => Err(error),
            _ => {
                // A short array then gives no wrong value at all.
                piece.clear();
                Err(damaged(format!(
                    "the array '{}' is damaged or cut short, since it does not match its checksum",
                    self.entry.name
                )))
            }
        }
    }
}

/// Reads an `archive` on from the header of `entry` to the next one.
pub(super) fn pass_over(archive: &mut impl BufRead, entry: Entry) -> io::Result<()> {
    if let Some(length) = entry.length() {
        io::copy(&mut archive.take(length), &mut io::sink())?;
        return Ok(());
    }
    let mut contents = Contents::new(archive, entry);
    let mut piece = Vec::new();
    while contents.next(&mut piece)? {
        piece.clear();
    }
    Ok(())
}
