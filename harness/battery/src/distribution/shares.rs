//! Does each value of a discrete law come as often as it should? The values are judged one by one,
//! by their tails, by their mean and variance, and all together.

use anyhow::Result;
use rngprobe_base::stats::counts::{Count, least_likely};
use rngprobe_base::stats::fit::multinomial;
use rngprobe_base::stats::multiplicity::{LOG10_SUSPECT, is_decisive};
use rngprobe_base::stats::tails::normal;
use rngprobe_base::text::numbers::{apart, count};
use rngprobe_base::values::distribution::End;

use super::cells::{Cells, NEEDS_INTEGERS};
use super::polynomials::{Polynomial, mean, orthonormal};
use super::stretch::{Stretch, counted, evenness, how_often};
use super::units::SAMPLERS;
use crate::framework::{
    Context, Definition, Extent, Flaw, Group, LikelyCause, Measure, Parameter, Sampled, SelfCheck,
    Test, TestDefinition, detail, parameters, unsuited,
};

pub(crate) const DEFINITION: Definition = Definition::of::<SharesParams>();

parameters! {
    /// The parameters of `shares`.
    struct SharesParams {
        samples: Option<u64> = Parameter::samples("numbers"),
    }
}

detail! {
    /// What `shares` finds.
    struct SharesDetail {
        /// The least likely count of any cell.
        cell: Option<Measure>,
        of_cell: Option<Stretch> = "cell",
        /// The least likely count of any tail.
        tail: Option<Measure>,
        of_tail: Option<Stretch> = "tail",
        mean: Option<Measure>,
        variance: Option<Measure>,
        chi2: Option<Measure>,
        /// The count of values that cannot come, if any did.
        impossible: Option<Measure>,
    }
}

impl TestDefinition for SharesParams {
    type Detail = SharesDetail;

    const NAME: &str = "shares";
    const GROUP: Group = Group::Distribution;
    const SUMMARY: &str = "each value's share of a discrete law, its tails, mean and variance";
    const USUAL_NUMBERS: u64 = 1 << 26;
    const AT_RISK: &str = SAMPLERS;
    const CAUSE: LikelyCause = LikelyCause::UnevenValues;
    const TAKES_ANY_LAW: bool = true;
    const SELF_CHECK: SelfCheck =
        SelfCheck { cases: &["samples=2e5"], rejects: "lcg:a=1,c=1,m=2^32", ..SelfCheck::USUAL };

    fn start(&self, context: &Context) -> Result<Box<dyn Test>> {
        Ok(match Cells::of(context.resolution) {
            Some(cells) => Shares::of(cells).into_test(self.samples, context),
            None => unsuited(NEEDS_INTEGERS.to_owned()),
        })
    }

    fn flaws(&self, detail: &SharesDetail) -> Vec<Flaw> {
        let words = usual_mistake(detail).or_else(|| clearest(detail));
        words.map(|words| Flaw::new(words, Extent::Leading(16))).into_iter().collect()
    }
}

/// Returns how many of its errors a moment lies from `target`.
fn errors_from(moment: Measure, target: f64) -> Option<f64> {
    Some((moment.value - target).abs() / moment.error?)
}

fn moment_in_words(name: &str, moment: Measure) -> Option<String> {
    let [found, expected] = apart(moment.value, moment.expected?, 3);
    Some(format!("the {name} is {found}, not {expected}"))
}

fn usual_mistake(detail: &SharesDetail) -> Option<String> {
    let (mean, variance) = (detail.mean?, detail.variance?);
    let is_off = |moment: Measure| Some(errors_from(moment, moment.expected?)? > 6.0);
    // The errors are those of the declared law, which the true one may well exceed.
    let is_near = |moment: Measure, target: f64| Some(errors_from(moment, target)? < 6.0);
    for (shift, side) in [(1.0, "high"), (-1.0, "low")] {
        if is_off(mean)? && !is_off(variance)? && is_near(mean, mean.expected? + shift)? {
            let words = moment_in_words("mean", mean)?;
            return Some(format!("{words}, as if every value were 1 too {side}"));
        }
    }
    let scaled =
        Measure::estimate(variance.value, variance.error? * mean.value / variance.expected?);
    if is_off(variance)? && !is_off(mean)? && is_near(scaled, mean.value)? {
        return Some(format!("{}, as for a Poisson law", moment_in_words("variance", variance)?));
    }
    None
}

/// Tells of the measure that is furthest off. A single value says most, so it has an advantage.
fn clearest(detail: &SharesDetail) -> Option<String> {
    let of_count = |count: Option<Measure>, values: Option<Stretch>, advantage: f64| {
        let (count, values) = (count?, values?.in_words());
        let words =
            format!("{values} comes {}", how_often(count)?).replace("comes never", "never comes");
        let is_missing = count.value == 0.0 && is_decisive(count.log10_p?);
        Some((count.log10_p? * if is_missing { 10.0 * advantage } else { advantage }, words))
    };
    let of_moment = |name: &str, moment: Option<Measure>| {
        let moment = moment?;
        Some((normal(errors_from(moment, moment.expected?)?), moment_in_words(name, moment)?))
    };
    let impossible = detail.impossible.and_then(|strays| {
        let words = format!("the law cannot give {} of the values", count(strays.value as u64));
        Some((strays.log10_p? / 10.0, words))
    });
    let all = [
        of_count(detail.cell, detail.of_cell, 2.0),
        of_count(detail.tail, detail.of_tail, 1.0),
        of_moment("mean", detail.mean),
        of_moment("variance", detail.variance),
        impossible.clone(),
    ];
    let (log10_p, words) = all.into_iter().flatten().min_by(|a, b| a.0.total_cmp(&b.0))?;
    match (impossible, detail.chi2) {
        _ if log10_p < 2.0 * LOG10_SUSPECT => Some(words),
        (Some((_, words)), _) => Some(words),
        (None, Some(fit)) if fit.log10_p? < log10_p => {
            Some(format!("the values come {}", evenness(fit)?))
        }
        _ => Some(words),
    }
}

