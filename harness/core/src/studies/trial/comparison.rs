//! Sets each result against those with other generators, its expected value and its own error bars.

use rngprobe_base::stats::binomial::Binomial;
use rngprobe_base::stats::median::median;
use rngprobe_base::text::numbers::{listed, percent, plain, roughly, with_error};

use super::record::Record;
use super::statistics::{mean, rank_sum, skewness, student};
use crate::results::Verdict;
use crate::results::trial::{AS_IT_STANDS, Cause, Finding, Mean, samples};

/// The generators that stand in for a perfect one. They have nothing in common.
pub(crate) const REFERENCES: [&str; 2] = ["chacha20", "pcg64"];

/// The share of results that may lie two error bars out. A normal law has 0.046, and errors from a
/// handful of batches give about this.
const ALLOWED_OUTSIDE: f64 = 0.125;

/// Two sets of generators whose results are compared.
pub(super) struct Pairing<'a> {
    one: &'a str,
    others: Vec<&'a str>,
    cause: Cause,
}

/// Each generator against the references together, or against each other one if the program chooses.
pub(super) fn pairings<'a>(record: &Record<'a>) -> Vec<Pairing<'a>> {
    let all = record.order.generators.iter().map(String::as_str);
    let all: Vec<&str> =
        all.filter(|name| samples(record.outcomes, name).nth(1).is_some()).collect();
    let (references, tested): (Vec<&str>, Vec<&str>) =
        all.iter().partition(|name| record.order.replaces() && REFERENCES.contains(name));
    let mut pairings = Vec::new();
    for (index, &one) in tested.iter().enumerate() {
        if references.is_empty() {
            let pairing = |&other| Pairing { one, others: vec![other], cause: Cause::Generator };
            pairings.extend(tested[index + 1..].iter().map(pairing));
        } else {
            pairings.push(Pairing { one, others: references.clone(), cause: Cause::Generator });
        }
    }
    if let [one, other] = references[..] {
        pairings.push(Pairing { one, others: vec![other], cause: Cause::PartlyFixed });
    }
    pairings
}

impl Pairing<'_> {
    fn values(&self, record: &Record, result: &str) -> [Vec<f64>; 2] {
        let others = self.others.iter().flat_map(|other| record.values(result, other));
        [record.values(result, self.one), others.collect()]
    }

    /// Whether each seed gave the same results on both sides.
    pub(super) fn changes_nothing(&self, record: &Record) -> bool {
        samples(record.outcomes, self.one).all(|run| {
            record.sample(self.others[0], run.seed).is_none_or(|other| record.agree(run, other))
        })
    }

    /// The greatest relative difference that lies within two standard errors of the measured one.
    pub(super) fn bound(&self, record: &Record, result: &str) -> f64 {
        let [(one, its_error), (other, error)] = self.values(record, result).map(|it| mean(&it));
        ((one - other).abs() + 2.0 * libm::hypot(its_error, error)) / other.abs()
    }
}

/// What a sentence calls a generator.
pub(super) fn title(record: &Record, generator: &str) -> String {
    if generator != AS_IT_STANDS {
        return generator.to_owned();
    }
    match record.calls().first() {
        Some(calls) => {
            let functions: Vec<String> =
                calls.functions.iter().map(|it| format!("{it}()")).collect();
            let library = if cfg!(target_env = "gnu") { "glibc" } else { "the C library" };
            format!("{library}'s {}", listed(&functions))
        }
        None => "the program's own generator".to_owned(),
    }
}

/// Says by how much a `value` is off, as "2% too high". A share of nearly 0 would mean nothing.
fn how_far(value: f64, (right, error): (f64, f64), words: [&str; 2]) -> (String, Option<f64>) {
    let relative = (right.abs() > 5.0 * error).then(|| (value - right) / right.abs());
    let size = relative.map_or(plain((value - right).abs()), |relative| percent(relative.abs()));
    (format!("{size} {}", words[usize::from(value > right)]), relative)
}

pub(super) fn means(record: &Record) -> Vec<Mean> {
    let mut means = Vec::new();
    for result in &record.random {
        for generator in &record.order.generators {
            let values = record.values(result, generator);
            if values.len() > 1 {
                let (value, error) = mean(&values);
                let (result, generator) = (result.to_string(), generator.clone());
                means.push(Mean { result, generator, runs: values.len(), value, error });
            }
        }
    }
    means
}

