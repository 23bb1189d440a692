//! The array of numbers in a JSON object, at any depth and among any other fields. It is passed on
//! as text, with its line ends, so that an error names the right line.

use std::io::{BufRead, BufReader, Read};
use std::mem::take;

use anyhow::{Result, ensure};

use super::{choose_array, pieces};
use crate::input::bytes::{Bytes, damaged};
use crate::input::layout::Layout;

const LONGEST_NAME: usize = 100;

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

fn which(names: &[String]) -> String {
    choose_array("the JSON object has the arrays", names)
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

/// Returns the array to read, or None unless the head is an object with an array of numbers. This
/// uses up the key `array=`.
pub(crate) fn choose(head: &[u8], layout: &mut Layout) -> Result<Option<Array>> {
    if !is_object(head) {
        return Ok(None);
    }
    if let Some(name) = layout.array.take() {
        return Ok(Some(Array { name, is_chosen: true }));
    }
    let mut tracker = ArrayTracker::default();
    let mut names = indexmap::IndexSet::new();
    for &byte in head {
        let was_outside = tracker.depth == 0;
        let is_inside = tracker.next(byte);
        if was_outside && is_inside {
            names.insert(tracker.name());
        }
    }
    let mut names: Vec<String> = names.into_iter().collect();
    ensure!(names.len() < 2, which(&names));
    Ok(names.pop().map(|name| Array { name, is_chosen: false }))
}

/// Returns a reader of the numbers in `array`, with spaces between them.
pub(crate) fn numbers(text: Bytes, array: Array) -> impl Read + Send {
    let mut text = BufReader::with_capacity(1 << 16, text);
    let mut tracker = ArrayTracker::default();
    let mut is_found = false;
    pieces::reader(move |piece| {
        let letters = text.fill_buf()?;
        for &byte in letters {
            let was_inside = tracker.depth > 0;
            let is_inside = tracker.next(byte);
            let is_wanted = (is_inside || was_inside) && tracker.name == array.name.as_bytes();
            if is_inside && !is_wanted && !array.is_chosen {
                return Err(damaged(which(&[tracker.name(), array.name.clone()])));
            }
            is_found |= is_wanted;
            match byte {
                b'[' | b']' | b',' | b'"' if is_wanted => piece.push(b' '),
                _ if is_wanted || byte == b'\n' => piece.push(byte),
                _ => {}
            }
        }
        let read = letters.len();
        text.consume(read);
        if read == 0 && !is_found {
            let name = &array.name;
            return Err(damaged(format!("the JSON object has no array of numbers named '{name}'")));
        }
        Ok(read > 0)
    })
}
