//! Does the number of set bits in a value depend on whether the 8 values before it had few, a
//! middling number, or many?
//!
//! It catches generators whose steps change too few bits, such as sums of xorshift words. After
//! Blackman and Vigna 2022, "A new test for Hamming-weight dependencies": the excess weights are
//! summed by history, and a Kronecker transform gathers a dependence that is spread over many
//! histories into one contrast. Here each contrast is divided by its own exact conditional error.

mod histories;

use anyhow::Result;
use rngprobe_base::os::simd::{Kernels, vectorized};
use rngprobe_base::stats::binomial::Binomial;
use rngprobe_base::stats::multiplicity::corrected;
use rngprobe_base::stats::tails::normal;

use self::histories::{DEPTH, HISTORIES, Histories};
use crate::framework::{
    BitTest, Context, Definition, Drawing, Extent, Flaw, Group, Measure, Parameter, Plot,
    SelfCheck, StateVisitor, Test, TestDefinition, detail, parameters, start_bit_tests,
    too_narrow_for,
};

pub(crate) const DEFINITION: Definition = Definition::of::<HammingWeightParams>();

parameters! {
    /// The parameters of `hamming-weight`.
    struct HammingWeightParams {
        block: Option<u64> = Parameter::count(
            "block",
            "count the set bits in blocks of this many bits, and not in single numbers",
            64,
            4096,
            &[],
        ),
        samples: Option<u64> = Parameter::samples("numbers, or blocks"),
    }
}

detail! {
    /// What `hamming-weight` finds.
    struct HammingWeightDetail {
        /// The greatest contrast, in standard errors.
        z: Measure,
        /// How many values back that contrast reaches.
        lag: f64,
    }
}

impl TestDefinition for HammingWeightParams {
    type Detail = HammingWeightDetail;

    const NAME: &str = "hamming-weight";
    const GROUP: Group = Group::Bits;
    const SUMMARY: &str = "whether the number of set bits depends on those of the 8 numbers before";
    const USUAL_NUMBERS: u64 = 1 << 30;
    const AT_RISK: &str = "programs that count set bits, as multispin codes do";

    const SELF_CHECK: SelfCheck = SelfCheck {
        cases: &["samples=1e5", "block=128,samples=3e4", "samples=1e5,width=8"],
        rejects: "randu",
        ..SelfCheck::USUAL
    };

    fn start(&self, context: &Context) -> Result<Box<dyn Test>> {
        let own = context.resolution.bits().width;
        let joined = self.block.map_or(1, |bits| bits as u32 / own);
        let width = joined * own;
        let law = Binomial { trials: width.into(), chance: 0.5 };
        let below = |weight: u32| law.split_at(weight.into())[0];
        // The middling weights are those that come nearest to being half of all.
        let least = (0..=width / 2)
            .min_by(|&a, &b| (below(a) - 0.25).abs().total_cmp(&(below(b) - 0.25).abs()))
            .unwrap_or(0);
        let test = Hamming {
            width,
            joined: joined as usize,
            weights: Vec::new(),
            middling_chance: 1.0 - 2.0 * below(least),
            histories: Histories::new(least as u16, (width - least) as u16),
            kernels: context.kernels,
        };
        Ok(too_narrow_for(8_u32.div_ceil(joined), context)
            .unwrap_or_else(|| start_bit_tests([test], self.samples, context)))
    }

    fn range(&self, detail: &HammingWeightDetail) -> Option<String> {
        Some(format!("over a range of {} {}s", detail.lag + 1.0, self.unit()))
    }

    fn flaws(&self, detail: &HammingWeightDetail) -> Vec<Flaw> {
        let unit = self.unit();
        let words = match detail.lag {
            0.0 => "the numbers have too many or too few bits set".to_owned(),
            1.0 => format!("how many bits are set in a {unit} depends on the one before it"),
            lag => format!("how many bits are set in a {unit} depends on the {lag} before it"),
        };
        vec![Flaw::new(words, Extent::WHOLE)]
    }

    fn plot(&self, _detail: &HammingWeightDetail) -> Plot {
        Drawing::Measures { is_worst_of_many: true, mean: None }.into()
    }
}

impl HammingWeightParams {
    /// What is weighed.
    fn unit(&self) -> String {
        self.block.map_or("number".to_owned(), |bits| format!("{bits}-bit block"))
    }
}

