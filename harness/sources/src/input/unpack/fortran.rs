//! Fortran's unformatted sequential files, in which each record has its length before and after it.

use std::io::{self, BufReader, Read};

use anyhow::Result;

use super::{Unpacked, pieces};
use crate::input::bytes::{Bytes, HEAD, damaged};
use crate::input::layout::{Format, Layout, Raw};
use crate::input::real_form::{RealForm, values};
use crate::remarks::Remarks;

/// How far a pipe is read ahead for the end of a record.
const LONGEST_LOOK: usize = 1 << 20;

/// A first record shorter than this may be a header.
const LONGEST_HEADER: u64 = 256;

/// The number of records that prove the form. Fewer short ones could be chance.
const ENOUGH_RECORDS: usize = 16;

/// The way in which a compiler writes the length of a record.
#[derive(Clone, Copy)]
struct Markers {
    /// The number of bytes in a marker.
    size: usize,
    big_endian: bool,
}

/// The length that stands before or after a record.
#[derive(Clone, Copy)]
struct Marker {
    length: u64,
    /// Whether it was negative, which marks one part of a record beyond 2 GiB.
    is_part: bool,
}

/// How a head fits a kind of marker.
enum Fit {
    Yes,
    No,
    /// The head fits so far, but ends within a record.
    Open {
        /// The length of that record.
        length: u64,
        /// The offset at which its closing marker would stand.
        at: u64,
        /// The number of whole records before it.
        records: usize,
    },
}

impl Markers {
    /// Returns the kind of markers that `bytes` have, if they are records.
    fn find(bytes: &mut Bytes) -> io::Result<Option<Self>> {
        for size in [4, 8] {
            for big_endian in [false, true] {
                let markers = Self { size, big_endian };
                if markers.are_in(bytes)? {
                    return Ok(Some(markers));
                }
            }
        }
        Ok(None)
    }

    /// Reads the marker at the start of `bytes`, or returns None if they are too few.
    fn parse(self, bytes: &[u8]) -> Option<Marker> {
        let unsigned = values(bytes, self.size, self.big_endian).next()?;
        let signed = if self.size == 4 { i64::from(unsigned as i32) } else { unsigned as i64 };
        Some(Marker { length: signed.unsigned_abs(), is_part: signed < 0 })
    }

    fn length_at(self, head: &[u8], offset: u64) -> Option<u64> {
        let bytes = head.get(usize::try_from(offset).ok()?..)?;
        Some(self.parse(bytes)?.length)
    }

    /// Follows the records through `head`, which is all of the input if it `is_whole`.
    fn fit(self, head: &[u8], is_whole: bool) -> Fit {
        let size = self.size as u64;
        let mut at = 0;
        let mut records = 0;
        while let Some(length) = self.length_at(head, at) {
            let end = (at + size).saturating_add(length);
            match self.length_at(head, end) {
                Some(again) if again == length => {}
                None if records >= ENOUGH_RECORDS => return Fit::Yes,
                None if !is_whole || records > 0 => return Fit::Open { length, at: end, records },
                _ => return Fit::No,
            }
            at = end + size;
            // Zeros would pass for empty records, so those prove nothing.
            if length > 0 {
                records += 1;
            }
        }
        let is_complete = is_whole && at == head.len() as u64;
        if records > 0 && (is_complete || records >= ENOUGH_RECORDS) { Fit::Yes } else { Fit::No }
    }

    /// Returns the length in the marker at `offset`, if that is in a regular file or near enough to
    /// the start to be looked at.
    fn length_ahead(self, bytes: &mut Bytes, offset: u64) -> io::Result<Option<u64>> {
        let in_file = bytes.file().and_then(|file| match self.size {
            4 => file.read_at::<4>(offset).map(Vec::from),
            _ => file.read_at::<8>(offset).map(Vec::from),
        });
        if let Some(marker) = in_file {
            return Ok(self.length_at(&marker, 0));
        }
        let end = usize::try_from(offset).unwrap_or(usize::MAX).saturating_add(self.size);
        let most = if end <= LONGEST_LOOK { end } else { 0 };
        Ok(self.length_at(bytes.peek(0, most)?, offset))
    }

    /// Says whether `bytes` are records with these markers.
    fn are_in(self, bytes: &mut Bytes) -> io::Result<bool> {
        let is_whole = bytes.has_ended();
        let head = bytes.peek(0, 0)?;
        let is_constant = head.chunks_exact(self.size).all(|value| head.starts_with(value));
        if is_constant {
            return Ok(false);
        }
        let (length, at, records) = match self.fit(head, is_whole) {
            Fit::Yes => return Ok(true),
            Fit::No => return Ok(false),
            Fit::Open { length, at, records } => (length, at, records),
        };
        if let Some(again) = self.length_ahead(bytes, at)? {
            return Ok(again == length);
        }
        let head = bytes.peek(0, 0)?;
        // The end cannot be seen, but reals that make sense only after a marker are proof enough.
        let payload = head.get((at - length) as usize..).unwrap_or_default();
        if records == 1 && self.begin_with_count(head) {
            return Ok(true);
        }
        let has_reals =
            RealForm::of(payload).is_some_and(|form| form.big_endian == self.big_endian);
        Ok(has_reals && (records > 0 || RealForm::of(head).is_none()))
    }

