//! Strings of digits, wherever the lines and the spaces fall.

use std::collections::VecDeque;

use rngprobe_base::values::feed::{Domain, Values};

use super::cells::{Cells, refusal};
use super::numeral;
use super::scanner::Cell;
use crate::input::numerals;
use crate::remarks::Remarks;

/// Cuts a string of digits into words, the first digit highest.
pub fn packed(mut cells: Cells, base: u32, remarks: Remarks) -> Values {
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
pub fn digit_by_digit(mut cells: Cells) -> Values {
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