struct Shares {
    cells: Cells,
    /// The value of each cell, less the mean.
    offsets: Vec<f64>,
    mean: f64,
    polynomials: Vec<Polynomial>,
}

impl Shares {
    fn of(cells: Cells) -> Self {
        let middles: Vec<f64> = (0..cells.chances.len()).map(|cell| cells.middle(cell)).collect();
        let total: f64 = cells.chances.iter().sum();
        let mean = mean(cells.chances.iter().copied(), middles.iter().copied()) / total;
        let offsets: Vec<f64> = middles.iter().map(|middle| middle - mean).collect();
        let points: Vec<(f64, f64)> = cells.chances.iter().copied().zip(offsets.clone()).collect();
        Self { polynomials: orthonormal(&points, 2), cells, offsets, mean }
    }

    /// Returns the least likely count of the tails, each of which has half again the chance of the last.
    fn worst_tail(&self, counts: &[u64], trials: u64) -> Option<(Measure, Stretch)> {
        let mut tails = Vec::new();
        for end in End::BOTH {
            let (mut hits, mut chance, mut last_chance) = (0, 0.0, 0.0);
            for step in 0..counts.len() {
                let cell = if end == End::Lower { step } else { counts.len() - 1 - step };
                (hits, chance) = (hits + counts[cell], chance + self.cells.chances[cell]);
                if chance > 1.5 * last_chance && (1e-15..=0.5).contains(&chance) {
                    tails.push(((end, cell), Count::new(hits, trials, chance)));
                    last_chance = chance;
                }
            }
        }
        let ((end, cell), count, log10_p) = least_likely(tails)?;
        let values = match end {
            End::Lower => Stretch { from: f64::MIN, ..self.cells.stretch(cell..=cell) },
            End::Upper => Stretch { to: f64::MAX, ..self.cells.stretch(cell..=cell) },
        };
        Some((counted(count, log10_p), values))
    }

    /// Returns the mean and the variance.
    fn moments(&self, counts: &[u64], samples: f64) -> [Option<Measure>; 2] {
        let shares: Vec<f64> = counts.iter().map(|&count| count as f64 / samples).collect();
        let about_mean = |weights: &[f64], order: i32| {
            mean(weights.iter().copied(), self.offsets.iter().map(|offset| offset.powi(order)))
        };
        let [variance, fourth] = [2, 4].map(|order| about_mean(&self.cells.chances, order));
        let shift = about_mean(&shares, 1);
        let moments = [
            [self.mean + shift, self.mean, variance],
            [
                about_mean(&shares, 2) - shift * shift,
                variance,
                (fourth - variance * variance).max(0.0),
            ],
        ];
        [0, 1].map(|order| {
            let ([found, exact, scatter], polynomial) =
                (moments[order], self.polynomials.get(order)?);
            let log10_p = polynomial.log10_p(polynomial.mean(&shares), samples);
            Some(Measure::estimate(found, (scatter / samples).sqrt()).judged(exact, log10_p))
        })
    }
}

impl Sampled for Shares {
    type Detail = SharesDetail;
    type Tally = Vec<u64>;
    const LEAST_SAMPLES: u64 = 200;
    const IS_EXACT: bool = true;

    fn least_samples(&self) -> u64 {
        self.cells.values_for(Self::LEAST_SAMPLES as f64)
    }

    fn sample_length(&self) -> usize {
        1
    }

    fn empty_tally(&self) -> Vec<u64> {
        vec![0; self.cells.chances.len()]
    }

    fn count(&self, words: &[u32], counts: &mut Vec<u64>) {
        words.iter().for_each(|&word| counts[self.cells.of_word(word)] += 1);
    }

    fn judge(&self, counts: &Vec<u64>, trials: u64) -> SharesDetail {
        let cells = || counts.iter().copied().zip(self.cells.chances.iter().copied());
        let worst = least_likely(
            cells().map(|(hits, chance)| Count::new(hits, trials, chance)).enumerate(),
        );
        let (tail, of_tail) = self.worst_tail(counts, trials).unzip();
        let [mean, variance] = self.moments(counts, trials as f64);
        let strays = cells().filter(|&(_, chance)| chance == 0.0).map(|(hits, _)| hits).sum();
        SharesDetail {
            cell: worst.map(|(_, count, log10_p)| counted(count, log10_p)),
            of_cell: worst.map(|(cell, ..)| self.cells.stretch(cell..=cell)),
            tail,
            of_tail,
            mean,
            variance,
            chi2: multinomial(counts, &self.cells.chances).map(Measure::chi2),
            impossible: (strays > 0).then(|| Measure::impossible(strays, trials)),
        }
    }
}
