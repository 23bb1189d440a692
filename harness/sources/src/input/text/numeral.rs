//! One number, as programs and spreadsheets print it.

use super::scanner::{Ahead, trimmed};

/// What a cell looks like, taken alone.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Look {
    Empty,
    Decimal,
    Real,
    Hex,
    /// The cell stands where a value should have been, as NaN or `*****` does.
    Bad,
    Word,
}

/// Strips what a language writes round a number, as in `np.float64(0.5)`, `x = [7` and `7ULL`.
/// Nothing is left of the type at the end of a printed array.
pub(crate) fn bare(cell: &[u8]) -> &[u8] {
    let after_brackets = cell.rsplit(|byte| b"([{".contains(byte)).next().unwrap_or(cell);
    let inner = trimmed(after_brackets);
    if inner.starts_with(b"dtype=") {
        return &[];
    }
    let suffix = inner.iter().rev().take_while(|byte| b"uUlLn".contains(byte)).count();
    match &inner[..inner.len() - suffix] {
        number @ [b'0'..=b'9' | b'-', ..] if suffix <= 3 => number,
        _ => inner,
    }
}

/// Strips the `0x`, `0o` or `0b` that goes with `base`.
#[inline(always)]
pub(crate) fn without_prefix(cell: &[u8], base: u32) -> &[u8] {
    match (base, cell) {
        (16, [b'0', b'x' | b'X', rest @ ..])
        | (8, [b'0', b'o', rest @ ..])
        | (2, [b'0', b'b', rest @ ..]) => rest,
        _ => cell,
    }
}

/// Returns the value of a digit of any base up to 16, or 255 for a byte that is no digit.
#[inline(always)]
pub(crate) fn digit(byte: u8) -> u32 {
    const DIGITS: [u8; 256] = {
        let mut table = [u8::MAX; 256];
        let mut byte = 0;
        while byte < 256 {
            if let Some(digit) = (byte as u8 as char).to_digit(16) {
                table[byte] = digit as u8;
            }
            byte += 1;
        }
        table
    };
    DIGITS[usize::from(byte)].into()
}

/// Reads an integer in `base`, or returns None if the cell is none or has more than 64 bits.
#[inline(always)]
pub(crate) fn integer(cell: &[u8], base: u32) -> Option<i128> {
    let (sign, unsigned) = match cell {
        [b'-', rest @ ..] => (-1, rest),
        [b'+', rest @ ..] => (1, rest),
        _ => (1, cell),
    };
    let digits = without_prefix(unsigned, base);
    if digits.is_empty() {
        return None;
    }
    let mut size = 0_u64;
    for &byte in digits {
        let digit = digit(byte);
        if digit >= base {
            return None;
        }
        size = size.checked_mul(base.into())?.checked_add(digit.into())?;
    }
    Some(sign * i128::from(size))
}

/// Returns the value of the decimal digits that eight bytes begin with, and how many they are. It has no
/// branch, since the lengths of random numbers cannot be foreseen.
#[inline(always)]
fn leading_digits(bytes: [u8; 8]) -> (u64, usize) {
    const EACH_BYTE: u64 = u64::MAX / 0xFF;
    let digits = u64::from_le_bytes(bytes) ^ (u64::from(b'0') * EACH_BYTE);
    // A byte above 9 gets its top bit. What it may carry into the later ones does not matter.
    let others = (digits | digits.wrapping_add(0x76 * EACH_BYTE)) & (0x80 * EACH_BYTE);
    let count = others.trailing_zeros() / 8;
    let ones = digits.checked_shl(64 - 8 * count).unwrap_or(0);
    let twos = (ones.wrapping_mul(10) + (ones >> 8)) & 0x00FF_00FF_00FF_00FF;
    let fours = (twos.wrapping_mul(100) + (twos >> 16)) & 0x0000_FFFF_0000_FFFF;
    ((fours.wrapping_mul(10_000) + (fours >> 32)) & 0xFFFF_FFFF, count as usize)
}

/// Reads the decimal integer of at most 64 bits that `text` begins with, and gives its length.
#[inline(always)]
pub(crate) fn leading_decimal(text: &Ahead) -> Option<(i128, usize)> {
    const POWERS: [u64; 9] =
        [1, 10, 100, 1_000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000];
    let sign_length = usize::from(text[0] == b'-');
    let (mut size, mut length) = (0_u64, 0);
    for &eight in text[sign_length..][..24].as_chunks().0 {
        let (value, count) = leading_digits(eight);
        size = size.checked_mul(POWERS[count])?.checked_add(value)?;
        length += count;
        if count < 8 {
            break;
        }
    }
    let sign = 1 - 2 * sign_length as i128;
    (length > 0).then_some((sign * i128::from(size), sign_length + length))
}

