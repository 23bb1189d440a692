//! Tries the first numbers of each column, to find the one that a user most likely means.

use super::column::{Column, correlation};
use crate::doubt::sample::{Sample, range_keys};
use crate::input::layout::Layout;
use crate::variates::guess::Guess;
use crate::variates::unit;

/// How well a column would do as the source. The later ones do better.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Promise {
    /// Each value follows from the one before, as in a running mean, or none differs.
    Dependent,
    /// The values seem independent, but have no distribution that could be declared.
    Independent,
    /// The values are fit to be tested once some more keys are given.
    WithKeys,
    AsDeclared,
}

fn of_integers(column: &Column, layout: &Layout) -> (Promise, Option<String>) {
    let sample = Sample::of(column.sizes.iter().map(|&size| size as i128).collect());
    let Some(sample) = sample.filter(Sample::is_even) else { return (Promise::Independent, None) };
    let Some((min, max)) = sample.exact_range() else { return (Promise::WithKeys, None) };
    let keys = range_keys(min, max);
    let is_declared = match (layout.bits, layout.max) {
        (Some(bits), _) => (min, max) == (0, (1 << bits) - 1),
        (None, Some(declared)) => (min, max) == (layout.min.unwrap_or(0), declared),
        (None, None) => keys.starts_with("bits=") && !layout.has_variates(),
    };
    if is_declared { (Promise::AsDeclared, None) } else { (Promise::WithKeys, Some(keys)) }
}

/// Returns a column's promise, and any keys that it needs beside `column=`.
fn try_column(column: &Column, layout: &Layout) -> (Promise, Option<String>) {
    let sizes = &column.sizes;
    let serial = correlation(sizes, sizes.get(1..).unwrap_or_default());
    // A poor generator is still what the user means, so only a gross dependence counts.
    if serial.is_nan() || serial.abs() > (5.0 / (sizes.len() as f64).sqrt()).clamp(0.3, 0.8) {
        return (Promise::Dependent, None);
    }
    let is_64_bit = sizes.iter().all(|size| size.abs() <= u64::MAX as f64);
    if column.is_whole() && is_64_bit && !layout.wants_reals() {
        return of_integers(column, layout);
    }
    match Guess::of(sizes) {
        Some(guess) if layout.law.as_deref() == Some(guess.name) => (Promise::AsDeclared, None),
        Some(guess) => (Promise::WithKeys, guess.round_keys),
        None if !unit::are_uniform(sizes) => (Promise::Independent, None),
        None if layout.wants_reals() || layout.has_range() => (Promise::WithKeys, None),
        None => (Promise::AsDeclared, None),
    }
}

/// Returns the keys that read the most promising of the `columns`, or None if none of them seems
/// to hold random numbers.
pub(super) fn best_keys(columns: &[Column], layout: &Layout) -> Option<String> {
    let trials = columns.iter().map(|column| (try_column(column, layout), column.number()));
    let ((promise, more), number) = trials.max_by(|((a, _), _), ((b, _), _)| a.cmp(b))?;
    match (promise, more) {
        (Promise::Dependent, _) => None,
        (_, Some(more)) => Some(format!("column={number},{more}")),
        (_, None) => Some(format!("column={number}")),
    }
}
