//! Cutting text into cells, in constant memory however long its lines are.

use std::io::Read;

use anyhow::{Result, ensure};

use crate::input::numerals::Placed;

/// The most bytes before the first value, or from one value to the next.
pub(crate) const LONGEST_GAP: usize = 1 << 18;

/// The most bytes of a cell that are given at once. A longer cell comes in pieces.
pub(crate) const LONGEST_CELL: usize = 1 << 12;

/// What a spreadsheet shows in place of a value. These are no comments.
const SPREADSHEET_ERRORS: [&[u8]; 7] =
    [b"#N/A", b"#NAM", b"#NUM", b"#NUL", b"#REF", b"#VAL", b"#DIV"];

/// The bytes from the start of a line on, which hold the whole of it if it is one usual value.
pub(crate) type Ahead = [u8; 32];

/// What a byte means to the scanner.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Ordinary,
    Separator,
    LineEnd,
    Quote,
    Hash,
}

/// The text between two separators, or a piece of it if it is very long.
#[derive(Clone, Copy)]
pub(crate) struct Cell<'a> {
    /// The cell's text, without the spaces, quotes and brackets round it.
    pub text: &'a [u8],
    /// The number of its line, counted from 1.
    pub line: u64,
    /// The number of its column, counted from 0.
    pub column: usize,
    /// Whether more of the same cell follows.
    pub is_cut: bool,
}

/// Reads a text cell by cell, and passes over its comments.
pub(crate) struct Scanner<R> {
    reader: R,
    buffer: Vec<u8>,
    /// Where in `buffer` the next cell begins.
    at: usize,
    filled: usize,
    has_ended: bool,
    roles: [Role; 256],
    /// Whether any run of spaces is one separator, so that no cell is empty.
    by_spaces: bool,
    line: u64,
    column: usize,
    /// How many line ends have come within quotes since this row began.
    quoted_lines: u64,
    is_in_comment: bool,
    /// How many bytes have come since the last value.
    gap: usize,
}

/// Which bytes are trimmed from a cell. Among them are those of a no-break space and of a
/// byte-order mark, and the end-of-file mark of DOS.
const PADDING: [bool; 256] = {
    let bytes = b" \t\x0B\x0C\"'`=[](){},;:|\xC2\xA0\xEF\xBB\xBF\x1A";
    let mut table = [false; 256];
    let mut index = 0;
    while index < bytes.len() {
        table[bytes[index] as usize] = true;
        index += 1;
    }
    table
};

#[inline(always)]
pub(crate) fn trimmed(mut text: &[u8]) -> &[u8] {
    while let [first, rest @ ..] = text
        && PADDING[usize::from(*first)]
    {
        text = rest;
    }
    while let [rest @ .., last] = text
        && PADDING[usize::from(*last)]
    {
        text = rest;
    }
    text
}

impl<R: Read> Scanner<R> {
    /// Starts on `reader`, whose first line has the number `line`. A `separator` of a space stands
    /// for any run of spaces and tabs.
    pub(crate) fn new(reader: R, separator: u8, line: u64) -> Self {
        let mut roles = [Role::Ordinary; 256];
        let by_spaces = separator == b' ';
        roles[usize::from(separator)] = Role::Separator;
        if by_spaces {
            roles[usize::from(b'\t')] = Role::Separator;
        }
        roles[usize::from(b'\n')] = Role::LineEnd;
        roles[usize::from(b'\r')] = Role::LineEnd;
        roles[usize::from(b'"')] = Role::Quote;
        roles[usize::from(b'#')] = Role::Hash;
        let buffer = vec![0; 1 << 16];
        Self {
            reader,
            buffer,
            at: 0,
            filled: 0,
            has_ended: false,
            roles,
            by_spaces,
            line,
            quoted_lines: 0,
            column: 0,
            is_in_comment: false,
            gap: 0,
        }
    }

    /// Records that a cell held a value, so that the limit on the gap starts again.
    pub(crate) fn count_value(&mut self) {
        self.gap = 0;
    }

    /// Sees that a whole cell and the line end after it are in the buffer, unless the input ends.
    #[cold]
    fn refill(&mut self) -> Result<()> {
        self.buffer.copy_within(self.at..self.filled, 0);
        self.filled -= self.at;
        self.at = 0;
        while self.filled < LONGEST_CELL + 2 && !self.has_ended {
            let count = self.reader.read(&mut self.buffer[self.filled..])?;
            self.filled += count;
            self.has_ended = count == 0;
        }
        Ok(())
    }

    /// Says whether a `#` that has this text `before` and `after` it in a cell begins a comment.
    #[cold]
    fn begins_comment(&self, before: &[u8], after: &[u8]) -> bool {
        let begins_a_word = before.last().is_none_or(u8::is_ascii_whitespace);
        if !begins_a_word || SPREADSHEET_ERRORS.iter().any(|error| after.starts_with(&error[1..])) {
            return false;
        }
        if self.by_spaces {
            return true;
        }
        // Where spaces part no cells, a label may be "run #3" or "#3".
        let is_numbered = matches!(after, [b'0'..=b'9', ..] | [b' ', b'0'..=b'9', ..]);
        let is_label = match trimmed(before) {
            [] => self.column > 0 && before.is_empty() && is_numbered,
            [first, ..] if first.is_ascii_digit() || b"+-.".contains(first) => false,
            _ => is_numbered || after.first().is_some_and(u8::is_ascii_alphabetic),
        };
        !is_label
    }

