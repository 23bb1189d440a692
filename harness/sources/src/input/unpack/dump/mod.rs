//! The bytes that xxd, od or hexdump has written out, a line for every few, after their offset.

mod style;

use std::io::{self, BufRead, BufReader, Read};

pub use self::style::Style;
use super::pieces;
use crate::input::bytes::{Bytes, damaged};

const LONGEST_LINE: usize = 4096;

struct Dump {
    text: BufReader<Bytes>,
    style: Style,
    line: Vec<u8>,
    number: u64,
    /// The latest line's bytes and their offset. Only the next offset tells how many of them count.
    held: Vec<u8>,
    offset: Option<u64>,
    /// After a `*`, the held line comes again until the next offset.
    repeats: bool,
    /// The line after a `*`, while the repeats are given.
    waiting: Option<(u64, Vec<u8>)>,
}

impl Dump {
    fn fault(&self, what: &str) -> io::Error {
        damaged(format!("line {} of the dump {what}", self.number))
    }

    /// False at the end. A line ends with LF, CRLF or CR.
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

    /// None at the end.
    fn next_line(&mut self) -> io::Result<Option<(u64, Vec<u8>)>> {
        loop {
            if !self.read_line()? {
                return Ok(None);
            }
            match self.line.trim_ascii() {
                [] => {}
                b"*" => self.repeats = true,
                line => {
                    let parsed = self.style.parse(line);
                    return parsed
                        .map(Some)
                        .ok_or_else(|| self.fault("is not like those before it"));
                }
            }
        }
    }

    fn next(&mut self, piece: &mut Vec<u8>) -> io::Result<bool> {
        let next = self.waiting.take().map_or_else(|| self.next_line(), |line| Ok(Some(line)))?;
        let Some((offset, bytes)) = next else {
            piece.append(&mut self.held);
            return Ok(false);
        };
        let (start, held) = (self.offset.unwrap_or(offset), self.held.len() as u64);
        match offset.checked_sub(start) {
            Some(step) if step > held && held > 0 && self.repeats => {
                piece.extend(&self.held);
                (self.offset, self.waiting) = (Some(start + held), Some((offset, bytes)));
            }
            // The closing line cuts off what od added to fill the last word.
            Some(step) if step == held || step < held && bytes.is_empty() => {
                piece.extend(&self.held[..step as usize]);
                (self.offset, self.held, self.repeats) = (Some(offset), bytes, false);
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

pub fn bytes(text: Bytes, style: Style) -> impl Read + Send {
    let text = BufReader::with_capacity(1 << 16, text);
    let (line, held) = Default::default();
    let mut dump =
        Dump { text, style, line, number: 0, held, offset: None, repeats: false, waiting: None };
    pieces::reader(move |piece| dump.next(piece))
}
