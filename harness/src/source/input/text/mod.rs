//! Numbers in text: lists and tables, as programs, languages and spreadsheets write them.

mod dialect;
mod numeral;
mod scanner;
mod table;

use std::collections::VecDeque;
use std::io::{Cursor, Read};

use anyhow::{Error, Result, anyhow, bail, ensure};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

use self::dialect::Dialect;
use self::scanner::{Cell, LONGEST_CELL, LONGEST_GAP, Scanner};
use super::bytes::{Bytes, PREVIEW};
use super::layout::{Layout, Notation};
use super::numerals::{self, Next};
use crate::source::remarks::Remarks;
use crate::values::feed::{Domain, REAL_BITS, Values};

/// By its byte-order mark, or by the zero in every other byte.
fn utf16(head: &[u8]) -> Option<&'static Encoding> {
    let pairs = head[..head.len().min(PREVIEW)].as_chunks::<2>().0;
    let is_zero =
        |side: usize| 10 * pairs.iter().filter(|pair| pair[side] == 0).count() > 9 * pairs.len();
    match head {
        [0xFF, 0xFE, ..] => Some(UTF_16LE),
        [0xFE, 0xFF, ..] => Some(UTF_16BE),
        _ if is_zero(1) => Some(UTF_16LE),
        _ => is_zero(0).then_some(UTF_16BE),
    }
}

/// The head as UTF-8, if it looks like text.
pub fn decoded_head(head: &[u8]) -> Option<Vec<u8>> {
    let decoded =
        utf16(head).map_or(head.to_vec(), |encoding| encoding.decode(head).0.bytes().collect());
    looks_like_text(head)
        .then(|| decoded.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(&decoded).to_vec())
}

/// All the bytes as UTF-8, and the encoding if it was another.
pub fn decoded(mut bytes: Bytes) -> Result<(Bytes, Option<&'static Encoding>)> {
    let encoding = utf16(bytes.peek(PREVIEW, PREVIEW)?);
    let mut builder = DecodeReaderBytesBuilder::new();
    builder.encoding(encoding).utf8_passthru(true).strip_bom(true);
    Ok((bytes.through(|bytes| builder.build(bytes)), encoding))
}

/// The start of the head, if it is mostly ASCII with hardly a control character. Random bytes pass
/// with a chance below 1e-9 when there are 64 of them.
fn text_preview(head: &[u8]) -> Option<Vec<u8>> {
    let head = &head[..head.len().min(PREVIEW)];
    let text =
        utf16(head).map_or(head.to_vec(), |encoding| encoding.decode(head).0.bytes().collect());
    let is_control =
        |byte: &u8| byte.is_ascii_control() && !byte.is_ascii_whitespace() && *byte != 0x1A;
    let text = text.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(&text);
    let is_mostly_ascii = 5 * text.iter().filter(|byte| byte.is_ascii()).count() >= 4 * text.len();
    (is_mostly_ascii && 40 * text.iter().filter(|byte| is_control(byte)).count() <= text.len())
        .then(|| text.to_vec())
}

/// One character over and over is a stuck stream, whatever it is.
pub fn looks_like_text(head: &[u8]) -> bool {
    text_preview(head).is_some_and(|text| text.iter().any(|&byte| byte != text[0]))
}

pub fn looks_like_numbers(head: &[u8]) -> bool {
    let has_words_or_digits =
        |text: Vec<u8>| text.iter().any(|byte| byte.is_ascii_digit() || byte.is_ascii_whitespace());
    looks_like_text(head) && text_preview(head).is_some_and(has_words_or_digits)
}

