//! A tie, written down.

use rngprobe_base::text::numbers::{count, magnitude};
use rngprobe_base::text::stream_names::StreamNames;

use super::detail::TiesDetail;

/// A longer rule is only described.
const MOST_TERMS: usize = 9;

/// As in "x0 - 2 x1 + x2 is nearly 0 modulo 1".
fn rule(detail: &TiesDetail, coefficients: &[f64]) -> Option<String> {
    let Some(sum) = detail.sum else {
        let terms: Vec<String> = (0..coefficients.len()).map(|index| format!("x{index}")).collect();
        let is_zero = detail.xor? < 1.0 / 256.0;
        let value = if is_zero { "0" } else { "constant" };
        return Some(format!("{} is {value} in its leading bits", terms.join(" xor ")));
    };
    let term = |(index, &c): (usize, &f64)| {
        let sign = if c < 0.0 { " - " } else { " + " };
        let size = if c.abs() == 1.0 { String::new() } else { format!("{} ", c.abs()) };
        format!("{}{size}x{index}", if index == 0 { "" } else { sign })
    };
    let terms: String = coefficients.iter().enumerate().map(term).collect();
    let value = if sum.min(1.0 - sum) < 1.0 / 256.0 { "0" } else { "constant" };
    Some(format!("{terms} is nearly {value} modulo 1"))
}

/// The other ties: how far those at single positions go, and any that holds at all of them.
fn extent(positions: u64, detail: &TiesDetail, at: Option<f64>, plural: &str) -> String {
    let last = detail.dependent_up_to.filter(|&last| at.is_some_and(|at| at < last));
    if last == Some(positions as f64) {
        return "; ties go on as far as they were looked for".to_owned();
    }
    let early = last.map(|last| format!("; ties like it go on to number {last}"));
    let lasting = at.and(detail.lasting_terms).zip(detail.lasting_log10_samples);
    let lasting = lasting.map(|(terms, log10_samples)| {
        let samples = magnitude(log10_samples);
        format!(
            "; a rule that ties {terms} {plural}, which {samples} samples could show, holds at every \
             position, so dropping the first numbers is no full cure"
        )
    });
    early.into_iter().chain(lasting).collect()
}

pub(crate) fn flaw(positions: u64, detail: &TiesDetail, names: &StreamNames) -> Option<String> {
    let coefficients = detail.coefficients.as_ref()?;
    let streams: Vec<u64> = coefficients.x.iter().map(|&stream| stream as u64).collect();
    let (plural, at) = (names.plural(), detail.terms.at);
    let place = at.map_or("at every position".to_owned(), |at| format!("at number {at} of each"));
    let again = match detail.period {
        Some(1.0) => format!(", and the same holds all along the {plural}"),
        Some(period) => format!(", and the same holds in every {period} {plural}"),
        None => String::new(),
    };
    let (named, rule) = (names.of(&streams), rule(detail, &coefficients.y)?);
    let extent = extent(positions, detail, at, plural);
    Some(match (streams.len(), at) {
        (1, Some(at)) => format!("number {at} hardly differs between {plural}: {rule}{extent}"),
        (1, None) => format!("{named} hardly changes: {rule}"),
        (..=MOST_TERMS, _) => format!("{named} are tied: {place}, {rule}{again}{extent}"),
        (many, _) => format!("a linear rule ties {many} {plural} {place}{extent}"),
    })
}

/// How far the search went, and any tie that it found to be out of reach.
pub(crate) fn searched(positions: u64, detail: &TiesDetail, names: &StreamNames) -> String {
    let remote = match detail.remote_log10_samples {
        Some(log10) => {
            format!(", and one was found that would take {} samples to notice", magnitude(log10))
        }
        None => String::new(),
    };
    format!(
        "ties were looked for in the first {} numbers of {} {}{remote}",
        count(positions),
        detail.streams.0,
        names.plural()
    )
}
