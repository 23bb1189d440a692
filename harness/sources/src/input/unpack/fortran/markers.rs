//! The lengths before and after each record, and what the first records show of a file.

use std::io::{self, Read};

use crate::input::bytes::Bytes;
use crate::input::real_form::{RealForm, values};

/// How far a pipe is read ahead for the end of a record.
const LONGEST_LOOK: usize = 1 << 20;

/// The number of records that prove the form. Fewer short ones could be chance.
const ENOUGH_RECORDS: usize = 16;

/// The way in which a compiler writes the length of a record.
#[derive(Clone, Copy)]
pub(super) struct Markers {
    /// The number of bytes in a marker.
    size: usize,
    pub big_endian: bool,
}

/// The length that stands before or after a record.
#[derive(Clone, Copy)]
pub(super) struct Marker {
    pub length: u64,
    /// Whether it was negative, which marks one part of a record beyond 2 GiB.
    pub is_part: bool,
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
    pub(super) fn find(bytes: &mut Bytes) -> io::Result<Option<Self>> {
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
    pub(super) fn begin_with_count(self, head: &[u8]) -> bool {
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

    /// Says whether `start`, the first bytes of a record of this `length`, count the values after
    /// them.
    pub(super) fn counts_rest(self, start: &[u8], length: u64) -> bool {
        let Some(count) = values(start, start.len().max(1), self.big_endian).next() else {
            return false;
        };
        let rest = length.saturating_sub(start.len() as u64);
        count > 0 && [4, 8].iter().any(|size| count.saturating_mul(*size) == rest)
    }

    /// Returns the size of the count that begins the first record of `head`, as `write(u) n, x`
    /// puts it, or 0 if there is none.
    pub(super) fn size_of_inner_count(self, head: &[u8]) -> usize {
        let Some(&(length, first)) = self.records(head).first() else { return 0 };
        let is_count = |&size: &usize| {
            let Some((start, rest)) = first.split_at_checked(size) else { return false };
            // Among small integers, one may equal the count by chance.
            self.counts_rest(start, length) && (length > 1 << 20 || RealForm::of(rest).is_some())
        };
        [4, 8].into_iter().find(is_count).unwrap_or(0)
    }

    /// Reads the next marker, or returns None at the end of the input.
    pub(super) fn read(self, reader: &mut impl Read) -> io::Result<Option<Marker>> {
        let mut marker = Vec::new();
        reader.take(self.size as u64).read_to_end(&mut marker)?;
        Ok(self.parse(&marker))
    }
}
