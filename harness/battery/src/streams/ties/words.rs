//! A tie, written down.

use rngprobe_base::text::numbers::magnitude;
use rngprobe_base::text::stream_names::StreamNames;

use crate::framework::{Finding, Params};

/// A longer rule is only described.
const MOST_TERMS: usize = 9;

/// As in "x0 - 2 x1 + x2 is nearly 0 modulo 1".
fn rule(finding: &Finding, coefficients: &[f64]) -> Option<String> {
    let Some(sum) = finding.measures.get("sum") else {
        let terms: Vec<String> = (0..coefficients.len()).map(|index| format!("x{index}")).collect();
        let is_zero = finding.measures.get("xor")?.value < 1.0 / 256.0;
        let value = if is_zero { "0" } else { "constant" };
        return Some(format!("{} is {value} in its leading bits", terms.join(" xor ")));
    };
    let term = |(index, &c): (usize, &f64)| {
        let sign = if c < 0.0 { " - " } else { " + " };
        let size = if c.abs() == 1.0 { String::new() } else { format!("{} ", c.abs()) };
        format!("{}{size}x{index}", if index == 0 { "" } else { sign })
    };
    let terms: String = coefficients.iter().enumerate().map(term).collect();
    let value = if sum.value.min(1.0 - sum.value) < 1.0 / 256.0 { "0" } else { "constant" };
    Some(format!("{terms} is nearly {value} modulo 1"))
}

/// The other ties: how far those at single positions go, and any that holds at all of them.
fn extent(params: &Params, finding: &Finding, at: Option<f64>, plural: &str) -> String {
    let value = |name| Some(finding.measures.get(name)?.value);
    let last = value("dependent_up_to").filter(|&last| at.is_some_and(|at| at < last));
    if last.is_some_and(|last| params.count("positions").is_ok_and(|all| all as f64 == last)) {
        return "; ties go on as far as they were looked for".to_owned();
    }
    let early = last.map(|last| format!("; ties like it go on to number {last}"));
    let lasting = at.and(value("lasting_terms")).zip(value("lasting_log10_samples"));
    let lasting = lasting.map(|(terms, log10_samples)| {
        let samples = magnitude(log10_samples);
        format!(
            "; a rule that ties {terms} {plural}, which {samples} samples could show, holds at every \
             position, so dropping the first numbers is no full cure"
        )
    });
    early.into_iter().chain(lasting).collect()
}

pub fn flaw(params: &Params, finding: &Finding, name: &str, names: &StreamNames) -> Option<String> {
    let coefficients = finding.curves.get("coefficients")?;
    let streams: Vec<u64> = coefficients.x.iter().map(|&stream| stream as u64).collect();
    let (plural, at) = (names.plural(), finding.at(name));
    let place = at.map_or("at every position".to_owned(), |at| format!("at number {at} of each"));
    let again = match finding.measures.get("period").map(|period| period.value) {
        Some(1.0) => format!(", and the same holds all along the {plural}"),
        Some(period) => format!(", and the same holds in every {period} {plural}"),
        None => String::new(),
    };
    let (named, rule) = (names.of(&streams), rule(finding, &coefficients.y)?);
    let extent = extent(params, finding, at, plural);
    Some(match (streams.len(), at) {
        (1, Some(at)) => format!("number {at} hardly differs between {plural}: {rule}{extent}"),
        (1, None) => format!("{named} hardly changes: {rule}"),
        (..=MOST_TERMS, _) => format!("{named} are tied: {place}, {rule}{again}{extent}"),
        (many, _) => format!("a linear rule ties {many} {plural} {place}{extent}"),
    })
}
