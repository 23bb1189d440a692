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
use rngprobe_base::values::distribution::{Continuous, End, Family, IMPOSSIBLE};
use rngprobe_base::values::resolution::WORDS;
use serde::{Deserialize, Serialize};

use super::units::{self, Units, written};
use crate::framework::quantiles::LEAST_LEVELS;
use crate::framework::{
    Context, Definition, Extent, Flaw, Group, Measure, Measures, Parameter, Sampled, Samples,
    SelfCheck, Tally, Test, TestDefinition, detail, named, parameters,
};

pub(crate) const DEFINITION: Definition = Definition::of::<TailsParams>();

parameters! {
    /// The parameters of `tails`.
    struct TailsParams {
        samples: Option<u64> = Parameter::samples("runs of 64 numbers"),
    }
}

named! {
    /// The ways in which each tail is judged.
    enum TailStatistic {
        /// The least likely count beyond a tail of chance 2^-k, at its k.
        Count = "count",
        /// The count of 0 beyond the most extreme value.
        Reach = "reach",
        /// The values that lie further out than any can.
        Impossible = "impossible",
    }
}

detail! {
    /// What `tails` finds.
    struct TailsDetail {
        runs: Samples,
        tails: Measures<(End, TailStatistic)>,
        units: Units,
    }
}

impl TestDefinition for TailsParams {
    type Detail = TailsDetail;

    const NAME: &str = "tails";
    const GROUP: Group = Group::Distribution;
    const SUMMARY: &str =
        "both tails of the distribution, out to the extremes that so many values should reach";
    const USUAL_NUMBERS: u64 = 1 << 27;
    const AT_RISK: &str = "rare events, such as escapes over a barrier and deep penetration";

    const SELF_CHECK: SelfCheck = SelfCheck { rejects: "lcg:a=1,c=1,m=2^32", ..SelfCheck::USUAL };

    fn start(&self, context: &Context) -> Result<Box<dyn Test>> {
        let test = Tails { distribution: units::of_source(context) };
        Ok(context
            .too_coarse_for(LEAST_LEVELS)
            .unwrap_or_else(|| test.into_test(self.samples, context)))
    }

    fn flaws(&self, detail: &TailsDetail) -> Vec<Flaw> {
        let words = detail
            .tails
            .telling()
            .filter_map(|((end, statistic), _)| in_words(detail, end, statistic));
        words.map(|words| Flaw::new(words, Extent::Leading(Extent::LEADING_BITS))).collect()
    }
}

const RUN: usize = 64;

/// The tails that are counted have the chance 2^-k, for k from the first to the last.
const FIRST: u32 = 10;
const LAST: u32 = 31;

/// Nearer than this to the end of a range, the values may be only as fine as their rounding.
const LAST_AT_A_BOUND: u32 = 16;

fn cut_off(detail: &TailsDetail, end: End) -> Option<String> {
    let values = detail.runs.0 as f64 * RUN as f64;
    let missing = |end: End| {
        let reach = detail.tails.get((end, TailStatistic::Reach))?;
        reach.log10_p.is_some_and(|p| p < -3.0).then_some(reach.expected?)
    };
    let (own, both) = (missing(end)?, missing(End::Lower).zip(missing(End::Upper)));
    let (place, expected) = match both.filter(|_| detail.units.is_normal()) {
        Some((lower, upper)) => {
            let z = Family::Normal.quantile(End::Upper, (lower.min(upper) / values).min(0.5));
            (format!("beyond {} standard deviations", written(z, 0.01)), 2.0 * lower.min(upper))
        }
        None => (detail.units.tail_in_words(end, (own / values).min(0.5)), own),
    };
    Some(format!("there is no value {place}, where {} were expected", roughly(expected)))
}

/// What it means that this statistic of this tail is off.
fn in_words(detail: &TailsDetail, end: End, statistic: TailStatistic) -> Option<String> {
    let measure = |statistic| detail.tails.get((end, statistic));
    if let Some(impossible) = measure(TailStatistic::Impossible)
        && impossible.value > 0.0
    {
        let found = count(impossible.value as u64);
        let place = detail.units.tail_in_words(end, IMPOSSIBLE);
        return Some(format!("{found} of the values lay {place}, where none can"));
    }
    let falls_short = measure(TailStatistic::Reach)?.log10_p.is_some_and(is_decisive);
    if falls_short || statistic == TailStatistic::Reach {
        return cut_off(detail, end);
    }
    let counted = measure(TailStatistic::Count)?;
    let ratio = counted.value / counted.expected?;
    let place = detail.units.tail_in_words(end, libm::exp2(-counted.at?));
    let how = match ratio {
        2.0.. => format!("heavy: values {place} come {} times too often", roughly(ratio)),
        1.0.. => format!("heavy: values {place} come {} too often", percent(ratio - 1.0)),
        _ => format!("light: values {place} come {} too seldom", percent(1.0 - ratio)),
    };
    let [found, expected] = [counted.value, counted.expected?].map(roughly);
    Some(format!("the tail is too {how} ({found}, where {expected} were expected)"))
}

struct Tails {
    distribution: Continuous,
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

    fn fits(&self, other: &Self) -> bool {
        (0..2).all(|end| self.by_depth[end].fits(&other.by_depth[end]))
    }
}

impl Sampled for Tails {
    type Detail = TailsDetail;
    type Tally = Counts;
    const LEAST_SAMPLES: u64 = 32;
    const IS_EXACT: bool = true;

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

    fn judge(&self, counts: &Counts, samples: u64) -> TailsDetail {
        let trials = samples * RUN as u64;
        let mut told = Vec::new();
        let mut tails = Measures::default();
        for end in End::BOTH {
            let by_depth = &counts.by_depth[end as usize];
            let is_bounded = !self.distribution.family.has_tail(end);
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
            let worst = Measure::worst_of((FIRST..=last).map(beyond));
            tails.add((end, TailStatistic::Count), worst);
            told.extend(worst.and_then(|count| Some((end, libm::exp2(-count.at?)))));
            told.push((end, empty.clamp(WORDS.recip(), 0.5)));
            let reach = judged(0, empty, trials as f64 * libm::log1p(-sure) * LOG10_E);
            tails.add((end, TailStatistic::Reach), reach);
            if !is_bounded {
                tails.add((end, TailStatistic::Impossible), Measure::impossible(found, trials));
                told.extend((found > 0).then_some((end, IMPOSSIBLE)));
            }
        }
        TailsDetail {
            runs: Samples(samples),
            tails,
            units: Units::of_tails(self.distribution, &told),
        }
    }
}
