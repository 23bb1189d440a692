//! Signs that raw input would fail because of its plumbing, and not because of its generator. None
//! of them changes a result, and random bytes show each with a chance below 1e-9.

use std::collections::HashMap;

use memchr::memmem;

use super::layout::{Layout, Raw};
use super::misread::{RealForm, values};
use super::text;
use crate::remarks::Remarks;

/// The fewest values that anything is concluded from.
const LEAST_VALUES: usize = 40;

fn reals(head: &[u8]) -> Option<String> {
    let form = RealForm::of(head)?;
    Some(format!("these bytes look like {}, not like integers; try {}", form.kind(), form.keys()))
}

fn stuck_bits(head: &[u8], size: usize, layout: &Layout) -> Option<String> {
    let (width, big_endian) = (8 * size as u32, layout.big_endian == Some(true));
    let read = |size, big_endian| values(head, size, big_endian);
    let used = |size, big_endian| read(size, big_endian).fold(0, |used, value| used | value);
    let first = read(size, big_endian).next().filter(|_| head.len() / size >= LEAST_VALUES)?;
    let changing = read(size, big_endian).fold(0, |changing, value| changing | value ^ first);
    let (top, low) = (used(size, big_endian).checked_ilog2()? + 1, changing.trailing_zeros());
    let (wide, swapped) = (used(2 * size.min(4), big_endian), used(size, !big_endian));
    Some(if changing == 0 {
        return None;
    } else if size < 8
        && head.len() / size >= 2 * LEAST_VALUES
        && wide >> (2 * width - 1) == 0
        && top == width
    {
        format!(
            "every second value has its top bits 0; try format=u{},bits={}",
            2 * width,
            wide.ilog2() + 1
        )
    } else if top < width && !layout.has_range() {
        let most = read(size, big_endian).max()?;
        let which = if width - top == 1 {
            "bit is".to_owned()
        } else {
            format!("{} bits are", width - top)
        };
        format!(
            "the top {which} always 0, and the greatest value is {most}; try bits={top}, or max= for a range that is not a power of two"
        )
    } else if low > layout.shift && low < top {
        format!("the low {low} bits never change; if they are padding, try shift={low}")
    } else if swapped >> (width - 1) == 0 && !layout.has_range() {
        let order = if big_endian { "little" } else { "big" };
        format!(
            "in the other byte order the top bit is always 0; try endian={order},bits={}",
            swapped.checked_ilog2()? + 1
        )
    } else {
        return None;
    })
}

fn line_ends(head: &[u8]) -> Option<String> {
    let (all, after_return) =
        (memchr::memchr_iter(b'\n', head).count(), memmem::find_iter(head, b"\r\n").count());
    let note = "every byte 0A follows a 0D, as when a stream in text mode turns LF into CRLF; write the numbers in binary mode";
    (all >= 4 && all == after_return).then(|| note.to_owned())
}

pub fn in_head(head: &[u8], raw: Raw, layout: &Layout) -> Option<String> {
    if head.len() >= 64 && text::looks_like_text(head) {
        return Some("these bytes look like text; try format=text".to_owned());
    }
    if raw.is_real() {
        return line_ends(head);
    }
    line_ends(head).or_else(|| reals(head)).or_else(|| stuck_bits(head, raw.size(), layout))
}

/// Watches for the start of the stream to come again.
///
/// Any stretch of the head will do, so the stream need be looked at only once in half a head.
pub struct Repeats {
    head: Vec<u8>,
    /// Where in the head each run of 16 bytes first stands. Made when it is first needed.
    places: HashMap<[u8; 16], u32>,
    position: u64,
    is_found: bool,
    remarks: Remarks,
}

/// So many equal bytes hold 128 bits even if each value of 8 bytes holds one.
const PROOF: usize = 1024;

impl Repeats {
    pub fn new(head: &[u8], remarks: &Remarks) -> Self {
        let mut repeats = Self {
            head: head.to_vec(),
            places: HashMap::new(),
            position: 0,
            is_found: false,
            remarks: remarks.clone(),
        };
        if let Some(later) = head.get(..PROOF).and_then(|start| memmem::find(&head[1..], start)) {
            repeats.tell(later as u64 + 1);
        }
        repeats
    }

    fn tell(&mut self, distance: u64) {
        self.is_found = true;
        // A constant stream has a verdict of its own.
        if distance > 8 {
            self.remarks.note(format!(
                "the input repeats itself {distance} bytes on; was a file written twice, or the generator seeded again?"
            ));
        }
    }

    /// `bytes` are the next of the stream.
    pub fn watch(&mut self, bytes: &[u8]) {
        let start = self.position;
        self.position += bytes.len() as u64;
        if self.is_found || self.head.len() < 4 * PROOF || start < self.head.len() as u64 {
            return;
        }
        if self.places.is_empty() {
            let windows = self.head.windows(PROOF).enumerate().rev();
            self.places = windows
                .filter_map(|(at, window)| Some((*window.first_chunk()?, at as u32)))
                .collect();
        }
        let mut probes = bytes.windows(PROOF).enumerate().step_by(self.head.len() / 2);
        let distance = probes.find_map(|(at, window)| {
            let place = *self.places.get(window.first_chunk()?)? as usize;
            (self.head[place..][..PROOF] == *window).then_some(start + at as u64 - place as u64)
        });
        distance.into_iter().for_each(|distance| self.tell(distance));
    }
}
