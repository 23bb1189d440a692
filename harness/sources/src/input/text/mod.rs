//! Numbers in text: lists and tables, as programs, languages and spreadsheets write them.

mod cells;
mod columns;
mod dialect;
mod dieharder;
mod digits;
mod encoding;
mod head;
mod header;
mod notation;
mod numeral;
mod scanner;
mod table;

use std::io::{Cursor, Read};

use anyhow::{Result, ensure};
use rngprobe_base::text::numbers::count;
use rngprobe_base::values::feed::{Domain, REAL_BITS, Values};

use self::cells::Cells;
use self::dialect::Dialect;
use self::dieharder::Declared;
use self::digits::{digit_by_digit, packed};
pub(crate) use self::encoding::{
    as_utf8, decoded, decoded_head, looks_like_numbers, looks_like_text,
};
use self::head::Head;
use self::scanner::LONGEST_GAP;
use super::bytes::Bytes;
use super::layout::{Layout, Notation};
use super::numerals::{self, Next};
use crate::remarks::Remarks;

/// Returns the values in a text, with a phrase that says how they are understood.
pub(crate) fn read(
    bytes: Bytes,
    notation: Option<Notation>,
    layout: &Layout,
    remarks: &Remarks,
) -> Result<(Values, String)> {
    let (mut text, encoding) = decoded(bytes)?;
    let head = Head::read(&mut text)?;
    let is_whole = head.is_whole;
    let Some(dialect) = Dialect::of(&head, notation, layout, remarks)? else {
        let within = if is_whole {
            String::new()
        } else {
            format!(" in its first {LONGEST_GAP} bytes, which is the limit")
        };
        ensure!(
            is_whole && head.text.trim_ascii().is_empty(),
            "the input is text with no line of numbers{within}; it may hold integers, reals, \
             strings of digits, base64, or a dump by xxd, od or hexdump"
        );
        let nothing = numerals::one_by_one::<u32>(|| Ok(None), Domain::of_bits(32));
        return Ok((nothing, "empty text".to_owned()));
    };
    let Dialect { notation, declared, .. } = dialect;
    let account = dialect.account.clone();
    let cells = Cells::new(Box::new(Cursor::new(head.text).chain(text)), head.line, dialect);
    let (values, what) = read_cells(cells, notation, declared, layout, remarks)?;
    let mut reading = match encoding {
        Some(encoding) => format!("text in {}: {what}", encoding.name()),
        None => format!("text: {what}"),
    };
    for clause in account {
        reading += &format!("; {clause}");
    }
    Ok((values, reading))
}

/// Ends the values at the count that a header has declared.
struct CountLimit {
    most: u64,
    given: u64,
    remarks: Remarks,
}

impl CountLimit {
    #[inline(always)]
    fn apply<T>(&mut self, next: Next<T>) -> Next<T> {
        if self.given < self.most {
            self.given += 1;
            return next;
        }
        if let Ok(Some(_)) = next {
            self.note_more();
        }
        Ok(None)
    }

    #[cold]
    fn note_more(&self) {
        self.remarks.note(format!(
            "more values follow the {} that the header counts, and were left out, as dieharder does",
            count(self.most)
        ));
    }
}

/// Returns the values that `cells` hold in `notation`, with a phrase that says what they are.
fn read_cells(
    mut cells: Cells,
    notation: Notation,
    declared: Declared,
    layout: &Layout,
    remarks: &Remarks,
) -> Result<(Values, String)> {
    let most = declared.count.unwrap_or(u64::MAX);
    let mut limit = CountLimit { most, given: 0, remarks: remarks.clone() };
    Ok(match notation {
        Notation::Reals => {
            let parse = |text: &[u8]| numeral::real(text).filter(|u| u.is_finite());
            let values = numerals::reals(
                #[inline(always)]
                move || {
                    limit.apply(cells.next_number("a real number", numeral::leading_real, parse))
                },
                "line",
                REAL_BITS,
                layout,
            )?;
            (values, layout.name_of_reals().to_owned())
        }
        Notation::Integers(base) => {
            let name = match base {
                2 => "binary",
                8 => "octal",
                10 => "decimal",
                _ => "hexadecimal",
            };
            let what = format!("a {name} integer of at most 64 bits");
            let digits = declared.binary_digits.filter(|_| base == 2);
            let longest = digits.map_or(usize::MAX, |digits| digits as usize);
            let parse =
                move |text: &[u8]| match numeral::integer(&text[..text.len().min(longest)], base) {
                    None if base == 10 => numeral::whole_real(text),
                    integer => integer,
                };
            let mut layout = layout.clone();
            if !layout.has_range() {
                layout.bits = digits;
            }
            let (values, range) = numerals::integers(
                #[inline(always)]
                move || {
                    limit.apply(cells.next_number(
                        &what,
                        #[inline(always)]
                        |text| match base {
                            10 => numeral::leading_decimal(text),
                            _ => numeral::leading_word(text, parse),
                        },
                        parse,
                    ))
                },
                "line",
                32,
                &layout,
            )?;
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
    })
}
