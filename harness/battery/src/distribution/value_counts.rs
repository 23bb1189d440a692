//! Does each value come as often as it should? The counts are binomial, so this is exact at any
//! length. A source with too many values to count is counted in 16 equal intervals.

use anyhow::Result;
use rngprobe_base::stats::binomial::Binomial;
use rngprobe_base::stats::fit::multinomial;
use rngprobe_base::stats::multiplicity::{LOG10_SUSPECT, corrected};
use rngprobe_base::text::numbers::{count, percent_apart};
use rngprobe_base::values::distribution::Continuous;
use rngprobe_base::values::resolution::{Placement, Resolution, nearest_chance};

use super::stretch::evenness;
use super::units::{self, SAMPLERS, Units};
use crate::framework::{
    Context, Definition, Extent, Flaw, Group, LEAST_NUMBERS, LikelyCause, Measure, Parameter,
    Sampled, SelfCheck, Test, TestDefinition, detail, parameters,
};

pub(crate) const DEFINITION: Definition = Definition::of::<ValueCountsParams>();

parameters! {
    /// The parameters of `value-counts`.
    struct ValueCountsParams {
        samples: Option<u64> = Parameter::samples("numbers"),
    }
}

detail! {
    /// What `value-counts` finds.
    struct ValueCountsDetail {
        /// The share of the least likely cell, at its index. A cell is a value or an interval.
        share: Measure,
        cells: f64,
        /// The fit of all the values together.
        chi2: Option<Measure>,
        /// What the user calls the lowest value.
        least: Option<f64>,
        /// Only if the cells are intervals.
        units: Option<Units>,
    }
}

impl TestDefinition for ValueCountsParams {
    type Detail = ValueCountsDetail;

    const NAME: &str = "value-counts";
    const GROUP: Group = Group::Distribution;
    const SUMMARY: &str = "how often each value comes, exactly, in an input of any length";
    const USUAL_NUMBERS: u64 = 1 << 24;
    const AT_RISK: &str = SAMPLERS;
    const CAUSE: LikelyCause = LikelyCause::UnevenValues;
    const SELF_CHECK: SelfCheck =
        SelfCheck { cases: &["samples=2e4"], rejects: "lcg:a=1,c=1,m=2^32", ..SelfCheck::USUAL };

    fn start(&self, context: &Context) -> Result<Box<dyn Test>> {
        let resolution = context.resolution;
        let is_of_values = resolution.placement() == Placement::Middle
            && resolution.is_even()
            && resolution.doubt() == 0.0
            && resolution.levels() <= Resolution::FEW_LEVELS;
        if is_of_values {
            let test =
                ValueCounts { resolution, cells: resolution.levels() as u64, intervals_of: None };
            return Ok(test.into_test(self.samples, context));
        }
        let intervals_of = Some(units::of_source(context));
        let samples = self.samples.unwrap_or(NUMBERS_IN_INTERVALS);
        Ok(ValueCounts { resolution, cells: INTERVALS, intervals_of }
            .into_test(Some(samples), context))
    }

    fn flaws(&self, detail: &ValueCountsDetail) -> Vec<Flaw> {
        let extent = Extent::Leading(Resolution::FEW_LEVELS.ilog2());
        flaw(detail).map(|words| Flaw::new(words, extent)).into_iter().collect()
    }
}

const INTERVALS: u64 = 16;

/// Intervals are for short inputs. In a longer one `shape` sees more.
const NUMBERS_IN_INTERVALS: u64 = 1 << 16;

fn flaw(detail: &ValueCountsDetail) -> Option<String> {
    let ValueCountsDetail { share, cells, chi2, least, ref units } = *detail;
    if let Some(fit) = chi2
        && share.log10_p? > LOG10_SUSPECT
    {
        let how = evenness(fit)?;
        return Some(format!("the {} values come {how}", count(cells as u64)));
    }
    let index = share.at?;
    let (what, comes) = match (units, least) {
        (Some(units), _) => (format!("values {}", units.interval_in_words(index, cells)?), "come"),
        (None, Some(least)) => (format!("the value {}", least + index), "comes"),
        (None, None) => (format!("value number {} of {cells}", index + 1.0), "comes"),
    };
    if share.value == 0.0 {
        return Some(format!("{what} never {comes}"));
    }
    let [seen, expected] = percent_apart(share.value, share.expected?);
    Some(format!("{what} {comes} in {seen} of the cases, not {expected}"))
}

struct ValueCounts {
    resolution: Resolution,
    cells: u64,
    /// The distribution that the cells are intervals of, unless each is one value.
    intervals_of: Option<Continuous>,
}

