//! The array of numbers in a JSON object, at any depth and among any other fields. It is passed on as
//! text, with its line ends, so that an error names the right line.

use std::io::{BufRead, BufReader, Read};
use std::mem::take;

use anyhow::{Result, ensure};
use rngprobe_base::text::numbers::listed;

use super::pieces;
use crate::input::bytes::{Bytes, damaged};
use crate::input::layout::Layout;

const LONGEST_NAME: usize = 100;

pub struct Array {
    pub name: String,
    /// Whether the user chose it, so that others do not matter.
    is_chosen: bool,
}

/// Follows the text just far enough to know which array a byte is in.
#[derive(Default)]
struct Scanner {
    /// The latest string.
    name: Vec<u8>,
    is_in_string: bool,
    is_escaped: bool,
    /// Brackets that have opened, with nothing after them yet.
    opened: u64,
    /// Whether a quote has come after those.
    has_quote: bool,
    /// Those still open of an array of numbers.
    depth: u64,
}

impl Scanner {
    /// Whether `byte` is within an array of numbers, whose name is then `self.name`.
    fn next(&mut self, byte: u8) -> bool {
        if self.depth > 0 {
            self.depth = self.depth + u64::from(byte == b'[') - u64::from(byte == b']');
        } else if self.is_in_string {
            self.is_in_string = self.is_escaped || byte != b'"';
            self.is_escaped = !self.is_escaped && byte == b'\\';
            self.name.extend((self.is_in_string && self.name.len() < LONGEST_NAME).then_some(byte));
        } else if byte == b'[' {
            self.opened += 1;
        } else if byte == b'"' && self.opened > 0 && !self.has_quote {
            self.has_quote = true;
        } else if !byte.is_ascii_whitespace() || self.has_quote {
            let (opened, has_quote) = (take(&mut self.opened), take(&mut self.has_quote));
            // Long integers are often quoted, and NaN, Infinity or null may stand for a number.
            let is_number =
                byte.is_ascii_digit() || byte == b'-' || !has_quote && b"NIn".contains(&byte);
            self.depth = if is_number { opened } else { 0 };
            if self.depth == 0 && has_quote != (byte == b'"') {
                (self.is_in_string, self.is_escaped) = (true, byte == b'\\');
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
    let some = listed(&names.iter().take(10).map(|name| format!("'{name}'")).collect::<Vec<_>>());
    format!(
        "the JSON object has the arrays {some}; choose one, as in array={}",
        names[names.len() - 1]
    )
}

/// None unless the head is an object with an array of numbers.
pub fn choose(head: &[u8], layout: &mut Layout) -> Result<Option<Array>> {
    let is_remark =
        |line: &&[u8]| line.trim_ascii_start().first().is_none_or(|first| b"#/`".contains(first));
    let remarks = head.split_inclusive(|&byte| byte == b'\n').take_while(is_remark);
    let is_object = head[remarks.map(<[u8]>::len).sum()..].trim_ascii_start().strip_prefix(b"{");
    if !is_object.is_some_and(|rest| rest.trim_ascii_start().starts_with(b"\"")) {
        return Ok(None);
    }
    if let Some(name) = layout.array.take() {
        return Ok(Some(Array { name, is_chosen: true }));
    }
    let (mut scanner, mut names) = (Scanner::default(), indexmap::IndexSet::new());
    for &byte in head {
        let was_outside = scanner.depth == 0;
        names.extend((scanner.next(byte) && was_outside).then(|| scanner.name()));
    }
    let mut names: Vec<String> = names.into_iter().collect();
    ensure!(names.len() < 2, which(&names));
    Ok(names.pop().map(|name| Array { name, is_chosen: false }))
}

pub fn numbers(text: Bytes, array: Array) -> impl Read + Send {
    let (mut text, mut scanner, mut is_found) =
        (BufReader::with_capacity(1 << 16, text), Scanner::default(), false);
    pieces::reader(move |piece| {
        let letters = text.fill_buf()?;
        for &byte in letters {
            let was_inside = scanner.depth > 0;
            let is_inside = scanner.next(byte);
            let is_wanted = (is_inside || was_inside) && scanner.name == array.name.as_bytes();
            if is_inside && !is_wanted && !array.is_chosen {
                return Err(damaged(which(&[scanner.name(), array.name.clone()])));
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
        match (read, is_found) {
            (0, false) => Err(damaged(format!(
                "the JSON object has no array of numbers named '{}'",
                array.name
            ))),
            _ => Ok(read > 0),
        }
    })
}
