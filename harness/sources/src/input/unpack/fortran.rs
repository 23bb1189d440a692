//! Fortran's unformatted sequential files, in which each record has its length before and after it.

use std::io::{self, BufReader, Read};

use anyhow::Result;

use super::{Unpacked, pieces};
use crate::input::bytes::{Bytes, HEAD, damaged};
use crate::input::layout::{Format, Layout, Raw};
use crate::input::misread::{RealForm, values};
use crate::remarks::Remarks;

/// How far a pipe is read ahead for the end of a record.
const LONGEST_LOOK: usize = 1 << 20;

/// A first record shorter than this may be a header.
const LONGEST_HEADER: u64 = 256;

#[derive(Clone, Copy)]
struct Markers {
    size: usize,
    big_endian: bool,
}

const MARKERS: [(usize, bool); 4] = [(4, false), (4, true), (8, false), (8, true)];

/// How a head fits a kind of marker.
enum Fit {
    Yes,
    No,
    /// So far; it would end a record of this length at this offset.
    Open {
        length: u64,
        at: u64,
        records: usize,
    },
}

impl Markers {
    /// With whether it is negative, as in the parts of a record beyond 2 GiB.
    fn length(self, bytes: &[u8]) -> Option<(u64, bool)> {
        let spare = 64 - 8 * self.size as u32;
        let marker = (values(bytes, self.size, self.big_endian).next()? << spare) as i64 >> spare;
        Some((marker.unsigned_abs(), marker < 0))
    }

    fn fit(self, head: &[u8], is_whole: bool) -> Fit {
        let length_at = |at: u64| Some(self.length(head.get(usize::try_from(at).ok()?..)?)?.0);
        let (size, mut at, mut records) = (self.size as u64, 0, 0);
        while let Some(length) = length_at(at) {
            let end = (at + size).saturating_add(length);
            match length_at(end) {
                Some(again) if again == length => {}
                // A few short records, or zeros, could be chance.
                None if records >= 16 => return Fit::Yes,
                None if !is_whole || records > 0 => return Fit::Open { length, at: end, records },
                _ => return Fit::No,
            }
            (at, records) = (end + size, records + usize::from(length > 0));
        }
        let is_complete = is_whole && at == head.len() as u64;
        if records > 0 && (is_complete || records >= 16) { Fit::Yes } else { Fit::No }
    }

    fn are_in(self, bytes: &mut Bytes) -> io::Result<bool> {
        let is_whole = bytes.has_ended();
        let head = bytes.peek(0, 0)?;
        if head.chunks_exact(self.size).all(|value| head.starts_with(value)) {
            return Ok(false);
        }
        let (length, at, records) = match self.fit(head, is_whole) {
            Fit::Yes => return Ok(true),
            Fit::No => return Ok(false),
            Fit::Open { length, at, records } => (length, at, records),
        };
        let closes = |marker: &[u8]| self.length(marker).is_some_and(|(again, _)| again == length);
        let in_file = bytes.file().and_then(|file| match self.size {
            4 => file.read_at::<4>(at).map(Vec::from),
            _ => file.read_at::<8>(at).map(Vec::from),
        });
        let end = usize::try_from(at).unwrap_or(usize::MAX).saturating_add(self.size);
        let is_near = in_file.is_none() && end <= LONGEST_LOOK;
        let head = bytes.peek(0, if is_near { end } else { 0 })?;
        if let Some(marker) = in_file.as_deref().or(head.get(end - self.size..end)) {
            return Ok(closes(marker));
        }
        // The end cannot be seen, but reals that make sense only after a marker are proof enough.
        let payload = head.get((at - length) as usize..).unwrap_or_default();
        let has_reals =
            RealForm::of(payload).is_some_and(|form| form.big_endian == self.big_endian);
        Ok(has_reals && (records > 0 || RealForm::of(head).is_none()))
    }

    /// None at the end of the input.
    fn read(self, reader: &mut impl Read) -> io::Result<Option<(u64, bool)>> {
        let mut marker = Vec::new();
        reader.take(self.size as u64).read_to_end(&mut marker)?;
        Ok(self.length(&marker))
    }
}

struct Records {
    reader: BufReader<Bytes>,
    markers: Markers,
    /// The bytes of a value.
    value_size: u64,
    remarks: Remarks,
    /// The number of the current record, its length, and what is left of it.
    number: u64,
    length: u64,
    left: u64,
    is_header: bool,
}

impl Records {
    /// False at the end of the input.
    fn begin_record(&mut self) -> io::Result<bool> {
        let Some((length, is_part)) = self.markers.read(&mut self.reader)? else {
            return Ok(false);
        };
        let is_continued = !self.length.is_multiple_of(self.value_size) && !self.is_header;
        (self.number, self.length, self.left) = (self.number + 1, length, length);
        let is_uneven = !length.is_multiple_of(self.value_size) && !is_part && !is_continued;
        self.is_header = is_uneven && self.number == 1 && length < LONGEST_HEADER;
        if self.is_header {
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

    fn next(&mut self, piece: &mut Vec<u8>) -> io::Result<bool> {
        if self.left == 0 && !self.begin_record()? {
            return Ok(false);
        }
        let wanted = self.left.min(HEAD as u64);
        let read = self.reader.by_ref().take(wanted).read_to_end(piece)? as u64;
        self.left -= read;
        piece.truncate(if self.is_header { 0 } else { usize::MAX });
        let closing = if self.left == 0 { self.markers.read(&mut self.reader)? } else { None };
        match closing {
            Some((again, _)) if again != self.length => Err(damaged(format!(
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

pub fn open(mut bytes: Bytes, layout: &mut Layout, remarks: &Remarks) -> Result<Unpacked> {
    for markers in MARKERS.map(|(size, big_endian)| Markers { size, big_endian }) {
        if markers.are_in(&mut bytes)? {
            let raw = if let Some(Format::Raw(raw)) = layout.format { raw } else { Raw::U32 };
            layout.big_endian.get_or_insert(markers.big_endian);
            let unpack = |bytes| {
                let mut records = Records {
                    reader: BufReader::with_capacity(HEAD, bytes),
                    markers,
                    value_size: raw.size() as u64,
                    remarks: remarks.clone(),
                    number: 0,
                    length: 0,
                    left: 0,
                    is_header: false,
                };
                pieces::reader(move |piece| records.next(piece))
            };
            return Ok((bytes.through(unpack), Some("Fortran records".to_owned())));
        }
    }
    Ok((bytes, None))
}
