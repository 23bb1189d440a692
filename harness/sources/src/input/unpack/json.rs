//! The array of numbers in a JSON object, at any depth and among any other fields. It is passed on
//! as text, with its line ends, so that an error names the right line.

use std::io::{BufRead, Read};
use std::mem::take;

use anyhow::{Result, ensure};

use super::arrays::Arrays;
use super::pieces;
use crate::input::bytes::{Bytes, damaged};
use crate::input::layout::Layout;
use crate::input::text;

const LONGEST_NAME: usize = 100;

/// How far an object is read ahead for its first array, unless the user has named one.
const LONGEST_LOOK: usize = 1 << 24;

/// The most bytes that other fields may take up in a row.
const LONGEST_GAP: usize = 1 << 28;

const HOLDER: &str = "the JSON object has the arrays";

/// The array of an object that holds the values.
pub(crate) struct Array {
    pub name: String,
    /// Whether the user chose it, so that others do not matter.
    is_chosen: bool,
}

/// Follows the text just far enough to know which array a byte is in.
#[derive(Default)]
struct ArrayTracker {
    /// The latest string, which names any array that follows it.
    name: Vec<u8>,
    is_in_string: bool,
    is_escaped: bool,
    /// How many brackets have opened with nothing after them yet.
    opened: u64,
    /// Whether a quote has come after those brackets.
    has_quote: bool,
    /// How many brackets of an array of numbers are still open.
    depth: u64,
    /// How many objects are open.
    objects: i64,
}

impl ArrayTracker {
    /// Takes the next `byte`, and says whether that is within an array of numbers, whose name is
    /// then `self.name`.
    fn next(&mut self, byte: u8) -> bool {
        if self.depth > 0 {
            self.depth = self.depth + u64::from(byte == b'[') - u64::from(byte == b']');
        } else if self.is_in_string {
            self.is_in_string = self.is_escaped || byte != b'"';
            self.is_escaped = !self.is_escaped && byte == b'\\';
            if self.is_in_string && self.name.len() < LONGEST_NAME {
                self.name.push(byte);
            }
        } else if byte == b'[' {
            self.opened += 1;
        } else if byte == b'"' && self.opened > 0 && !self.has_quote {
            self.has_quote = true;
        } else if !byte.is_ascii_whitespace() || self.has_quote {
            if !self.has_quote {
                self.objects += i64::from(byte == b'{') - i64::from(byte == b'}');
            }
            let opened = take(&mut self.opened);
            let has_quote = take(&mut self.has_quote);
            // Long integers are often quoted, and NaN, Infinity or null may stand for a number.
            let is_number =
                byte.is_ascii_digit() || byte == b'-' || (!has_quote && b"NIn".contains(&byte));
            self.depth = if is_number { opened } else { 0 };
            // A quote straight after another has closed an empty string.
            let is_in_string = if has_quote { byte != b'"' } else { byte == b'"' };
            if self.depth == 0 && is_in_string {
                self.is_in_string = true;
                self.is_escaped = byte == b'\\';
                self.name.clear();
            }
        }
        self.depth > 0
    }

    fn name(&self) -> String {
        String::from_utf8_lossy(&self.name).into_owned()
    }
}

/// Says whether `head` begins with an object, after any comments or a fence of Markdown.
fn is_object(head: &[u8]) -> bool {
    let is_remark =
        |line: &&[u8]| line.trim_ascii_start().first().is_none_or(|first| b"#/`".contains(first));
    let remarks = head.split_inclusive(|&byte| byte == b'\n').take_while(is_remark);
    let start: usize = remarks.map(|line| line.len()).sum();
    match head[start..].trim_ascii_start() {
        [b'{', rest @ ..] => rest.trim_ascii_start().starts_with(b"\""),
        _ => false,
    }
}

/// Returns the arrays of numbers that begin in `head`, and whether the first object goes on past it.
fn arrays_in(head: &[u8]) -> (Arrays, bool) {
    let mut tracker = ArrayTracker::default();
    let mut arrays = Arrays::default();
    let mut length = 0;
    let mut has_closed = false;
    for &byte in head {
        if tracker.next(byte) {
            length += 1;
        } else if length > 0 {
            arrays.add(&tracker.name(), take(&mut length));
        }
        has_closed |= byte == b'}' && tracker.objects == 0;
    }
    if length > 0 {
        // An array that goes on may be of any length.
        arrays.add(&tracker.name(), u64::MAX);
    }
    (arrays, !has_closed)
}

/// Returns the array to read, or None unless `bytes` are an object with an array of numbers. `head`
/// is their start in UTF-8. This uses up the key `array=`.
pub(crate) fn choose(bytes: &mut Bytes, head: &[u8], layout: &mut Layout) -> Result<Option<Array>> {
    if !is_object(head) {
        return Ok(None);
    }
    if let Some(name) = layout.array.take() {
        return Ok(Some(Array { name, is_chosen: true }));
    }
    let (mut arrays, mut goes_on) = arrays_in(head);
    let mut seen = bytes.peek(0, 0)?.len();
    while arrays.count() == 0 && goes_on && !bytes.has_ended() && seen < LONGEST_LOOK {
        seen = (4 * seen).min(LONGEST_LOOK);
        (arrays, goes_on) = arrays_in(&text::as_utf8(bytes.peek(seen, seen)?));
    }
    ensure!(arrays.count() < 2, arrays.question(HOLDER));
    Ok(arrays.longest().map(|name| Array { name: name.to_owned(), is_chosen: false }))
}

/// Returns the numbers in `array`, with spaces between them.
pub(crate) fn numbers(text: Bytes, array: Array) -> Bytes {
    text.with_longest_barren(LONGEST_GAP).through(|text| reader(text, array))
}

fn reader(mut text: Bytes, array: Array) -> impl Read + Send {
    let mut tracker = ArrayTracker::default();
    // How many bytes of the array have come.
    let mut found = 0;
    // The line ends outside the array matter only if more of it comes.
    let mut held_lines = 0;
    pieces::reader(move |piece| {
        let letters = text.fill_buf()?;
        for &byte in letters {
            let was_inside = tracker.depth > 0;
            let is_inside = tracker.next(byte);
            let is_wanted = (is_inside || was_inside) && tracker.name == array.name.as_bytes();
            if is_wanted {
                found += 1;
                if held_lines > 0 {
                    piece.resize(piece.len() + take(&mut held_lines), b'\n');
                }
                piece.push(if b"[],\"".contains(&byte) { b' ' } else { byte });
            } else if is_inside && !array.is_chosen {
                let mut arrays = Arrays::default();
                arrays.add(&array.name, found);
                arrays.add(&tracker.name(), 0);
                return Err(damaged(arrays.question(HOLDER)));
            } else if byte == b'\n' {
                held_lines += 1;
            }
        }
        let read = letters.len();
        text.consume(read);
        if read == 0 && found == 0 {
            let name = &array.name;
            return Err(damaged(format!("the JSON object has no array of numbers named '{name}'")));
        }
        Ok(read > 0)
    })
}
