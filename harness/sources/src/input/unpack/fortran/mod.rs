//! Fortran's unformatted sequential files, in which each record has its length before and after it.

mod markers;

use std::io::{self, BufReader, Read};

use anyhow::Result;

use self::markers::{Marker, Markers};
use super::{Unpacked, pieces};
use crate::input::bytes::{Bytes, HEAD, damaged};
use crate::input::layout::{Format, Layout, Raw};
use crate::remarks::Remarks;

/// A first record shorter than this may be a header.
const LONGEST_HEADER: u64 = 256;

/// Reads the contents of the records, one after the other and without their markers.
struct Records {
    reader: BufReader<Bytes>,
    markers: Markers,
    /// The number of bytes in a value.
    value_size: u64,
    /// Whether the first record is known to hold a count.
    has_count: bool,
    /// The size of a count that records may begin with, or 0.
    inner_count: usize,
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
    /// Reads the marker before the next record, and says whether there was one. Any of its bytes
    /// that had to be looked at go into the empty `piece`.
    fn begin_record(&mut self, piece: &mut Vec<u8>) -> io::Result<bool> {
        let Some(Marker { length, is_part }) = self.markers.read(&mut self.reader)? else {
            return Ok(false);
        };
        let is_continued = !self.length.is_multiple_of(self.value_size) && !self.is_header;
        self.number += 1;
        self.length = length;
        self.left = length;
        let start = length.min(self.inner_count as u64);
        self.left -= self.reader.by_ref().take(start).read_to_end(piece)? as u64;
        let mut of_values = length;
        if self.markers.counts_rest(piece, length) {
            piece.clear();
            of_values -= start;
            self.remarks.note("the count at the start of a record was left out".to_owned());
        }
        let is_uneven = !of_values.is_multiple_of(self.value_size) && !is_part && !is_continued;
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
        if self.left == 0 && !self.begin_record(piece)? {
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
    let inner_count = markers.size_of_inner_count(bytes.peek(0, 0)?);
    let unpack = |bytes| {
        let mut records = Records {
            reader: BufReader::with_capacity(HEAD, bytes),
            markers,
            value_size: raw.size() as u64,
            has_count,
            inner_count,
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