    /// Returns the length of the cell at `start`, and what stops it, given that its first line ends
    /// within quotes after `length` bytes. A lone quote must not swallow the values after it, so
    /// the cell goes on only if it is quoted as a whole and has others beside it.
    #[cold]
    fn stop_after_quotes(&mut self, start: usize, length: usize) -> (usize, Role) {
        let bytes = &self.buffer[start..self.filled.min(start + LONGEST_CELL)];
        if !bytes.trim_ascii_start().starts_with(b"\"") {
            return (length, Role::LineEnd);
        }
        let mut end = length;
        while let Some(quote) = memchr::memchr(b'"', &bytes[end..]) {
            end += quote + 1;
            let role = match bytes.get(end) {
                Some(&byte) => self.roles[usize::from(byte)],
                None if bytes.len() < LONGEST_CELL && self.column > 0 => {
                    return (end, Role::Ordinary);
                }
                None => break,
            };
            match role {
                // Two quotes stand for one.
                Role::Quote => end += 1,
                Role::Separator | Role::LineEnd if role == Role::Separator || self.column > 0 => {
                    self.quoted_lines += memchr::memchr_iter(b'\n', &bytes[..end]).count() as u64;
                    return (end, role);
                }
                _ => break,
            }
        }
        (length, Role::LineEnd)
    }

    /// Returns where in `bytes` the next cell or piece of a comment stops, and what stops it. A line
    /// end within quotes is given as [`Role::Quote`].
    #[inline(always)]
    fn stop(&self, bytes: &[u8]) -> (usize, Role) {
        let mut is_quoted = false;
        for (index, &byte) in bytes.iter().enumerate() {
            match self.roles[usize::from(byte)] {
                Role::Ordinary => {}
                Role::LineEnd if is_quoted => return (index, Role::Quote),
                Role::LineEnd => return (index, Role::LineEnd),
                _ if self.is_in_comment => {}
                Role::Quote => is_quoted = !is_quoted,
                _ if is_quoted => {}
                Role::Separator => return (index, Role::Separator),
                Role::Hash => {
                    if self.begins_comment(&bytes[..index], &bytes[index + 1..]) {
                        return (index, Role::Hash);
                    }
                }
            }
        }
        (bytes.len(), Role::Ordinary)
    }

    /// Takes the next line, if that is just one value. This is the commonest layout, and with short
    /// values it would be slow through [`next`](Self::next).
    ///
    /// `parse` returns the value that some bytes begin with, and its length.
    #[inline(always)]
    pub(crate) fn lone_value<T>(
        &mut self,
        parse: impl FnOnce(&Ahead) -> Option<(T, usize)>,
    ) -> Option<Placed<T>> {
        if self.column != 0 || self.is_in_comment {
            return None;
        }
        let bytes: &Ahead = self.buffer.get(self.at..self.filled)?.first_chunk()?;
        let (value, length) = parse(bytes)?;
        let line_end = match bytes.get(length..)? {
            [b'\n', ..] => 1,
            [b'\r', b'\n', ..] => 2,
            _ => return None,
        };
        let found = Placed { value, at: self.line };
        self.at += length + line_end;
        self.line += 1;
        self.gap = 0;
        Some(found)
    }

    /// Returns the next cell, or None at the end of the text.
    #[inline(always)]
    pub(crate) fn next(&mut self) -> Result<Option<Cell<'_>>> {
        loop {
            if self.filled - self.at < LONGEST_CELL + 2 && !self.has_ended {
                self.refill()?;
            }
            if self.at == self.filled {
                return Ok(None);
            }
            ensure!(
                self.gap <= LONGEST_GAP,
                "line {}: no value has come in {LONGEST_GAP} bytes, which is the limit",
                self.line
            );
            let Self { at: start, line, column, is_in_comment: was_comment, .. } = *self;
            let (length, role) =
                match self.stop(&self.buffer[start..self.filled.min(start + LONGEST_CELL)]) {
                    (length, Role::Quote) => self.stop_after_quotes(start, length),
                    stop => stop,
                };
            let end = start + length;
            self.at = end + usize::from(role != Role::Ordinary);
            self.gap += self.at - start;
            let is_wanted =
                !(was_comment || (self.by_spaces && trimmed(&self.buffer[start..end]).is_empty()));
            match role {
                Role::LineEnd => {
                    self.at += usize::from(self.buffer[end..self.filled].starts_with(b"\r\n"));
                    self.line += 1 + std::mem::take(&mut self.quoted_lines);
                    self.column = 0;
                    self.is_in_comment = false;
                }
                Role::Separator => self.column += usize::from(is_wanted),
                Role::Hash => self.is_in_comment = true,
                Role::Ordinary | Role::Quote => {}
            }
            if is_wanted {
                let is_cut = length == LONGEST_CELL;
                return Ok(Some(Cell {
                    text: trimmed(&self.buffer[start..end]),
                    line,
                    column,
                    is_cut,
                }));
            }
        }
    }
}
