//! The cells of a text that hold values, one after another.

use std::io::Read;

use anyhow::{Error, Result, anyhow, bail, ensure};

use super::dialect::Dialect;
use super::numeral;
use super::scanner::{Ahead, Cell, LONGEST_CELL, Scanner};
use crate::input::numerals::{Next, Placed};

/// Reads the cells that a dialect says hold values, and refuses a row that lacks or adds any.
pub(crate) struct Cells {
    scanner: Scanner<Box<dyn Read + Send>>,
    dialect: Dialect,
    row: RowSoFar,
}

/// What has been seen of the line that the latest cell was in.
#[derive(Default)]
struct RowSoFar {
    line: u64,
    has_values: bool,
    /// Whether it has had anything in the columns that are left out.
    has_others: bool,
    /// Whether an empty cell has come after a value.
    has_hole: bool,
}

/// Returns as much of a cell as an error should quote.
fn shown(cell: &[u8]) -> String {
    let text = String::from_utf8_lossy(cell);
    if text.chars().count() > 40 {
        text.chars().take(40).chain("...".chars()).collect()
    } else {
        text.into_owned()
    }
}

impl Cells {
    /// Starts on `text`, whose first line has the number `line`.
    pub(crate) fn new(text: Box<dyn Read + Send>, line: u64, dialect: Dialect) -> Self {
        let scanner = Scanner::new(text, dialect.separator, line);
        Self { scanner, dialect, row: RowSoFar::default() }
    }

    /// Gives `read` each cell with a value in turn, until it makes something of one.
    #[inline(always)]
    pub(crate) fn next<T>(&mut self, mut read: impl FnMut(Cell) -> Result<Option<T>>) -> Next<T> {
        let Dialect { first_line, columns, .. } = &self.dialect;
        loop {
            let cell = self.scanner.next()?;
            if cell.is_none_or(|cell| cell.line != self.row.line) {
                let line = cell.map_or(0, |cell| cell.line);
                let ended =
                    std::mem::replace(&mut self.row, RowSoFar { line, ..RowSoFar::default() });
                ensure!(
                    ended.has_values || !ended.has_others,
                    "line {} has no value where the lines before it have one",
                    ended.line
                );
            }
            let Some(cell) = cell else { return Ok(None) };
            let line = cell.line;
            if line < *first_line {
                continue;
            }
            // This is None for a cell beyond the last column.
            let is_chosen = match columns {
                Some(columns) => columns.get(cell.column).copied(),
                None => Some(true),
            };
            if cell.text.is_empty() {
                self.row.has_hole |= is_chosen == Some(true) && self.row.has_values;
                continue;
            }
            match is_chosen {
                None => bail!("line {line} has more columns than the lines before it"),
                Some(false) => self.row.has_others = true,
                Some(true) => {
                    ensure!(!self.row.has_hole, "line {line} has an empty cell between two values");
                    if let Some(value) = read(cell)? {
                        self.row.has_values = true;
                        self.scanner.count_value();
                        return Ok(Some(Placed { value, at: line }));
                    }
                }
            }
        }
    }

    /// Takes the next line at once if it is just one value, in a text that is a list and has got
    /// past its header. See [`Scanner::lone_value`].
    #[inline(always)]
    pub(crate) fn lone_value<T>(
        &mut self,
        parse: impl FnOnce(&Ahead) -> Option<(T, usize)>,
    ) -> Option<Placed<T>> {
        let is_in_list = self.dialect.columns.is_none() && self.row.line >= self.dialect.first_line;
        if is_in_list { self.scanner.lone_value(parse) } else { None }
    }

    /// Returns the next value as `parse` reads it. `what` says what it should be, for the error.
    /// `parse_start` is a short cut for a line of one value, and must agree with `parse`.
    #[inline(always)]
    pub(crate) fn next_number<T>(
        &mut self,
        what: &str,
        parse_start: impl FnOnce(&Ahead) -> Option<(T, usize)>,
        parse: impl Fn(&[u8]) -> Option<T>,
    ) -> Next<T> {
        match self.lone_value(parse_start) {
            Some(found) => Ok(Some(found)),
            None => self.next_in_a_cell(what, parse),
        }
    }

    /// This is not inlined, so that the loop over the lines of a list stays short.
    #[inline(never)]
    fn next_in_a_cell<T>(&mut self, what: &str, parse: impl Fn(&[u8]) -> Option<T>) -> Next<T> {
        self.next(|cell| {
            if !cell.is_cut
                && let Some(value) = parse(cell.text)
            {
                return Ok(Some(value));
            }
            let bare = numeral::bare(cell.text);
            if bare.is_empty() {
                return Ok(None);
            }
            match parse(bare) {
                Some(value) if !cell.is_cut => Ok(Some(value)),
                _ => Err(refusal(cell, what)),
            }
        })
    }
}

/// Returns the error for a cell that is too long, or is not `what` it should be.
#[cold]
pub(crate) fn refusal(Cell { text, line, is_cut, .. }: Cell, what: &str) -> Error {
    if is_cut {
        return anyhow!("line {line}: a value is longer than the limit of {LONGEST_CELL} bytes");
    }
    if text == b"*" {
        return anyhow!(
            "line {line}: od and hexdump write '*' in place of lines that repeat, and without offsets it is \
             unknown how many; make the dump again with od -v or hexdump -v"
        );
    }
    anyhow!(
        "line {line}: '{}' is not {what}; correct the line, or pass skip=, column= or format= if it was misread",
        shown(text)
    )
}
