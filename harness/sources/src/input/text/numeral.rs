//! One number, as programs and spreadsheets print it.

use super::scanner::trimmed;

/// What a cell looks like, taken alone.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Look {
    Empty,
    Decimal,
    Real,
    Hex,
    /// What stands where a value should have been, such as NaN or `*****`.
    Bad,
    Word,
}

/// Without what a language writes round it, as in `np.float64(0.5)`, `x = [7` and `7ULL`. Empty for
/// the type at the end of a printed array.
pub fn bare(cell: &[u8]) -> &[u8] {
    let inner = trimmed(cell.rsplit(|byte| b"([{".contains(byte)).next().unwrap_or(cell));
    let suffix = inner.iter().rev().take_while(|byte| b"uUlLn".contains(byte)).count();
    match &inner[..inner.len() - suffix] {
        _ if inner.starts_with(b"dtype=") => &[],
        number @ [b'0'..=b'9' | b'-', ..] if suffix <= 3 => number,
        _ => inner,
    }
}

#[inline(always)]
pub fn without_prefix(cell: &[u8], base: u32) -> &[u8] {
    match (base, cell) {
        (16, [b'0', b'x' | b'X', rest @ ..])
        | (8, [b'0', b'o', rest @ ..])
        | (2, [b'0', b'b', rest @ ..]) => rest,
        _ => cell,
    }
}

#[inline(always)]
pub fn digit(byte: u8) -> u32 {
    const DIGITS: [u8; 256] = {
        let (mut table, mut byte) = ([u8::MAX; 256], 0);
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

/// None past 64 bits.
#[inline(always)]
pub fn integer(cell: &[u8], base: u32) -> Option<i128> {
    let (sign, unsigned) = match cell {
        [b'-', rest @ ..] => (-1, rest),
        [b'+', rest @ ..] => (1, rest),
        _ => (1, cell),
    };
    let digits = Some(without_prefix(unsigned, base)).filter(|digits| !digits.is_empty())?;
    let next = |size: u64, &byte: &u8| {
        size.checked_mul(base.into())?
            .checked_add(Some(digit(byte)).filter(|&digit| digit < base)?.into())
    };
    Some(sign * i128::from(digits.iter().try_fold(0, next)?))
}

/// Also with Fortran's D or Q for the E, and with a decimal comma.
#[inline(always)]
pub fn real(cell: &[u8]) -> Option<f64> {
    fast_float2::parse(cell).ok().or_else(|| {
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
    })
}

/// An integer that was printed as a real, while a double still holds all its digits.
pub fn whole_real(cell: &[u8]) -> Option<i128> {
    // 1,000 and 1.000 are more likely a thousand than one.
    let is_grouped = matches!(cell, [.., b',' | b'.', b'0', b'0', b'0']) && cell.len() <= 8;
    real(cell)
        .filter(|x| x.fract() == 0.0 && x.abs() <= 2_f64.powi(53) && !is_grouped)
        .map(|x| x as i128)
}

pub fn look(cell: &[u8]) -> Look {
    let unsigned = cell.strip_prefix(b"-").or(cell.strip_prefix(b"+")).unwrap_or(cell);
    let is_in = |base| {
        Some(without_prefix(unsigned, base)).is_some_and(|digits| {
            !digits.is_empty() && digits.iter().all(|&byte| digit(byte) < base)
        })
    };
    match real(cell) {
        _ if cell.is_empty() => Look::Empty,
        _ if is_in(10) => Look::Decimal,
        // Otherwise the comma parts two numbers.
        Some(x) if cell.contains(&b',') && x > 1.0 && !cell.contains(&b'E') => Look::Word,
        _ if is_in(16) => Look::Hex,
        Some(x) if x.is_finite() => Look::Real,
        Some(_) => Look::Bad,
        None if cell.iter().all(|&byte| byte == b'*')
            || cell.starts_with(b"#")
            || [&b"NA"[..], b"n/a", b"null", b"None"]
                .iter()
                .any(|word| cell.eq_ignore_ascii_case(word)) =>
        {
            Look::Bad
        }
        None => Look::Word,
    }
}
