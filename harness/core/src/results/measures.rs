//! A test's measures as people read them.

use rngprobe_base::text::numbers::{decimals_for, fixed, plain, with_error};
use rngprobe_battery::Measure;

pub fn value(measure: &Measure) -> String {
    with_error(measure.value, measure.error.unwrap_or(0.0))
}

pub fn expected(measure: &Measure) -> Option<String> {
    Some(true_value(measure.expected?, measure.error.unwrap_or(0.0)))
}

/// To the decimals of a measurement with this error.
pub fn true_value(expected: f64, error: f64) -> String {
    if error > 0.0 && expected != 0.0 {
        fixed(expected, decimals_for(error))
    } else {
        plain(expected)
    }
}

pub fn titled(name: &str, measure: &Measure) -> String {
    measure.at.map_or(name.to_owned(), |x| format!("{name} at {x}"))
}
