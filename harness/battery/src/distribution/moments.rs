//! Are the mean, the standard deviation, the skewness and the kurtosis right?
//!
//! Each is judged by the mean of the orthonormal polynomial of its order. Those that the
//! distribution lacks, or that hang on values too rare to be seen, are left out.

use anyhow::Result;
use rngprobe_base::stats::multiplicity::is_decisive;
use rngprobe_base::text::numbers::{decimals_for, fixed, with_error};

use super::polynomials::{Polynomial, mean, orthonormal};
use super::units::{self, SAMPLERS};
use crate::framework::Named;
use crate::framework::quantiles::{self, CELLS, LEAST_LEVELS};
use crate::framework::{
    Context, Definition, Extent, Flaw, Group, Measure, Measures, Parameter, Sampled, SelfCheck,
    Test, TestDefinition, detail, named, parameters, unsuited,
};

pub(crate) const DEFINITION: Definition = Definition::of::<MomentsParams>();

parameters! {
    /// The parameters of `moments`.
    struct MomentsParams {
        samples: Option<u64> = Parameter::samples("numbers"),
    }
}

named! {
    /// The moments of the orders 1 to 4.
    enum Moment {
        Mean = "mean",
        StandardDeviation = "sd",
        Skewness = "skewness",
        Kurtosis = "kurtosis",
    }
}

detail! {
    /// What `moments` finds.
    struct MomentsDetail {
        /// From the lowest order up.
        moments: Measures<Moment>,
    }
}

impl TestDefinition for MomentsParams {
    type Detail = MomentsDetail;

    const NAME: &str = "moments";
    const GROUP: Group = Group::Distribution;
    const SUMMARY: &str = "the mean, the standard deviation, the skewness and the kurtosis";
    const USUAL_NUMBERS: u64 = 1 << 26;
    const AT_RISK: &str = SAMPLERS;

    const SELF_CHECK: SelfCheck = SelfCheck { rejects: "lcg:a=1,c=1,m=2^32", ..SelfCheck::USUAL };

    fn start(&self, context: &Context) -> Result<Box<dyn Test>> {
        Ok(context.too_coarse_for(LEAST_LEVELS).unwrap_or_else(|| {
            let law = units::of_source(context);
            let (mut exact, [middle, width]) =
                (law.family.moments(), law.family.middle_and_width());
            if exact.is_empty() {
                return unsuited("needs a distribution that has a mean".to_owned());
            }
            exact[0] = law.value(exact[0]);
            exact.iter_mut().skip(1).take(1).for_each(|sd| *sd *= law.scale);
            let mut cells = quantiles::cells(law.family);
            for (_, z) in cells.iter_mut().filter(|(chance, _)| *chance > 0.0) {
                *z = (*z - middle) / width;
            }
            let polynomials = orthonormal(&cells, exact.len());
            Moments { exact, unit: law.scale * width, polynomials, cells }
                .into_test(self.samples, context)
        }))
    }

    fn flaws(&self, detail: &MomentsDetail) -> Vec<Flaw> {
        flaw(&detail.moments).into_iter().collect()
    }
}

/// A wrong moment upsets the polynomials above it too, so the lowest is the one to name.
fn flaw(moments: &Measures<Moment>) -> Option<Flaw> {
    let lowest = moments.iter().find(|(_, measure)| measure.log10_p.is_some_and(is_decisive));
    let (moment, measure) = lowest.or(moments.most_significant())?;
    let title = match moment {
        Moment::StandardDeviation => "standard deviation".to_owned(),
        other => other.name(),
    };
    let (error, expected) = (measure.error?, measure.expected?);
    let (value, expected) =
        (with_error(measure.value, error), fixed(expected, decimals_for(error)));
    let words = format!("the {title} is {value}, where it should be {expected}");
    Some(Flaw::new(words, Extent::Leading(1)))
}

struct Moments {
    /// The true moments, in the user's units.
    exact: Vec<f64>,
    /// What a standard value of 1 is in those.
    unit: f64,
    /// The chance and the standard value of each cell.
    cells: Vec<(f64, f64)>,
    polynomials: Vec<Polynomial>,
}

impl Moments {
    /// The four, in standard units, for cells with these chances.
    fn of(&self, chances: &[f64]) -> [f64; 4] {
        let about = |centre: f64, order| {
            mean(chances.iter().copied(), self.cells.iter().map(|(_, z)| (z - centre).powi(order)))
        };
        let centre = about(0.0, 1);
        // The values may all be the same.
        let sd = about(centre, 2).sqrt().max(1e-9);
        [centre, sd, about(centre, 3) / sd.powi(3), about(centre, 4) / sd.powi(4)]
    }

    /// The standard deviations of what one value adds to each.
    fn spreads(&self, chances: &[f64]) -> [f64; 4] {
        let [centre, sd, skewness, kurtosis] = self.of(chances);
        let influence = |z: f64| {
            let t = (z - centre) / sd;
            let square = t * t - 1.0;
            let third = t.powi(3) - skewness - 3.0 * t - 1.5 * skewness * square;
            let fourth = t.powi(4) - kurtosis - 4.0 * skewness * t - 2.0 * kurtosis * square;
            [sd * t, sd * square / 2.0, third, fourth]
        };
        std::array::from_fn(|order| {
            let squares = self.cells.iter().map(|&(_, z)| influence(z)[order].powi(2));
            mean(chances.iter().copied(), squares).sqrt()
        })
    }
}

impl Sampled for Moments {
    type Detail = MomentsDetail;
    type Tally = Vec<u64>;
    const LEAST_SAMPLES: u64 = 2000;
    const IS_EXACT: bool = true;

    fn sample_length(&self) -> usize {
        1
    }

    fn empty_tally(&self) -> Vec<u64> {
        vec![0; CELLS]
    }

    fn count(&self, words: &[u32], counts: &mut Vec<u64>) {
        words.iter().for_each(|&word| counts[quantiles::cell(word)] += 1);
    }

    fn judge(&self, counts: &Vec<u64>, samples: u64) -> MomentsDetail {
        let n = samples as f64;
        let shares: Vec<f64> = counts.iter().map(|&count| count as f64 / n).collect();
        let chances: Vec<f64> = self.cells.iter().map(|cell| cell.0).collect();
        let (found, of_cells, spreads) =
            (self.of(&shares), self.of(&chances), self.spreads(&chances));
        let mut moments = Measures::default();
        for (moment, polynomial) in Moment::all().into_iter().zip(&self.polynomials) {
            let order = moment as usize;
            let (exact, unit) = (self.exact[order], if order < 2 { self.unit } else { 1.0 });
            let value = exact + unit * (found[order] - of_cells[order]);
            let measure = Measure::estimate(value, unit * spreads[order] / n.sqrt());
            moments.add(
                moment,
                measure.judged(exact, polynomial.log10_p(polynomial.mean(&shares), n)),
            );
        }
        MomentsDetail { moments }
    }
}