/// The cells that hold values.
struct Cells {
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
    /// Gives `read` each cell with a value in turn, until it makes something of one.
    #[inline(always)]
    fn next<T>(&mut self, mut read: impl FnMut(Cell) -> Result<Option<T>>) -> Next<T> {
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
    fn lone_value<T>(&mut self, parse: impl FnOnce(&[u8]) -> Option<T>) -> Option<(T, u64)> {
        let is_in_list = self.dialect.columns.is_none() && self.row.0 >= self.dialect.first_line;
        is_in_list.then(|| self.scanner.lone_value(parse))?
    }

    /// `what` it should be is for the error.
    #[inline(always)]
    fn next_number<T>(&mut self, what: &str, parse: impl Fn(&[u8]) -> Option<T>) -> Next<T> {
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
fn refusal(Cell { text, line, is_cut, .. }: Cell, what: &str) -> Error {
    if is_cut {
        return anyhow!("line {line}: a value is longer than the limit of {LONGEST_CELL} bytes");
    }
    anyhow!(
        "line {line}: '{}' is not {what}; correct the line, or pass skip=, column= or format= if it was misread",
        shown(text)
    )
}

/// Cuts a string of digits into words, the first digit highest.
fn packed(mut cells: Cells, base: u32, remarks: Remarks) -> Values {
    let (mut words, mut next_word, mut pending, mut bits) = (Vec::new(), 0, 0_u32, 0);
    let next = move || {
        while next_word == words.len() {
            words.clear();
            next_word = 0;
            let mut add = |digit: u32| {
                (pending, bits) = (pending << base.ilog2() | digit, (bits + base.ilog2()) % 32);
                words.extend((bits == 0).then_some(pending));
            };
            let digit = |byte: u8| Some(numeral::digit(byte)).filter(|&digit| digit < base);
            if let Some((digit, _)) =
                cells.lone_value(|text| if let [byte] = text { digit(*byte) } else { None })
            {
                add(digit);
                continue;
            }
            let found = cells.next(|cell| {
                for &byte in numeral::without_prefix(cell.text, base) {
                    add(digit(byte).ok_or_else(|| {
                        refusal(
                            Cell { is_cut: false, ..cell },
                            &format!("a string of digits in base {base}"),
                        )
                    })?);
                }
                Ok(Some(()))
            })?;
            if found.is_none() {
                if bits > 0 {
                    remarks.note(format!(
                        "the input ends with {bits} of a word's 32 bits, which were left out"
                    ));
                }
                return Ok(None);
            }
        }
        next_word += 1;
        Ok(Some(words[next_word - 1]))
    };
    numerals::one_by_one(next, Domain::of_bits(32))
}

/// One point is passed over, as in the digits of pi.
fn digit_by_digit(mut cells: Cells) -> Values {
    let (mut digits, mut has_had_point) = (VecDeque::new(), false);
    let next = move || {
        while digits.is_empty() {
            let add = |cell: Cell| {
                for &byte in cell.text {
                    match byte {
                        b'0'..=b'9' => digits.push_back(u32::from(byte - b'0')),
                        b'.' if !has_had_point => has_had_point = true,
                        _ => {
                            return Err(refusal(
                                Cell { is_cut: false, ..cell },
                                "a string of decimal digits",
                            ));
                        }
                    }
                }
                Ok(Some(()))
            };
            if cells.next(add)?.is_none() {
                break;
            }
        }
        Ok(digits.pop_front())
    };
    numerals::one_by_one(next, Domain::Integers { min: 0, max: 9 })
}

/// With how they are understood.
pub fn read(
    bytes: Bytes,
    notation: Option<Notation>,
    layout: &Layout,
    remarks: &Remarks,
) -> Result<(Values, String)> {
    let (mut text, encoding) = decoded(bytes)?;
    let mut head = Vec::new();
    text.by_ref().take(LONGEST_GAP as u64).read_to_end(&mut head)?;
    let is_whole = head.len() < LONGEST_GAP;
    let Some(dialect) = Dialect::of(&head, is_whole, notation, layout)? else {
        let within = if is_whole {
            String::new()
        } else {
            format!(" in its first {LONGEST_GAP} bytes, which is the limit")
        };
        ensure!(
            is_whole && head.trim_ascii().is_empty(),
            "the input is text with no line of numbers{within}; it may hold integers, reals, \
             strings of digits, base64, or a dump by xxd, od or hexdump"
        );
        return Ok((
            numerals::one_by_one::<u32>(|| Ok(None), Domain::of_bits(32)),
            "empty text".to_owned(),
        ));
    };
    let (notation, account) = (dialect.notation, dialect.account.clone());
    let scanner = Scanner::new(Box::new(Cursor::new(head).chain(text)) as _, dialect.separator);
    let mut cells = Cells { scanner, dialect, row: (0, 0, false), has_hole: false };
    let (values, what) = match notation {
        Notation::Reals => {
            let next = move || {
                cells.next_number("a real number", |text| {
                    numeral::real(text).filter(|u| u.is_finite())
                })
            };
            (numerals::reals(next, "line", REAL_BITS, layout)?, "reals".to_owned())
        }
        Notation::Integers(base) => {
            let name = match base {
                2 => "binary",
                8 => "octal",
                10 => "decimal",
                _ => "hexadecimal",
            };
            let what = format!("a {name} integer of at most 64 bits");
            let parse = move |text: &[u8]| {
                numeral::integer(text, base)
                    .or_else(|| numeral::whole_real(text).filter(|_| base == 10))
            };
            let (values, range) =
                numerals::integers(move || cells.next_number(&what, parse), "line", 32, layout)?;
            (values, format!("{name} integers {range}"))
        }
        Notation::Digits(10) => {
            (digit_by_digit(cells), "a string of decimal digits, each a value".to_owned())
        }
        Notation::Digits(base) => {
            ensure!(
                !layout.has_range(),
                "a string of digits is cut into 32-bit words; for integers of their own, pass format=binary or format=hex"
            );
            let digits = if base == 2 { "bits" } else { "hexadecimal digits" };
            (
                packed(cells, base, remarks.clone()),
                format!("a string of {digits}, 32 bits to a word and the first highest"),
            )
        }
    };
    let encoding = encoding.map_or(String::new(), |encoding| format!(" in {}", encoding.name()));
    Ok((values, [vec![format!("text{encoding}: {what}")], account].concat().join("; ")))
}