pub(super) fn findings(record: &Record) -> Vec<Finding> {
    let mut findings = Vec::new();
    let mut add = |result: &str, found: Option<Finding>| {
        findings.extend(found.map(|found| Finding { result: Some(result.to_owned()), ..found }));
    };
    let pairings = pairings(record);
    for result in &record.random {
        pairings.iter().for_each(|pairing| add(result, difference(record, result, pairing)));
        add(result, error_bars(record, result));
    }
    for (result, &expected) in &record.order.expected {
        for generator in &record.order.generators {
            add(result, expectation(record, result, expected, generator));
        }
    }
    findings
}

fn difference(record: &Record, result: &str, pairing: &Pairing) -> Option<Finding> {
    let [own, others] = pairing.values(record, result);
    if own.len() < 2 || others.len() < 2 {
        return None;
    }
    let ((value, error), right) = (mean(&own), mean(&others));
    let names = listed(&pairing.others.iter().map(|name| name.to_string()).collect::<Vec<_>>());
    let has_reference = record.order.replaces() && pairing.cause == Cause::Generator;
    let words = if has_reference { ["too low", "too high"] } else { ["lower", "higher"] };
    let (size, relative_error) = how_far(value, right, words);
    let mut text = format!(
        "{} makes {result} {size}: {}, against {} with {names}",
        title(record, pairing.one),
        with_error(value, error),
        with_error(right.0, right.1)
    );
    if pairing.cause == Cause::PartlyFixed {
        text = format!(
            "part of the program draws the same numbers whatever the seed, since two sound generators disagree; {text}"
        );
    }
    let found = record.judged(pairing.cause, rank_sum(&own, &others), text)?;
    Some(Finding { relative_error, ..found })
}

/// Whether a tail that the runs have hardly reached could move their mean by `gap`. Only many runs with
/// no skew to that side speak against it, or a gap that is far wider than all their scatter.
fn may_have_long_tail(record: &Record, result: &str, gap: f64) -> bool {
    let mut deviations = Vec::new();
    for generator in &record.order.generators {
        let values = record.values(result, generator);
        let (middle, _) = mean(&values);
        deviations.extend(values.iter().map(|value| (value - middle) * gap.signum()));
    }
    let furthest = deviations.iter().fold(0.0, |most, deviation| deviation.abs().max(most));
    gap.abs() < 20.0 * furthest && (deviations.len() < 96 || skewness(&deviations) > 0.5)
}

fn expectation(record: &Record, result: &str, expected: f64, generator: &str) -> Option<Finding> {
    let values = record.values(result, generator);
    let (value, error) = mean(&values);
    if values.len() < 2 || (value - expected).abs() <= 1e-12 * expected.abs() {
        return None;
    }
    let (size, relative_error) = how_far(value, (expected, 0.0), ["too low", "too high"]);
    let mut text = format!(
        "the result {result} is {size} with {}: {}, where {expected} is expected",
        title(record, generator),
        with_error(value, error)
    );
    // A result of a few values may well be the same in every run, and yet have another mean.
    let is_unsure = error == 0.0 && value.fract() == 0.0;
    let has_long_tail = may_have_long_tail(record, result, expected - value);
    if has_long_tail {
        text += ", though rare extreme values could make up for that";
    }
    let log10_p = student((value - expected) / error, values.len() - 1);
    let found = record.judged(Cause::Expectation, log10_p, text)?;
    let verdict = if has_long_tail || is_unsure { Verdict::Suspect } else { found.verdict };
    Some(Finding { relative_error, verdict, ..found })
}

/// Counts the runs that lie more than two of their own error bars from the median of them all.
fn error_bars(record: &Record, result: &str) -> Option<Finding> {
    let mut distances = Vec::new();
    let is_idle = pairings(record).iter().any(|pairing| pairing.changes_nothing(record));
    for generator in record.order.generators.iter().take(if is_idle { 1 } else { usize::MAX }) {
        let Some(middle) = median(record.values(result, generator)) else { continue };
        for reading in samples(record.outcomes, generator).filter_map(|run| run.results.get(result))
        {
            let error = reading.error.filter(|&error| error > 0.0);
            distances.extend(error.map(|error| (reading.value - middle).abs() / error));
        }
    }
    let outside = distances.iter().filter(|&&distance| distance > 2.0).count() as u64;
    let log10_p =
        Binomial { trials: distances.len() as u64, chance: ALLOWED_OUTSIDE }.upper(outside);
    // Half of a normal law lies within 0.6745 standard deviations.
    let text = format!(
        "the error bars of {result} are about {} times too small: {outside} of {} runs lie over two of \
         them from the middle",
        roughly(median(distances.iter().copied())? / 0.6745),
        distances.len()
    );
    record.judged(Cause::ErrorBars, log10_p, text)
}
