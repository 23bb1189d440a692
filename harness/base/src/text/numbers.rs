//! Numbers as people read them.

/// Writes a count: 1048576 as 2^20, and 1000000 as 1,000,000.
pub fn count(count: u64) -> String {
    if count.is_power_of_two() && count >= 1 << 12 {
        return format!("2^{}", count.ilog2());
    }
    indicatif::HumanCount(count).to_string()
}

/// Writes a number of bytes with a binary unit: 1536 as 1.5 KiB.
pub fn size(bytes: u64) -> String {
    let power = bytes.max(1).ilog2() as usize / 10;
    let unit = ["bytes", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"][power];
    format!("{} {unit}", significant(bytes as f64 / (1_u64 << (10 * power)) as f64, 3))
}

/// Writes a p-value from its logarithm, however small it is.
pub fn probability(log10_p: f64) -> String {
    match log10_p {
        -0.01.. => "1".to_owned(),
        -3.0.. => format!("{:.*}", (-log10_p).ceil() as usize + 1, libm::pow(10.0, log10_p)),
        -1e6.. => format!("1e{log10_p:.0}"),
        _ => "<1e-999999".to_owned(),
    }
}

/// The decimals that show two digits of `error`, or one if it starts with 3 or more.
pub fn decimals_for(error: f64) -> usize {
    (-libm::log10(error / 2.95).floor()).clamp(0.0, 12.0) as usize
}

/// Writes a value with so many `decimals`, and with no sign if it rounds to 0.
pub fn fixed(value: f64, decimals: usize) -> String {
    let rounds_to_zero = value.abs() * 10_f64.powi(decimals as i32) <= 0.5;
    format!("{:.decimals$}", if rounds_to_zero { 0.0 } else { value })
}

/// Writes a value with its error as physicists do: 1.45509 with 0.00007 as 1.45509(7).
pub fn with_error(value: f64, error: f64) -> String {
    if error <= 0.0 {
        return plain(value);
    }
    if error >= 1e6 {
        return format!("{value:.1e}");
    }
    let decimals = decimals_for(error);
    format!("{}({:.0})", fixed(value, decimals), error * 10_f64.powi(decimals as i32))
}

/// Writes a value with about four digits, and no more than a whole number needs.
pub fn plain(value: f64) -> String {
    match value.abs() {
        1e9.. => format!("{value:.2e}"),
        size if size.fract() == 0.0 || size >= 1000.0 => format!("{value:.0}"),
        ..1e-3 => format!("{value:.1e}"),
        size => format!("{value:.*}", (3.0 - libm::log10(size).floor()).min(4.0) as usize),
    }
}

/// Writes a count or a mean of counts: as a whole number from 10 up, and with two digits below
/// that.
pub fn roughly(value: f64) -> String {
    match value {
        10.0..1e15 => indicatif::HumanCount(value.round() as u64).to_string(),
        _ if value.fract() == 0.0 => plain(value),
        _ => significant(value, 2),
    }
}

/// Writes a value to so many significant `digits`, without an exponent.
fn significant(value: f64, digits: i32) -> String {
    let rounded: f64 = format!("{value:.*e}", digits as usize - 1).parse().unwrap_or(value);
    rounded.to_string()
}

/// Writes two values with the digits that it takes to tell them apart, and with `least` or more.
pub fn apart(first: f64, second: f64, least: i32) -> [String; 2] {
    let relative = (first - second).abs() / first.abs().max(second.abs());
    let digits = ((2.0 - libm::log10(relative).ceil()).min(15.0) as i32).max(least);
    [first, second].map(|value| match value.abs() {
        0.0 | 1e-5..1e16 => significant(value, digits),
        _ => format!("{value:.*e}", digits as usize - 1),
    })
}

/// Writes a share as a percentage with two digits: 0.0362 as 3.6%.
pub fn percent(share: f64) -> String {
    format!("{}%", significant(100.0 * share, 2))
}

/// Writes a share as a percentage that is rounded up to one digit, as a bound must be.
pub fn percent_at_most(share: f64) -> String {
    let step = libm::pow(10.0, libm::log10(share).floor());
    if step > 0.0 { percent((share / step).ceil() * step) } else { percent(0.0) }
}

/// Writes two shares as percentages, with the digits that it takes to tell them apart.
pub fn percent_apart(first: f64, second: f64) -> [String; 2] {
    let relative = (first - second).abs() / first.max(second);
    let digits = (2.0 - libm::log10(relative).ceil()).clamp(2.0, 9.0) as i32;
    [first, second].map(|share| format!("{}%", significant(100.0 * share, digits.max(2))))
}

/// Writes an order of magnitude from its logarithm, such as 200 or 1e8.
pub fn magnitude(log10: f64) -> String {
    match log10 {
        ..4.0 => significant(libm::pow(10.0, log10), 1),
        _ => format!("1e{log10:.0}"),
    }
}

/// Joins items as a sentence does: "a, b and c".
pub fn listed(items: &[String]) -> String {
    match items {
        [most @ .., last] if !most.is_empty() => format!("{} and {last}", most.join(", ")),
        _ => items.concat(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn errors_are_written_as_physicists_write_them() {
        assert_eq!(with_error(1.455_093, 0.000_071), "1.45509(7)");
        assert_eq!(with_error(-1.0, 0.0123), "-1.000(12)");
        assert_eq!(with_error(640.0, 25.2), "640(25)");
        assert_eq!(with_error(64_000.0, 252.0), "64000(252)");
        assert_eq!(with_error(2.0, 0.0), "2");
        assert_eq!(with_error(-0.01, 0.5), "0.0(5)");
    }

    #[test]
    fn shares_and_magnitudes_keep_only_their_sure_digits() {
        assert_eq!([0.0362, 1.0, 0.000_312].map(percent), ["3.6%", "100%", "0.031%"]);
        assert_eq!([0.000_312, 0.0095, 0.0].map(percent_at_most), ["0.04%", "1%", "0%"]);
        assert_eq!(percent_apart(0.500_312, 0.5), ["50.031%", "50%"]);
        assert_eq!([2.3, 2.88, 42.04].map(magnitude), ["200", "800", "1e42"]);
        assert_eq!([0.0, 0.031_25, 12_345.6].map(roughly), ["0", "0.031", "12,346"]);
    }

    #[test]
    fn probabilities_and_counts_are_short() {
        let shown = [0.0, -1.5, -118.2, -3e7].map(probability);
        assert_eq!(shown, ["1", "0.032", "1e-118", "<1e-999999"]);
        assert_eq!([64, 1 << 27, 1_000_000].map(count), ["64", "2^27", "1,000,000"]);
        assert_eq!([0, 1536, 1 << 31].map(size), ["0 bytes", "1.5 KiB", "2 GiB"]);
        assert_eq!([552.41, 3.0, 0.25, 12_345.6].map(plain), ["552.4", "3", "0.2500", "12346"]);
    }
}
