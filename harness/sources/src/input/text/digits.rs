//! Strings of digits, wherever the lines and the spaces fall.

use std::collections::VecDeque;

use anyhow::{Error, Result};
use rngprobe_base::values::feed::{Domain, Values};

use super::cells::{Cells, refusal};
use super::numeral;
use super::scanner::{Ahead, Cell};
use crate::input::numerals;
use crate::remarks::Remarks;

/// Returns the error for a cell that is not `what` it should be. A string of digits may be of any
/// length, so a cell that came in pieces is not refused for that.
fn not_digits(cell: Cell, what: &str) -> Error {
    refusal(Cell { is_cut: false, ..cell }, what)
}

/// The digits that have come since the last whole word.
#[derive(Clone, Copy, Default)]
struct PartialWord {
    /// The low `count` bits of this are the digits.
    bits: u32,
    count: u32,
}

impl PartialWord {
    /// Adds a digit of `width` bits, and appends the word to `words` if that has made it whole.
    #[inline(always)]
    fn add(&mut self, digit: u32, width: u32, words: &mut VecDeque<u32>) {
        self.bits = (self.bits << width) | digit;
        self.count = (self.count + width) % 32;
        if self.count == 0 {
            words.push_back(self.bits);
        }
    }
}

/// Gathers digits of base 2 or 16 into words, the first digit highest.
struct WordPacker {
    base: u32,
    /// The number of bits in a digit.
    width: u32,
    /// The whole words that have not been delivered.
    words: VecDeque<u32>,
    partial: PartialWord,
}

impl WordPacker {
    /// Adds the digits of the next cell, and says whether there was one.
    #[inline(always)]
    fn add_next(&mut self, cells: &mut Cells) -> Result<bool> {
        let Self { base, width, .. } = *self;
        let digit = |byte: u8| {
            let digit = numeral::digit(byte);
            if digit < base { Some(digit) } else { None }
        };
        let lone_digit = |text: &Ahead| Some((digit(text[0])?, 1));
        if let Some(found) = cells.lone_value(lone_digit) {
            self.partial.add(found.value, width, &mut self.words);
            return Ok(true);
        }
        let found = cells.next(|cell| {
            // A copy can stay in registers through the loop.
            let mut partial = self.partial;
            for &byte in numeral::without_prefix(cell.text, base) {
                let Some(digit) = digit(byte) else {
                    return Err(not_digits(cell, &format!("a string of digits in base {base}")));
                };
                partial.add(digit, width, &mut self.words);
            }
            self.partial = partial;
            Ok(Some(()))
        })?;
        Ok(found.is_some())
    }
}

/// Cuts a string of digits into words, the first digit highest.
pub(crate) fn packed(mut cells: Cells, base: u32, remarks: Remarks) -> Values {
    let mut packer = WordPacker {
        base,
        width: base.ilog2(),
        words: VecDeque::new(),
        partial: PartialWord::default(),
    };
    let next = move || {
        while packer.words.is_empty() && packer.add_next(&mut cells)? {}
        let word = packer.words.pop_front();
        let bits = packer.partial.count;
        if word.is_none() && bits > 0 {
            remarks.note(format!(
                "the input ends with {bits} of a word's 32 bits, which were left out"
            ));
        }
        Ok(word)
    };
    numerals::one_by_one(next, Domain::of_bits(32))
}

/// Makes a value of each decimal digit. One point is passed over, as in the digits of pi.
pub(crate) fn digit_by_digit(mut cells: Cells) -> Values {
    let mut digits = VecDeque::new();
    let mut has_had_point = false;
    let next = move || {
        while digits.is_empty() {
            let add = |cell: Cell| {
                for &byte in cell.text {
                    match byte {
                        b'0'..=b'9' => digits.push_back(u32::from(byte - b'0')),
                        b'.' if !has_had_point => has_had_point = true,
                        _ => return Err(not_digits(cell, "a string of decimal digits")),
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
