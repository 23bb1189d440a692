//! A test's measures as people read them.

use rngprobe_base::text::numbers::{decimals_for, fixed, plain, with_error};
use rngprobe_battery::Measure;

/// The measured value with its error, as in "1.4472(12)".
pub(crate) fn value(measure: &Measure) -> String {
    with_error(measure.value, measure.error.unwrap_or(0.0))
}

/// The value that a perfect generator would give, if one is known.
pub(crate) fn expected(measure: &Measure) -> Option<String> {
    Some(true_value(measure.expected?, measure.error.unwrap_or(0.0)))
}

/// Writes a true value to as many decimals as a measurement with this error has.
pub(crate) fn true_value(expected: f64, error: f64) -> String {
    // A true value that is far smaller than the error would be written as 0.000.
    if error > 0.0 && expected.abs() >= libm::exp10(-(decimals_for(error) as f64)) {
        fixed(expected, decimals_for(error))
    } else {
        plain(expected)
    }
}

/// The name of a measure, with the point of its curve at which it was taken.
pub(crate) fn titled(name: &str, measure: &Measure) -> String {
    match measure.at {
        Some(x) => format!("{name} at {x}"),
        None => name.to_owned(),
    }
}
