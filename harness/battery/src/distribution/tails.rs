//! Do both tails hold the right number of values, and reach as far as so many values should?
//!
//! The counts beyond each tail of chance 2^-k are binomial. That all of n values miss a tail of chance
//! q has the chance (1 - q)^n, which judges the most extreme value.

use std::f64::consts::LOG10_E;

use anyhow::Result;
use rngprobe_base::os::simd::vectorized;
use rngprobe_base::stats::binomial::Binomial;
use rngprobe_base::stats::multiplicity::is_decisive;
use rngprobe_base::text::numbers::{count, percent, roughly};
use rngprobe_base::values::distribution::{Distribution, End, Family, IMPOSSIBLE};
use rngprobe_base::values::resolution::WORDS;
use serde::{Deserialize, Serialize};

use super::units::{self, tail_in_words, written};
use crate::framework::quantiles::LEAST_LEVELS;
use crate::framework::{
    Context, Definition, Evidence, Extent, Finding, Flaw, Group, Measure, Parameter, Params,
    Sampled, Tally, Test,
};

pub const DEFINITION: Definition = Definition {
    name: "tails",
    group: Group::Distribution,
    summary: "both tails of the distribution, out to the extremes that so many values should reach",
    parameters: &[Parameter::samples("runs of 64 numbers")],
    usual_numbers: 1 << 27,
    at_risk: "rare events, such as escapes over a barrier and deep penetration",
    range: |_, _| None,
    evidence: Evidence::Flaw(flaw),
    check: |_| Ok(()),
    start,
};

const RUN: usize = 64;

/// The tails that are counted have the chance 2^-k, for k from the first to the last.
const FIRST: u32 = 10;
const LAST: u32 = 31;

/// Nearer than this to the end of a range, the values may be only as fine as their rounding.
const LAST_AT_A_BOUND: u32 = 16;

/// For each end: the count, the reach, and the values that are impossible.
const NAMES: [[&str; 3]; 2] = [
    ["lower_count", "lower_reach", "lower_impossible"],
    ["upper_count", "upper_reach", "upper_impossible"],
];

fn cut_off(finding: &Finding, distribution: Distribution, end: End) -> Option<String> {
    let values = finding.samples as f64 * RUN as f64;
    let missing = |end: End| {
        let reach = finding.measures.get(NAMES[end as usize][1])?;
        reach.log10_p.is_some_and(|p| p < -3.0).then_some(reach.expected?)
    };
    let (own, both) = (missing(end)?, missing(End::Lower).zip(missing(End::Upper)));
    let (place, expected) = match both.filter(|_| distribution.family == Family::Normal) {
        Some((lower, upper)) => {
            let z = Family::Normal.quantile(End::Upper, (lower.min(upper) / values).min(0.5));
            (format!("beyond {} standard deviations", written(z, 0.01)), 2.0 * lower.min(upper))
        }
        None => (tail_in_words(distribution, end, (own / values).min(0.5)), own),
    };
    Some(format!("there is no value {place}, where {} were expected", roughly(expected)))
}

fn flaw(_: &Params, finding: &Finding, name: &str) -> Option<Flaw> {
    let distribution = units::of_finding(finding)?;
    let end = End::BOTH.into_iter().find(|&end| NAMES[end as usize].contains(&name))?;
    let [counted, reach, impossible] = NAMES[end as usize].map(|name| finding.measures.get(name));
    let words = match (impossible.filter(|found| found.value > 0.0), counted?) {
        (Some(found), _) => format!(
            "{} of the values lay {}, where none can",
            count(found.value as u64),
            tail_in_words(distribution, end, IMPOSSIBLE)
        ),
        _ if reach?.log10_p.is_some_and(is_decisive) || name == NAMES[end as usize][1] => {
            cut_off(finding, distribution, end)?
        }
        (_, Measure { value, expected, at, .. }) => {
            let (ratio, place) =
                (value / (*expected)?, tail_in_words(distribution, end, libm::exp2(-(*at)?)));
            let how = match ratio {
                2.0.. => format!("heavy: values {place} come {} times too often", roughly(ratio)),
                1.0.. => format!("heavy: values {place} come {} too often", percent(ratio - 1.0)),
                _ => format!("light: values {place} come {} too seldom", percent(1.0 - ratio)),
            };
            let (found, expected) = (roughly(*value), roughly((*expected)?));
            format!("the tail is too {how} ({found}, where {expected} were expected)")
        }
    };
    Flaw::new(words, Extent::Leading(Extent::LEADING_BITS))
}

