//! The bytes that xxd, od or hexdump has written out, a line for every few, after their offset.

mod style;

use std::io::{self, BufRead, BufReader, Read};

use self::style::Line;
pub(crate) use self::style::Style;
use super::pieces;
use crate::input::bytes::{Bytes, damaged};

const LONGEST_LINE: usize = 4096;

/// Reads a dump line by line, and checks that each offset follows from the line before.
struct Dump {
    text: BufReader<Bytes>,
    style: Style,
    /// The text of the latest line.
    line: Vec<u8>,
    /// The number of that line, counted from 1.
    number: u64,
    /// The latest line's bytes. Only the next offset tells how many of them count.
    held: Vec<u8>,
    /// The offset of the held bytes, or None before the first line.
    offset: Option<u64>,
    /// Whether a `*` has come, so that the held line comes again until the next offset.
    repeats: bool,
    /// The line after a `*`, which waits while the repeats are given.
    waiting: Option<Line>,
}

impl Dump {
    fn fault(&self, what: &str) -> io::Error {
        damaged(format!("line {} of the dump {what}", self.number))
    }

    /// Reads the text of the next line, and says whether there was one. A line ends with LF, CRLF
    /// or CR.
    fn read_line(&mut self) -> io::Result<bool> {
        self.line.clear();
        self.number += 1;
        while self.line.len() <= LONGEST_LINE {
            let text = self.text.fill_buf()?;
            let end = memchr::memchr2(b'\n', b'\r', text);
            let length = end.map_or(text.len(), |end| end + 1);
            self.line.extend(&text[..length]);
            self.text.consume(length);
            if self.line.ends_with(b"\r") && self.text.fill_buf()?.starts_with(b"\n") {
                self.text.consume(1);
            }
            if (end.is_some() || length == 0) && self.line.len() <= LONGEST_LINE {
                return Ok(!self.line.is_empty());
            }
        }
        Err(self.fault("is longer than the limit of 4096 bytes"))
    }

    /// Returns the next line that has an offset, or None at the end.
    fn next_line(&mut self) -> io::Result<Option<Line>> {
        loop {
            if !self.read_line()? {
                return Ok(None);
            }
            match self.line.trim_ascii() {
                [] => {}
                b"*" => self.repeats = true,
                line => {
                    return match self.style.parse(line) {
                        Some(line) => Ok(Some(line)),
                        None => Err(self.fault("is not like those before it")),
                    };
                }
            }
        }
    }

    /// Appends the bytes of one line to `piece`, and says whether there may be more.
    fn next(&mut self, piece: &mut Vec<u8>) -> io::Result<bool> {
        let next = match self.waiting.take() {
            Some(line) => Some(line),
            None => self.next_line()?,
        };
        let Some(Line { offset, bytes }) = next else {
            piece.append(&mut self.held);
            return Ok(false);
        };
        let start = self.offset.unwrap_or(offset);
        let held = self.held.len() as u64;
        match offset.checked_sub(start) {
            Some(step) if step > held && held > 0 && self.repeats => {
                piece.extend(&self.held);
                self.offset = Some(start + held);
                self.waiting = Some(Line { offset, bytes });
            }
            // The closing line cuts off what od added to fill the last word.
            Some(step) if step == held || (step < held && bytes.is_empty()) => {
                piece.extend(&self.held[..step as usize]);
                self.offset = Some(offset);
                self.held = bytes;
                self.repeats = false;
            }
            _ => {
                return Err(
                    self.fault("has the wrong offset, so lines are missing or out of order")
                );
            }
        }
        Ok(true)
    }
}

/// Returns a reader of the bytes that `text` shows in this `style`.
pub(crate) fn bytes(text: Bytes, style: Style) -> impl Read + Send {
    let text = BufReader::with_capacity(1 << 16, text);
    let mut dump = Dump {
        text,
        style,
        line: Vec::new(),
        number: 0,
        held: Vec::new(),
        offset: None,
        repeats: false,
        waiting: None,
    };
    pieces::reader(move |piece| dump.next(piece))
}