/// Has `parse` read the letters and digits that `text` begins with, and gives their number.
pub(crate) fn leading_word<T>(
    text: &Ahead,
    parse: impl Fn(&[u8]) -> Option<T>,
) -> Option<(T, usize)> {
    let length = text.iter().position(|byte| !byte.is_ascii_alphanumeric())?;
    Some((parse(&text[..length])?, length))
}

/// Reads the finite real in the usual notation that `text` begins with, and gives its length.
#[inline(always)]
pub(crate) fn leading_real(text: &Ahead) -> Option<(f64, usize)> {
    fast_float2::parse_partial(text).ok().filter(|(real, _): &(f64, usize)| real.is_finite())
}

/// Reads a real, which may have Fortran's D or Q for the E, or a decimal comma.
#[inline(always)]
pub(crate) fn real(cell: &[u8]) -> Option<f64> {
    if let Ok(real) = fast_float2::parse(cell) {
        return Some(real);
    }
    let mut buffer = [0; 64];
    let respelt = buffer.get_mut(..cell.len())?;
    for (to, &from) in respelt.iter_mut().zip(cell) {
        *to = match from {
            b'D' | b'd' | b'Q' | b'q' => b'e',
            b',' => b'.',
            other => other,
        };
    }
    fast_float2::parse(respelt).ok()
}

/// Reads an integer that was printed as a real, if a double still holds all its digits.
pub(crate) fn whole_real(cell: &[u8]) -> Option<i128> {
    // 1,000 and 1.000 are more likely a thousand than one.
    let is_grouped = matches!(cell, [.., b',' | b'.', b'0', b'0', b'0']) && cell.len() <= 8;
    let x = real(cell)?;
    let is_exact = x.fract() == 0.0 && x.abs() <= 2_f64.powi(53);
    if is_exact && !is_grouped { Some(x as i128) } else { None }
}

/// Says whether the cell is what a program or a spreadsheet writes in place of a missing value.
fn is_placeholder(cell: &[u8]) -> bool {
    const WORDS: [&[u8]; 4] = [b"NA", b"n/a", b"null", b"None"];
    cell.iter().all(|&byte| byte == b'*')
        || cell.starts_with(b"#")
        || WORDS.iter().any(|word| cell.eq_ignore_ascii_case(word))
}

pub(crate) fn look(cell: &[u8]) -> Look {
    let unsigned = cell.strip_prefix(b"-").or(cell.strip_prefix(b"+")).unwrap_or(cell);
    let is_in = |base| {
        let digits = without_prefix(unsigned, base);
        !digits.is_empty() && digits.iter().all(|&byte| digit(byte) < base)
    };
    if cell.is_empty() {
        return Look::Empty;
    }
    if is_in(10) {
        return Look::Decimal;
    }
    if is_in(16) {
        return Look::Hex;
    }
    match real(cell) {
        // Above 1, a comma more likely parts two numbers than it marks the decimals of one.
        Some(x) if cell.contains(&b',') && x > 1.0 && !cell.contains(&b'E') => Look::Word,
        Some(x) if x.is_finite() => Look::Real,
        Some(_) => Look::Bad,
        None if is_placeholder(cell) => Look::Bad,
        None => Look::Word,
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use rngprobe_testing::seeded;

    use super::*;

    proptest! {
        #![proptest_config(seeded(3000))]

        #[test]
        fn a_leading_decimal_is_what_the_standard_library_reads(
            sign in "-?",
            digits in "[0-9]{0,22}",
            rest in prop::collection::vec(any::<u8>(), 32),
        ) {
            prop_assume!(!b"-0123456789".contains(&rest[0]));
            let text = [sign.as_bytes(), digits.as_bytes(), &rest].concat();
            let size = digits.parse::<u64>().ok().map(i128::from);
            let expected = size.map(|size| (if sign.is_empty() { size } else { -size }, sign.len() + digits.len()));
            prop_assert_eq!(leading_decimal(text.first_chunk().unwrap()), expected);
        }
    }
}
