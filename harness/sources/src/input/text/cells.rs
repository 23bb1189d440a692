//! The cells of a text that hold values, one after another.

use std::io::Read;

use anyhow::{Error, Result, anyhow, bail, ensure};

use super::dialect::Dialect;
use super::numeral;
use super::scanner::{Cell, LONGEST_CELL, Scanner};
use crate::input::numerals::Next;

pub struct Cells {
    scanner: Scanner<Box<dyn Read + Send>>,
    dialect: Dialect,
    /// The line of the latest cell, its values so far, and whether it had anything else.
    row: (u64, usize, bool),
    /// Whether an empty cell has come since the row's last value.
    has_hole: bool,
}

fn shown(cell: &[u8]) -> String {
    let text = String::from_utf8_lossy(cell);
    if text.chars().count() > 40 {
        text.chars().take(40).chain("...".chars()).collect()
    } else {
        text.into_owned()
    }
}

impl Cells {
    pub fn new(text: Box<dyn Read + Send>, dialect: Dialect) -> Self {
        let scanner = Scanner::new(text, dialect.separator);
        Self { scanner, dialect, row: (0, 0, false), has_hole: false }
    }

    /// Gives `read` each cell with a value in turn, until it makes something of one.
    #[inline(always)]
    pub fn next<T>(&mut self, mut read: impl FnMut(Cell) -> Result<Option<T>>) -> Next<T> {
        let Dialect { first_line, columns, .. } = &self.dialect;
        loop {
            let cell = self.scanner.next()?;
            if cell.is_none_or(|cell| cell.line != self.row.0) {
                let (line, values, has_others) =
                    std::mem::replace(&mut self.row, (cell.map_or(0, |cell| cell.line), 0, false));
                ensure!(
                    values > 0 || !has_others,
                    "line {line} has no value where the lines before it have one"
                );
                self.has_hole = false;
            }
            let Some(cell) = cell else { return Ok(None) };
            let is_chosen =
                columns.as_ref().map_or(Some(true), |columns| columns.get(cell.column).copied());
            match is_chosen {
                _ if cell.line < *first_line => {}
                _ if cell.text.is_empty() => {
                    self.has_hole |= is_chosen == Some(true) && self.row.1 > 0
                }
                None => bail!("line {} has more columns than the lines before it", cell.line),
                Some(false) => self.row.2 = true,
                Some(true) => {
                    let line = cell.line;
                    ensure!(!self.has_hole, "line {line} has an empty cell between two values");
                    if let Some(value) = read(cell)? {
                        self.row.1 += 1;
                        self.scanner.count_value();
                        return Ok(Some((value, line)));
                    }
                }
            }
        }
    }

    /// See [`Scanner::lone_value`].
    #[inline(always)]
    pub fn lone_value<T>(&mut self, parse: impl FnOnce(&[u8]) -> Option<T>) -> Option<(T, u64)> {
        let is_in_list = self.dialect.columns.is_none() && self.row.0 >= self.dialect.first_line;
        is_in_list.then(|| self.scanner.lone_value(parse))?
    }

    /// `what` it should be is for the error.
    #[inline(always)]
    pub fn next_number<T>(&mut self, what: &str, parse: impl Fn(&[u8]) -> Option<T>) -> Next<T> {
        if let Some(found) = self.lone_value(&parse) {
            return Ok(Some(found));
        }
        self.next(|cell| match parse(cell.text).filter(|_| !cell.is_cut) {
            Some(value) => Ok(Some(value)),
            None if numeral::bare(cell.text).is_empty() => Ok(None),
            None => parse(numeral::bare(cell.text))
                .filter(|_| !cell.is_cut)
                .map(Some)
                .ok_or_else(|| refusal(cell, what)),
        })
    }
}

#[cold]
pub fn refusal(Cell { text, line, is_cut, .. }: Cell, what: &str) -> Error {
    if is_cut {
        return anyhow!("line {line}: a value is longer than the limit of {LONGEST_CELL} bytes");
    }
    anyhow!(
        "line {line}: '{}' is not {what}; correct the line, or pass skip=, column= or format= if it was misread",
        shown(text)
    )
}
