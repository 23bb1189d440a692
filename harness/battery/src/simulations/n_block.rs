//! Is the mean of n numbers above 1/2? By symmetry it is, half the time.
//!
//! It catches dependence among an odd number of numbers less than n apart, and its onset in n marks
//! the range of that dependence sharply. Vattulainen, Ala-Nissila and Kankaala 1994, "Physical tests
//! for random numbers in simulations".

use anyhow::Result;
use fearless_simd::prelude::*;
use fearless_simd::{dispatch, u32x16};
use rngprobe_base::os::simd::{Kernels, for_each_vector};
use rngprobe_base::stats::binomial::Binomial;
use rngprobe_base::stats::fit::multinomial;
use rngprobe_base::values::resolution::{WORDS, nearest_chance};

use crate::framework::{
    Context, Definition, Drawing, Group, LikelyCause, Measure, Parameter, Plot, Quantity, Sampled,
    SelfCheck, Test, TestDefinition, detail, parameters,
};

pub(crate) const DEFINITION: Definition = Definition::of::<NBlockParams>();

parameters! {
    /// The parameters of `n-block`.
    pub struct NBlockParams {
        n: u64 = Parameter::count("n", "numbers in a block", 1, 1_000_000, &["500"]),
        samples: Option<u64> = Parameter::samples("blocks"),
    }
}

detail! {
    /// What `n-block` finds.
    pub struct NBlockDetail {
        /// The fit of the two sides to equal chances.
        chi2: Option<Measure>,
        /// The share of the blocks without a tie whose mean is above 1/2.
        above: Option<Measure>,
        /// The blocks whose mean is 1/2. A test that was skipped has none, but keeps its plot.
        ties: Option<Measure>,
    }
}

impl TestDefinition for NBlockParams {
    type Detail = NBlockDetail;

    const NAME: &str = "n-block";
    const GROUP: Group = Group::Simulation;
    const SUMMARY: &str = "how often the mean of n numbers is above one half";
    const USUAL_NUMBERS: u64 = 1 << 30;
    const AT_RISK: &str = "averages over that many numbers";
    const CAUSE: LikelyCause = LikelyCause::ShortRange;
    const SELF_CHECK: SelfCheck = SelfCheck {
        cases: &["n=15", "n=250,samples=1234"],
        rejects: "r31",
        rejects_with: "n=100",
        ..SelfCheck::USUAL
    };

    fn start(&self, context: &Context) -> Result<Box<dyn Test>> {
        let n = self.n;
        let (resolution, root) = (context.resolution, (n as f64).sqrt());
        let half = (n << 31)
            .saturating_add_signed((-(n as f64) * resolution.shift() * WORDS).round() as i64);
        // The density of a sum at its middle is 1.38 / sqrt(n). Uneven values leave it lopsided by up to
        // one step, and any doubt about their mean counts n times.
        let is_symmetric =
            resolution.format().radix.is_none() && resolution.format().printing.is_none();
        let step = if is_symmetric { 0.0 } else { (resolution.levels() as f64).recip() };
        let doubt = 1.4 * (step / root + resolution.doubt() * root);
        Ok(NBlock { length: n as usize, tie: (half - n, half), doubt, kernels: context.kernels }
            .into_test(self.samples, context))
    }

    fn range(&self, _detail: &NBlockDetail) -> Option<String> {
        Some(format!("in blocks of {} numbers", self.n))
    }

    fn quantities(&self, detail: &NBlockDetail) -> Vec<Quantity> {
        let setting = format!("{} numbers each", self.n);
        let name = "share of averages that lie above 1/2";
        Quantity::new(name, &setting, detail.above).into_iter().collect()
    }

    fn plot(&self, detail: &NBlockDetail) -> Plot {
        Drawing::ChiSquare { key: "n", length: self.n as f64, chi2: detail.chi2 }.into()
    }
}

struct NBlock {
    length: usize,
    /// The sums of words that are a tie, both included. Each word lost up to 1 in being cut to a
    /// whole number, so this band, unlike a single value, leaves the two sides equally likely.
    tie: (u64, u64),
    /// How far from 1/2 the chance of each side may be for a perfect source of this resolution.
    doubt: f64,
    kernels: Kernels,
}

fn sum_plain(block: &[u32]) -> u64 {
    block.iter().map(|&word| u64::from(word)).sum()
}

