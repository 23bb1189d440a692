use crate::Error;

const SUFFIXES: [(&str, u32); 5] = [("k", 3), ("K", 3), ("M", 6), ("G", 9), ("T", 12)];

/// Reads a whole number written as `1000000`, `1e6`, `2.5e6`, `1M`, `2^20`, `2^31-1` or `0xff`.
///
/// The suffixes k, M, G and T are powers of 1000. No floating point is involved, so every digit of
/// a 64-bit seed counts.
///
/// # Errors
///
/// Anything else, a fraction, a negative number, or one past 2^128.
pub fn parse_count(text: &str) -> Result<u128, Error> {
    let digits = text.trim().replace('_', "");
    let count = if let Some(hex) = digits.strip_prefix("0x") {
        u128::from_str_radix(hex, 16).ok()
    } else if let Some((base, rest)) = digits.split_once('^') {
        power(base, rest)
    } else {
        decimal(&digits)
    };
    count.ok_or_else(|| {
        format!("'{text}' is not a count; write a whole number like 1000000, 1e6, 2^20 or 1M")
            .into()
    })
}

fn power(base: &str, rest: &str) -> Option<u128> {
    let (exponent, offset) = rest.split_at(rest.find(['+', '-']).unwrap_or(rest.len()));
    let power = base.parse::<u128>().ok()?.checked_pow(exponent.parse().ok()?)?;
    if offset.is_empty() {
        return Some(power);
    }
    power.checked_add_signed(offset.parse().ok()?)
}

fn decimal(text: &str) -> Option<u128> {
    let suffixed = SUFFIXES
        .iter()
        .find_map(|&(suffix, exponent)| Some((text.strip_suffix(suffix)?, exponent)));
    let (mantissa, exponent) = match (suffixed, text.split_once(['e', 'E'])) {
        (Some(parts), _) => parts,
        (None, Some((mantissa, exponent))) => (mantissa, exponent.parse().ok()?),
        (None, None) => (text, 0),
    };
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let fraction = fraction.trim_end_matches('0');
    let zeros = exponent.checked_sub(u32::try_from(fraction.len()).ok()?)?;
    let digits: u128 = format!("{whole}{fraction}").parse().ok()?;
    digits.checked_mul(10_u128.checked_pow(zeros)?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_form_is_exact() {
        for (text, count) in [
            ("0", 0),
            ("1_000_000", 1_000_000),
            ("1e6", 1_000_000),
            ("1E+6", 1_000_000),
            ("2.50e3", 2500),
            ("1M", 1_000_000),
            ("1.5k", 1500),
            ("2^20", 1 << 20),
            ("2^64", 1 << 64),
            ("2^31-1", 2_147_483_647),
            ("2^16+3", 65539),
            ("0xff", 255),
            ("18446744073709551615", u128::from(u64::MAX)),
        ] {
            assert_eq!(parse_count(text), Ok(count), "{text}");
        }
    }

    #[test]
    fn what_is_no_count_is_refused() {
        for text in [
            "", "-1", "1.5", "1e-3", "1.25e1", "e6", "M", "2^", "2^200", "1e99", "2^1-3", "1e3k",
            "é",
        ] {
            assert!(parse_count(text).is_err(), "{text}");
        }
    }
}