struct Tails {
    distribution: Option<Distribution>,
}

/// For each end.
#[derive(Clone, Serialize, Deserialize)]
struct Counts {
    /// By the number of leading zeros in a word's distance from the end.
    by_depth: [Vec<u64>; 2],
    nearest: [u32; 2],
}

impl Tally for Counts {
    fn merge(&mut self, other: &Self) {
        for end in 0..2 {
            self.by_depth[end].merge(&other.by_depth[end]);
            self.nearest[end] = self.nearest[end].min(other.nearest[end]);
        }
    }
}

fn start(params: &Params, context: &Context) -> Result<Box<dyn Test>> {
    let test = Tails { distribution: context.resolution.distribution() };
    Ok(context.too_coarse_for(LEAST_LEVELS).unwrap_or_else(|| test.into_test(params, context)))
}

impl Sampled for Tails {
    type Tally = Counts;
    const LEAST_SAMPLES: u64 = 32;

    fn sample_length(&self) -> usize {
        RUN
    }

    fn empty_tally(&self) -> Counts {
        Counts { by_depth: [vec![0; 33], vec![0; 33]], nearest: [u32::MAX; 2] }
    }

    fn count(&self, words: &[u32], Counts { by_depth, nearest }: &mut Counts) {
        vectorized(
            #[inline(always)]
            || {
                for run in words.as_chunks::<RUN>().0 {
                    for (end, flip) in [0, u32::MAX].into_iter().enumerate() {
                        let least = run.iter().fold(u32::MAX, |least, word| least.min(word ^ flip));
                        nearest[end] = nearest[end].min(least);
                        if least.leading_zeros() >= FIRST {
                            let depths = run.iter().map(|word| (word ^ flip).leading_zeros());
                            depths
                                .filter(|&depth| depth >= FIRST)
                                .for_each(|depth| by_depth[end][depth as usize] += 1);
                        }
                    }
                }
            },
        );
    }

    fn judge(&self, counts: &Counts, samples: u64) -> Finding {
        let (trials, distribution) =
            (samples * RUN as u64, self.distribution.unwrap_or(Distribution::UNIT));
        let of_end = |finding: Finding, end: End| {
            let (by_depth, [counted, reach, impossible]) =
                (&counts.by_depth[end as usize], NAMES[end as usize]);
            let is_bounded = distribution.family.bound(end).is_some();
            let last = if is_bounded { LAST_AT_A_BOUND } else { LAST };
            let judged = |found: u64, chance: f64, log10_p: f64| {
                Measure::plain(found as f64).judged(trials as f64 * chance, log10_p)
            };
            let beyond = |k: u32| {
                let (found, chance) =
                    (by_depth[k as usize..].iter().sum(), libm::exp2(-f64::from(k)));
                judged(found, chance, Binomial { trials, chance }.two_sided(found)).at(k as usize)
            };
            let empty = f64::from(counts.nearest[end as usize]) / WORDS;
            let sure = (empty - libm::exp2(-f64::from(last))).max(0.0);
            let found = by_depth[32];
            let log10_p = found as f64 * libm::log10(trials as f64 * IMPOSSIBLE);
            finding
                .with(counted, Measure::worst_of((FIRST..=last).map(beyond)))
                .with(reach, judged(0, empty, trials as f64 * libm::log1p(-sure) * LOG10_E))
                .with(impossible, (!is_bounded).then(|| judged(found, 0.0, log10_p)))
        };
        units::recorded(End::BOTH.into_iter().fold(Finding::of(samples), of_end), distribution)
    }
}
