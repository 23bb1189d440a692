//! How the values in a text are written: as integers of some base, as reals or as a string of
//! digits.

use anyhow::{Result, ensure};

use super::dieharder::Declared;
use super::numeral::{self, Look};
use super::table::{Field, are_hex, share};
use crate::input::layout::{Layout, Notation};

/// Returns the share of `cells` for whose text `is` holds.
fn share_of(cells: &[&Field], is: impl Fn(&[u8]) -> bool) -> f64 {
    share(cells.iter().copied(), |cell| is(&cell.text))
}

fn is_binary(text: &[u8]) -> bool {
    numeral::without_prefix(text, 2).iter().all(|byte| b"01".contains(byte))
}

/// Says whether most cells are strings of `least` decimal digits or more, and not reals.
fn are_digit_strings(cells: &[&Field], least: usize) -> bool {
    let is_digit = |byte: &u8| byte.is_ascii_digit() || *byte == b'.';
    let is_real = |text: &[u8]| text.contains(&b'.') && cells.len() > 1 && text.len() < 60;
    share_of(cells, |text| text.len() >= least && text.iter().all(is_digit) && !is_real(text))
        >= 0.5
}

/// Tells binary integers from a string of bits.
fn of_binary(cells: &[&Field]) -> Notation {
    // Numerals of their own lose their leading zeros, and so begin with 1.
    let is_numeral = |text: &[u8]| text.len() <= 64 && (text.starts_with(b"1") || text == b"0");
    let are_numerals = cells.len() > 32
        && cells.iter().all(|cell| is_numeral(&cell.text))
        && share_of(cells, |text| text.len() > 1) > 0.5;
    let have_prefix = share_of(cells, |text| text.starts_with(b"0b")) > 0.5;
    if are_numerals || have_prefix { Notation::Integers(2) } else { Notation::Digits(2) }
}

/// Tells hexadecimal integers from a string of hexadecimal digits.
fn of_hex(cells: &[&Field]) -> Notation {
    let too_long = share_of(cells, |text| numeral::without_prefix(text, 16).len() > 17);
    if too_long >= 0.5 { Notation::Digits(16) } else { Notation::Integers(16) }
}

/// Tells reals from decimal integers, which may have been printed as reals.
fn of_decimal(cells: &[&Field], layout: &Layout) -> Result<Notation> {
    ensure!(
        !are_digit_strings(cells, 40),
        "these strings of decimal digits are too long for integers; pass max=9 to take each digit as a value"
    );
    if share(cells.iter().copied(), |cell| cell.look == Look::Real) < 0.2 {
        return Ok(Notation::Integers(10));
    }
    let is_whole =
        |text: &[u8]| numeral::real(text).is_some_and(|x| x.abs() > 1.0 && x.fract() == 0.0);
    if layout.has_variates() || share_of(cells, is_whole) <= 0.5 {
        return Ok(Notation::Reals);
    }
    let is_round = |text: &[u8]| numeral::whole_real(text).is_none_or(|value| value % 10 == 0);
    ensure!(
        cells.len() < 20 || share_of(cells, is_round) <= 0.5,
        "the integers were printed as reals, and have lost their last digits; save them in full"
    );
    Ok(Notation::Integers(10))
}

/// Finds the notation from the first `cells` of values, what a header has `declared` and the user's
/// keys.
pub(crate) fn find(cells: &[&Field], declared: Declared, layout: &Layout) -> Result<Notation> {
    if let Some(base) = declared.base {
        return Ok(Notation::Integers(base));
    }
    if layout.wants_reals() {
        return Ok(Notation::Reals);
    }
    let is_range_of_digits =
        layout.max == Some(9) && layout.min.unwrap_or(0) == 0 && !layout.has_variates();
    if is_range_of_digits && are_digit_strings(cells, 2) {
        return Ok(Notation::Digits(10));
    }
    if share_of(cells, is_binary) >= 0.9 {
        return Ok(of_binary(cells));
    }
    if are_hex(cells.iter().copied()) {
        return Ok(of_hex(cells));
    }
    of_decimal(cells, layout)
}