impl ValueCounts {
    fn chances(&self) -> Vec<f64> {
        let cells = self.cells as usize;
        if self.intervals_of.is_none() {
            return vec![1.0 / cells as f64; cells];
        }
        let below = |edge: usize| match edge {
            0 => 0.0,
            _ if edge == cells => 1.0,
            _ => self.resolution.exact_chance_below(edge as f64 / cells as f64),
        };
        (0..cells).map(|cell| below(cell + 1) - below(cell)).collect()
    }

    /// The cells whose counts could be the least likely. Among equally likely cells those are the
    /// fullest and the emptiest.
    fn cells_to_judge(&self, counts: &[u64], chances: &[f64]) -> Vec<usize> {
        let cells = 0..counts.len();
        if self.intervals_of.is_some() {
            // An interval of a coarse source may hold none of its values.
            return cells.filter(|&cell| chances[cell] > 1e-9).collect();
        }
        let emptiest = cells.clone().min_by_key(|&cell| counts[cell]);
        emptiest.into_iter().chain(cells.max_by_key(|&cell| counts[cell])).collect()
    }
}

impl Sampled for ValueCounts {
    type Detail = Option<ValueCountsDetail>;
    type Tally = Vec<u64>;
    const LEAST_SAMPLES: u64 = LEAST_NUMBERS;
    const IS_EXACT: bool = true;

    fn sample_length(&self) -> usize {
        1
    }

    fn empty_tally(&self) -> Vec<u64> {
        vec![0; self.cells as usize]
    }

    fn count(&self, words: &[u32], counts: &mut Vec<u64>) {
        for &word in words {
            counts[((u64::from(word) * self.cells) >> 32) as usize] += 1;
        }
    }

    fn judge(&self, counts: &Vec<u64>, trials: u64) -> Option<ValueCountsDetail> {
        let chances = self.chances();
        // Each end of an interval may be in doubt.
        let doubt = 2.0 * self.resolution.doubt();
        let share_of = |cell: usize| {
            let chance = nearest_chance(chances[cell], doubt, counts[cell], trials);
            let log10_p = Binomial { trials, chance }.two_sided(counts[cell]);
            let error = (chance * (1.0 - chance) / trials as f64).sqrt();
            let share = Measure::estimate(counts[cell] as f64 / trials as f64, error);
            share.judged(chance, corrected(log10_p, counts.len())).at(cell)
        };
        let shares = self.cells_to_judge(counts, &chances).into_iter().map(share_of);
        let share =
            shares.reduce(|worst, next| if next.log10_p < worst.log10_p { next } else { worst })?;
        let fit = if self.intervals_of.is_none() { multinomial(counts, &chances) } else { None };
        Some(ValueCountsDetail {
            share,
            cells: self.cells as f64,
            chi2: fit.map(Measure::chi2),
            least: self.resolution.least().map(|least| least as f64),
            units: self
                .intervals_of
                .zip(share.at)
                .map(|(law, index)| Units::of_interval(law, index, self.cells as f64)),
        })
    }
}

#[cfg(test)]
mod tests {
    use rngprobe_testing::assert_close;

    use super::*;
    use crate::Numbers;
    use crate::testing::{context, feed, start};

    /// The words of a die with these faces.
    fn judged(faces: impl Iterator<Item = u64>) -> Result<crate::Finding, crate::Unjudged> {
        let words: Vec<u32> = faces.map(|face| (((2 * face - 1) << 31) / 6) as u32).collect();
        let mut test =
            start("value-counts", context(Resolution::of_integers(6).counted_from(Some(1))));
        feed(test.as_mut(), Numbers { words: &words, bits: &[] }, 0..words.len());
        test.judge()
    }

    #[test]
    fn a_face_that_never_comes_is_named_with_its_exact_chance() {
        let found = judged((0..200).map(|roll| 1 + roll % 5)).unwrap();
        // Two tails and six faces, times the chance of no six.
        let log10_p = libm::log10(12.0 * (5.0_f64 / 6.0).powi(200));
        assert_close(found.measures["share"].log10_p.unwrap(), log10_p, 1e-9);
        assert_eq!(
            (DEFINITION.flaws)(&Default::default(), &found)[0].words,
            "the value 6 never comes"
        );
    }

    #[test]
    fn a_short_input_can_fail_but_cannot_pass() {
        assert!(judged((0..200).map(|roll| 1 + roll % 6)).is_err());
        assert!(judged((0..40).map(|_| 6)).unwrap().log10_p() < -25.0);
    }
}