    /// Returns the length of each record that begins in `head`, with as much of it as is there.
    fn records(self, mut head: &[u8]) -> Vec<(u64, &[u8])> {
        let mut records = Vec::new();
        while let Some(Marker { length, .. }) = self.parse(head) {
            let rest = &head[self.size..];
            let (contents, rest) = rest.split_at(length.min(rest.len() as u64) as usize);
            records.push((length, contents));
            head = rest.get(self.size..).unwrap_or_default();
        }
        records
    }

    /// Says whether the first record of `head` holds the number of values or the sides of an array,
    /// and no values itself.
    fn begin_with_count(self, head: &[u8]) -> bool {
        /// As the bits of a real, or its upper half, a smaller integer is less than 1e-28.
        const LARGEST: u64 = 1 << 28;
        let records = self.records(head);
        let [(4..=32, first), (next_length, _), ..] = records[..] else { return false };
        let words: Vec<u64> = values(first, 4, self.big_endian).filter(|&word| word > 0).collect();
        let product = words.iter().fold(1_u64, |product, &word| product.saturating_mul(word));
        let fills_next = |count: &u64| {
            [1, 2, 4, 8].iter().any(|size| count.saturating_mul(*size) == next_length)
        };
        if next_length >= 64 && (words.iter().any(fills_next) || fills_next(&product)) {
            return true;
        }
        if words.is_empty() || words.iter().any(|&word| word >= LARGEST) {
            return false;
        }
        let fills_many =
            next_length >= 256 && product.saturating_mul(4).is_multiple_of(next_length);
        let later: Vec<u8> =
            records[1..].iter().flat_map(|(_, contents)| *contents).copied().collect();
        fills_many || RealForm::of(&later).is_some()
    }

    /// Reads the next marker, or returns None at the end of the input.
    fn read(self, reader: &mut impl Read) -> io::Result<Option<Marker>> {
        let mut marker = Vec::new();
        reader.take(self.size as u64).read_to_end(&mut marker)?;
        Ok(self.parse(&marker))
    }
}

/// Reads the contents of the records, one after the other and without their markers.
struct Records {
    reader: BufReader<Bytes>,
    markers: Markers,
    /// The number of bytes in a value.
    value_size: u64,
    /// Whether the first record is known to hold a count.
    has_count: bool,
    remarks: Remarks,
    /// The number of the current record, counted from 1.
    number: u64,
    /// The length of the current record.
    length: u64,
    /// How many of its bytes are still to be read.
    left: u64,
    /// Whether the current record is a header, and is left out.
    is_header: bool,
}

impl Records {
    /// Reads the marker before the next record, and says whether there was one.
    fn begin_record(&mut self) -> io::Result<bool> {
        let Some(Marker { length, is_part }) = self.markers.read(&mut self.reader)? else {
            return Ok(false);
        };
        let is_continued = !self.length.is_multiple_of(self.value_size) && !self.is_header;
        self.number += 1;
        self.length = length;
        self.left = length;
        let is_uneven = !length.is_multiple_of(self.value_size) && !is_part && !is_continued;
        let is_count = self.number == 1 && self.has_count;
        self.is_header = is_count || (is_uneven && self.number == 1 && length < LONGEST_HEADER);
        if is_count {
            self.remarks.note("the first record holds a count, and was left out".to_owned());
        } else if self.is_header {
            self.remarks
                .note(format!("the first record has {length} bytes, and was left out as a header"));
        } else if is_uneven {
            return Err(damaged(format!(
                "Fortran record {} has {length} bytes, which is not a whole number of values of {} bytes; \
                 write only the random numbers, or pass their format=",
                self.number, self.value_size
            )));
        }
        Ok(true)
    }

    /// Appends some of the current record to `piece`, and says whether there may be more.
    fn next(&mut self, piece: &mut Vec<u8>) -> io::Result<bool> {
        if self.left == 0 && !self.begin_record()? {
            return Ok(false);
        }
        let wanted = self.left.min(HEAD as u64);
        let read = self.reader.by_ref().take(wanted).read_to_end(piece)? as u64;
        self.left -= read;
        if self.is_header {
            piece.clear();
        }
        let closing = if self.left == 0 { self.markers.read(&mut self.reader)? } else { None };
        match closing {
            Some(marker) if marker.length != self.length => Err(damaged(format!(
                "Fortran record {} does not end with its length, so the file is damaged",
                self.number
            ))),
            None if read < wanted || self.left == 0 => {
                self.remarks.note(format!("the input ends within Fortran record {}", self.number));
                Ok(false)
            }
            _ => Ok(true),
        }
    }
}

/// Takes the markers off `bytes` if they are Fortran's records. `layout` gains their byte order.
pub(super) fn open(mut bytes: Bytes, layout: &mut Layout, remarks: &Remarks) -> Result<Unpacked> {
    let Some(markers) = Markers::find(&mut bytes)? else { return Ok(Unpacked::Bare(bytes)) };
    let raw = if let Some(Format::Raw(raw)) = layout.format { raw } else { Raw::U32 };
    layout.big_endian.get_or_insert(markers.big_endian);
    let has_count = markers.begin_with_count(bytes.peek(0, 0)?);
    let unpack = |bytes| {
        let mut records = Records {
            reader: BufReader::with_capacity(HEAD, bytes),
            markers,
            value_size: raw.size() as u64,
            has_count,
            remarks: remarks.clone(),
            number: 0,
            length: 0,
            left: 0,
            is_header: false,
        };
        pieces::reader(move |piece| records.next(piece))
    };
    Ok(Unpacked::Wrapped { name: "Fortran records".to_owned(), bytes: bytes.through(unpack) })
}