struct Hamming {
    /// Of a block, which is so many numbers.
    width: u32,
    joined: usize,
    /// The weights of the numbers of an unfinished block.
    weights: Vec<u16>,
    middling_chance: f64,
    histories: Histories,
    kernels: Kernels,
}

/// Applies `matrix` to each digit of the index.
fn transform(mut values: Vec<f64>, matrix: [[f64; 3]; 3]) -> Vec<f64> {
    for step in (0..DEPTH).map(|digit| 3_usize.pow(digit)) {
        for first in (0..HISTORIES).filter(|index| (index / step).is_multiple_of(3)) {
            let old = [0, 1, 2].map(|class| values[first + class * step]);
            for (class, row) in matrix.iter().enumerate() {
                values[first + class * step] = row[0] * old[0] + row[1] * old[1] + row[2] * old[2];
            }
        }
    }
    values
}

impl Hamming {
    fn weigh<V: Copy>(&mut self, values: &[V], weight: impl Fn(V) -> u32) {
        let Self { joined, weights, histories, kernels, .. } = self;
        for values in values.chunks(4096) {
            let held = weights.len();
            weights.resize(held + values.len(), 0);
            vectorized(
                #[inline(always)]
                || {
                    for (own, &value) in weights[held..].iter_mut().zip(values) {
                        *own = weight(value) as u16;
                    }
                },
            );
            let blocks = weights.len() / *joined;
            for block in (0..blocks).take_while(|_| *joined > 1) {
                weights[block] = weights[block * *joined..][..*joined].iter().sum();
            }
            match kernels {
                Kernels::Plain => histories.add_plain(&weights[..blocks]),
                Kernels::Tuned(_) => histories.add(&weights[..blocks]),
            }
            weights.drain(..blocks * *joined);
        }
    }
}

impl BitTest for Hamming {
    type Detail = HammingWeightDetail;

    fn sample_length(&self) -> u64 {
        self.joined as u64
    }

    /// Enough for the rarest contrast to be close to normal.
    fn least_samples(&self) -> u64 {
        1 << 14
    }

    fn count(&mut self, values: &[u64]) {
        self.weigh(values, u64::count_ones);
    }

    fn count_words(&mut self, words: &[u32]) {
        self.weigh(words, u32::count_ones);
    }

    fn visit_state(&mut self, visitor: &mut StateVisitor) -> Result<()> {
        self.histories.visit_state(visitor)?;
        if self.joined > 1 { visitor.keep("weights", &mut self.weights) } else { Ok(()) }
    }

    fn judge(&self, _samples: u64) -> HammingWeightDetail {
        let (middling, width) = (self.middling_chance, f64::from(self.width));
        let contrasts = [[1.0, 1.0, 1.0], [-1.0, 0.0, 1.0], [middling, middling - 1.0, middling]];
        let sums = self.histories.sums();
        let excess = sums.iter().map(|&[count, set]| set as f64 - count as f64 * width / 2.0);
        let variance = sums.iter().map(|&[count, _]| count as f64 * width / 4.0);
        let excess = transform(excess.collect(), contrasts);
        let variance =
            transform(variance.collect(), contrasts.map(|row| row.map(|entry| entry * entry)));
        let scores = excess
            .iter()
            .zip(variance)
            .map(|(excess, variance)| excess / variance.max(1e-9).sqrt());
        let (contrast, z) =
            scores.enumerate().max_by(|a, b| a.1.abs().total_cmp(&b.1.abs())).unwrap_or_default();
        let lag = contrast.checked_ilog(3).map_or(0, |digit| digit + 1);
        HammingWeightDetail {
            z: Measure::estimate(z, 1.0).judged(0.0, corrected(normal(z), HISTORIES)),
            lag: lag.into(),
        }
    }
}

#[cfg(test)]
mod tests {
    use rngprobe_testing::words;

    use crate::testing::finding_of_words;

    #[test]
    fn bits_kept_from_five_numbers_back_are_found_at_that_lag() {
        let mut words = words("chacha20", 1, 1 << 18);
        for n in 5..words.len() {
            words[n] = words[n] & !1 | words[n - 5] >> 31;
        }
        let found = finding_of_words("hamming-weight", &words);
        // The weights have a correlation of 1/32, so z is at most 2^9 / 32.
        assert!((11.0..19.0).contains(&found.measures["z"].value));
        assert_eq!(found.measures["lag"].value, 5.0);
    }
}