/// The sum modulo 2^32 and the sum of the top halves together give the sum, with no widening.
#[inline(always)]
fn sum<S: Simd>(simd: S, block: &[u32]) -> u64 {
    let mut total = 0;
    for part in block.chunks(1 << 16) {
        let [mut wrapped, mut high] = [u32x16::splat(simd, 0); 2];
        for_each_vector(
            simd,
            part,
            #[inline(always)]
            |words| {
                wrapped += words;
                high += words >> 16;
            },
        );
        total +=
            (u64::from(high.reduce_sum()) << 16) + u64::from((wrapped - (high << 16)).reduce_sum());
    }
    total
}

impl NBlock {
    #[inline(always)]
    fn count_by(&self, words: &[u32], [below, above]: &mut [u64; 2], sum: impl Fn(&[u32]) -> u64) {
        for block in words.chunks_exact(self.length) {
            let sum = sum(block);
            *below += u64::from(sum < self.tie.0);
            *above += u64::from(sum > self.tie.1);
        }
    }
}

impl Sampled for NBlock {
    type Detail = NBlockDetail;
    type Tally = [u64; 2];
    const LEAST_SAMPLES: u64 = 200;

    fn sample_length(&self) -> usize {
        self.length
    }

    fn empty_tally(&self) -> [u64; 2] {
        [0; 2]
    }

    fn count(&self, words: &[u32], sides: &mut [u64; 2]) {
        match self.kernels {
            Kernels::Plain => self.count_by(words, sides, sum_plain),
            Kernels::Tuned(level) => {
                dispatch!(level, simd => self.count_by(words, sides, #[inline(always)] |block| sum(simd, block)))
            }
        }
    }

    fn judge(&self, sides: &[u64; 2], blocks: u64) -> NBlockDetail {
        let decided = sides[0] + sides[1];
        let share = (decided > 0).then(|| {
            Measure::estimate(sides[1] as f64 / decided as f64, 0.5 / (decided as f64).sqrt())
                .expecting(0.5)
        });
        let chance = nearest_chance(0.5, self.doubt, sides[1], decided);
        let chi2 = multinomial(sides, &[1.0 - chance, chance]).map(Measure::chi2);
        // A chance that was taken from the counts fits them too well.
        let is_fitted = chance != 0.5 && chance == sides[1] as f64 / decided as f64;
        // No source of two or more values ties more than half the time.
        let ties = blocks - decided;
        let bound = Binomial { trials: blocks, chance: 0.5 };
        let log10_p = if 2 * ties > blocks { bound.two_sided(ties) } else { 0.0 };
        NBlockDetail {
            chi2: chi2.map(|chi2| if is_fitted { chi2.with_p(0.0) } else { chi2 }),
            above: share,
            ties: Some(Measure::plain(ties as f64).with_p(log10_p)),
        }
    }
}

#[cfg(test)]
mod tests {
    use rngprobe_testing::assert_close;

    use crate::testing::{finding, finding_of_words};

    #[test]
    fn ties_count_for_neither_side() {
        let blocks = |pair: [u32; 2], count| pair.repeat(count);
        let ties = [blocks([5, u32::MAX - 5], 30), blocks([1 << 30, 3 << 30], 20)].concat();
        let words = [blocks([9, u32::MAX], 120), blocks([9, 9], 80), ties].concat();
        let found = finding_of_words("n-block:n=2", &words);
        assert_close(found.measures["chi2"].value, 8.0, 1e-12);
        assert_eq!((found.measures["above"].value, found.measures["ties"].value), (0.6, 50.0));
    }

    #[test]
    fn a_stream_that_always_ties_fails() {
        let antithetic = [12_345, u32::MAX - 12_345].repeat(200);
        assert!(finding_of_words("n-block:n=2", &antithetic).log10_p() < -50.0);
    }

    /// An independent program gave 166 at n = 500 for 1e6 blocks; the standard error is 26.
    #[test]
    fn r250_fails_beyond_its_lag_and_not_within_it() {
        let chi2 = |test| finding("r250", test).measures["chi2"].value;
        assert_close(chi2("n-block:n=500,samples=1e6"), 166.0, 80.0);
        assert!(chi2("n-block:n=250,samples=1e6") < 10.9);
    }
}
