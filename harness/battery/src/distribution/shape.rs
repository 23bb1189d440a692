//! Does each of 4,096 equally likely intervals hold its share of the values? They are judged one by
//! one, all together, and pooled into 64, which shows a smooth distortion sooner.

use anyhow::Result;
use rngprobe_base::stats::fit::{multinomial, worst_cell};
use rngprobe_base::stats::multiplicity::{LOG10_SUSPECT, corrected};
use rngprobe_base::text::numbers::{percent, roughly};
use rngprobe_base::values::distribution::Continuous;

use super::stretch::evenness;
use super::units::{self, SAMPLERS, Units};
use crate::framework::quantiles::LEAST_LEVELS;
use crate::framework::{
    Context, Definition, Extent, Flaw, Group, Measure, Parameter, Sampled, SelfCheck, Test,
    TestDefinition, detail, parameters,
};

pub(crate) const DEFINITION: Definition = Definition::of::<ShapeParams>();

parameters! {
    /// The parameters of `shape`.
    struct ShapeParams {
        samples: Option<u64> = Parameter::samples("numbers"),
    }
}

detail! {
    /// What `shape` finds.
    struct ShapeDetail {
        /// The least likely count of any interval, fine or pooled, at its index.
        worst_cell: Option<Measure>,
        /// The number of intervals that it is among.
        cells: Option<f64>,
        /// The fit of the fine intervals.
        chi2: Option<Measure>,
        pooled_chi2: Option<Measure>,
        units: Option<Units>,
    }
}

impl TestDefinition for ShapeParams {
    type Detail = ShapeDetail;

    const NAME: &str = "shape";
    const GROUP: Group = Group::Distribution;
    const SUMMARY: &str = "the share of the values in each of 4,096 equally likely intervals";
    const USUAL_NUMBERS: u64 = 1 << 26;
    const AT_RISK: &str = SAMPLERS;

    const SELF_CHECK: SelfCheck = SelfCheck {
        cases: &["samples=5e5"],
        rejects: "lcg:a=1664525,c=1,m=2^24",
        ..SelfCheck::USUAL
    };

    fn start(&self, context: &Context) -> Result<Box<dyn Test>> {
        let test = Shape { distribution: units::of_source(context) };
        Ok(context
            .too_coarse_for(LEAST_LEVELS)
            .unwrap_or_else(|| test.into_test(self.samples, context)))
    }

    fn flaws(&self, detail: &ShapeDetail) -> Vec<Flaw> {
        flaw(detail).into_iter().collect()
    }
}

const CELLS: usize = 4096;
const POOLED: usize = 64;

fn flaw(detail: &ShapeDetail) -> Option<Flaw> {
    let worst = detail.worst_cell?;
    let extent = Extent::Leading(CELLS.ilog2());
    if worst.log10_p? > LOG10_SUSPECT {
        let how = evenness(detail.chi2?)?;
        let words = format!("the values fill 4,096 equally likely intervals {how}");
        return Some(Flaw::new(words, extent));
    }
    let how = match worst.value / worst.expected? {
        0.0 => "never come".to_owned(),
        ratio @ 2.0.. => format!("come {} times too often", roughly(ratio)),
        ratio @ 1.0.. => format!("come {} too often", percent(ratio - 1.0)),
        ratio => format!("come {} too seldom", percent(1.0 - ratio)),
    };
    let values = detail.units.as_ref()?.interval_in_words(worst.at?, detail.cells?)?;
    Some(Flaw::new(format!("values {values} {how}"), extent))
}

struct Shape {
    distribution: Continuous,
}

impl Sampled for Shape {
    type Detail = ShapeDetail;
    type Tally = Vec<u64>;
    const LEAST_SAMPLES: u64 = 4000;
    const IS_EXACT: bool = true;

    fn sample_length(&self) -> usize {
        1
    }

    fn empty_tally(&self) -> Vec<u64> {
        vec![0; CELLS]
    }

    fn count(&self, words: &[u32], counts: &mut Vec<u64>) {
        let counts = &mut counts[..CELLS];
        words.iter().for_each(|word| counts[(word >> (32 - CELLS.ilog2())) as usize] += 1);
    }

    fn judge(&self, fine: &Vec<u64>, samples: u64) -> ShapeDetail {
        let pooled: Vec<u64> =
            fine.chunks(CELLS / POOLED).map(|cells| cells.iter().sum()).collect();
        let even = |counts: &[u64]| vec![(counts.len() as f64).recip(); counts.len()];
        let chi2 = |counts: &[u64]| multinomial(counts, &even(counts)).map(Measure::chi2);
        let worst = |counts: &[u64]| {
            let ((index, log10_p), cells) =
                (worst_cell(counts, &even(counts))?, counts.len() as f64);
            let count = Measure::plain(counts[index] as f64).at(index);
            Some((count.judged(samples as f64 / cells, corrected(log10_p, 2)), cells))
        };
        let both = [worst(&pooled), worst(fine)].into_iter().flatten();
        let worst = both.reduce(|a, b| if b.0.log10_p < a.0.log10_p { b } else { a });
        let (worst_cell, cells) = worst.unzip();
        ShapeDetail {
            worst_cell,
            cells,
            chi2: chi2(fine),
            pooled_chi2: chi2(&pooled),
            units: worst.and_then(|(cell, cells)| {
                Some(Units::of_interval(self.distribution, cell.at?, cells))
            }),
        }
    }
}
