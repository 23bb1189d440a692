//! Does any sum of a few numbers in a row, with any factors, favour some remainders modulo 5 or 17? All
//! the sums are measured at once, by the Fourier transform of the counts of the patterns of remainders.
//!
//! It catches generators made of additions and rotations. A rotation multiplies by a power of two
//! modulo 2^w - 1, of which 5 and 17 are factors for every usual width w, so they are linear modulo
//! those but for their carries. Kelsey, Schneier and Wagner 1999, "Mod n cryptanalysis, with
//! applications against RC5P and M6".

mod fourier;

use std::f64::consts::TAU;

use anyhow::Result;
use rngprobe_base::os::simd::{Kernels, vectorized};
use rngprobe_base::text::numbers::percent_apart;
use serde::{Deserialize, Serialize};

use crate::framework::bits::spectrum::{
    CHUNK, HISTORY, Spectrum, SpectrumSearch, Tried, period_in_words,
};
use crate::framework::{
    Context, Curve, Definition, Extent, Flaw, Group, Measure, Named, Parameter, SelfCheck, Test,
    TestDefinition, detail, named, parameters, start_bit_tests, too_narrow_for,
};

pub(crate) const DEFINITION: Definition = Definition::of::<ResidueSpectrumParams>();

parameters! {
    /// The parameters of `residue-spectrum`.
    struct ResidueSpectrumParams {
        modulus: Modulus = Parameter::choice("modulus", "what the sums are divided by", Modulus::NAMES, &["5", "17"]),
        samples: Option<u64> = Parameter::samples("numbers"),
    }
}

named! {
    /// The moduli that can be searched.
    enum Modulus {
        Five = "5",
        Seventeen = "17",
    }
}

detail! {
    /// The sum that was least likely on fresh numbers.
    struct Sum {
        /// The first of the remainders that it was thought to favour, which are just under half of all.
        remainder: f64,
        /// The share is of one n in every so many.
        period: f64,
        /// The factor of each lag.
        terms: Curve,
    }
}

detail! {
    /// What `residue-spectrum` finds.
    struct ResidueSpectrumDetail {
        /// How often that sum leaves one of those remainders.
        share: Measure,
        /// None until some sum has been proposed.
        sum: Option<Sum>,
    }
}

impl TestDefinition for ResidueSpectrumParams {
    type Detail = ResidueSpectrumDetail;

    const NAME: &str = "residue-spectrum";
    const GROUP: Group = Group::Rule;
    const SUMMARY: &str = "a sum of nearby numbers whose remainder modulo 5 or 17 is biased";
    const USUAL_NUMBERS: u64 = 1 << 26;
    const AT_RISK: &str = "programs that take the numbers modulo n";

    const SELF_CHECK: SelfCheck = SelfCheck {
        cases: &["modulus=5,samples=7e5"],
        rejects: "lfib:lags=7+3",
        rejects_with: "modulus=5",
        has_tallies: false,
        // A good generator has nothing proposed, and so p = 1.
        has_uniform_p: false,
        ..SelfCheck::USUAL
    };

    fn start(&self, context: &Context) -> Result<Box<dyn Test>> {
        let (kernels, samples) = (context.kernels, self.samples);
        Ok(too_narrow_for(8, context).unwrap_or_else(|| match self.modulus {
            Modulus::Five => start_bit_tests(
                [SpectrumSearch::new(Residues::<5, 8> { kernels })],
                samples,
                context,
            ),
            Modulus::Seventeen => start_bit_tests(
                [SpectrumSearch::new(Residues::<17, 5> { kernels })],
                samples,
                context,
            ),
        }))
    }

    fn range(&self, detail: &ResidueSpectrumDetail) -> Option<String> {
        Some(format!("over a range of {} numbers", detail.sum.as_ref()?.terms.x.last()? + 1.0))
    }

    fn flaws(&self, detail: &ResidueSpectrumDetail) -> Vec<Flaw> {
        let (Some(sum), Ok(modulus)) = (&detail.sum, self.modulus.name().parse::<f64>()) else {
            return Vec::new();
        };
        let term = |(lag, factor): (f64, Measure)| {
            let factor =
                if factor.value == 1.0 { String::new() } else { format!("{} ", factor.value) };
            if lag == 0.0 { format!("{factor}x[n]") } else { format!("{factor}x[n-{lag}]") }
        };
        let terms = sum.terms.points().map(term).collect::<Vec<_>>().join(" + ");
        let favoured = (modulus - 1.0) / 2.0;
        let [seen, expected] = percent_apart(detail.share.value, favoured / modulus);
        let words = format!(
            "{terms} leaves one of the {favoured} remainders from {} on, modulo {modulus}, in {seen} of \
             the cases, not {expected}{}",
            sum.remainder,
            period_in_words(sum.period)
        );
        vec![Flaw::new(words, Extent::WHOLE)]
    }
}

/// A sum is proposed if noise would give so strong a one in only one round of e to this power.
const PROPOSED_FROM: f64 = 3.5;

/// The sums of `DEPTH` numbers in a row modulo `P`, which must divide 2^16 - 1.
struct Residues<const P: u32, const DEPTH: usize> {
    kernels: Kernels,
}

#[derive(Serialize, Deserialize)]
struct Rule {
    /// From the latest number back.
    factors: Vec<u32>,
    /// The first of the (P - 1) / 2 remainders that the sum seems to favour.
    remainder: u32,
}

impl<const P: u32, const DEPTH: usize> Residues<P, DEPTH> {
    /// Writes for each number of the chunk the sum of each weight times a remainder, from its own back.
    fn weigh(&self, weights: &[u32], values: &[u64], sums: &mut [u32; CHUNK]) {
        if let Kernels::Plain = self.kernels {
            for (at, sum) in (HISTORY..).zip(sums) {
                let term = |(lag, weight): (usize, &u32)| {
                    weight * (values[at - lag] % u64::from(P)) as u32
                };
                *sum = weights.iter().enumerate().map(term).sum();
            }
            return;
        }
        vectorized(
            #[inline(always)]
            || {
                let mut remainders = [0_u32; HISTORY + CHUNK];
                for (remainder, &value) in remainders.iter_mut().zip(values) {
                    // 2^16 leaves a remainder of 1.
                    let folded = |half: u32| (half >> 16) + (half & 0xFFFF);
                    let (low, high) = (folded(value as u32), folded((value >> 32) as u32));
                    *remainder = low.wrapping_add(high) % P;
                }
                sums.fill(0);
                for (lag, &weight) in weights.iter().enumerate().take(DEPTH) {
                    for (sum, remainder) in sums.iter_mut().zip(&remainders[HISTORY - lag..]) {
                        *sum = sum.wrapping_add(weight.wrapping_mul(*remainder));
                    }
                }
            },
        );
    }

    /// The factors that an index of the transform stands for, from the latest number back.
    fn factors(index: usize) -> [u32; DEPTH] {
        std::array::from_fn(|lag| index as u32 / P.pow(lag as u32) % P)
    }
}

impl<const P: u32, const DEPTH: usize> Spectrum for Residues<P, DEPTH> {
    type Rule = Rule;
    type Detail = ResidueSpectrumDetail;

    fn cells(&self) -> usize {
        P.pow(DEPTH as u32) as usize
    }

    fn round_length(&self, round: u64) -> u64 {
        (self.cells().next_power_of_two() as u64) << (2 * round.min(3))
    }

    fn find_cells(&self, _round: u64, values: &[u64], cells: &mut [u32; CHUNK]) {
        let weights: [u32; DEPTH] = std::array::from_fn(|lag| P.pow(lag as u32));
        self.weigh(&weights, values, cells);
    }

    fn propose(&self, _round: u64, table: &[u8]) -> Option<Rule> {
        let total: u64 = table.iter().map(|&count| u64::from(count)).sum();
        let [real, imaginary] = fourier::transform(table, P as usize, self.kernels);
        let least_power = (libm::log(table.len() as f64) + PROPOSED_FROM) * total as f64;
        let (mut strongest, mut greatest) = (None, least_power as f32);
        for (index, (x, y)) in real.iter().zip(&imaginary).enumerate() {
            // One number alone has uneven remainders, since P does not divide its range.
            let is_a_sum = || Self::factors(index).iter().filter(|&&factor| factor > 0).count() > 1;
            if x * x + y * y > greatest && is_a_sum() {
                (strongest, greatest) = (Some(index), x * x + y * y);
            }
        }
        let index = strongest?;
        let factors = Self::factors(index);
        let commonest =
            libm::atan2(imaginary[index].into(), real[index].into()) / TAU * f64::from(P);
        let first = commonest - f64::from((P - 1) / 2 - 1) / 2.0;
        // Each window must have a number that no earlier window used, or they would not be independent.
        let latest = factors.iter().position(|&factor| factor > 0)?;
        Some(Rule {
            factors: factors[latest..].to_vec(),
            remainder: first.round().rem_euclid(P.into()) as u32,
        })
    }

    fn mark(&self, rule: &Rule, values: &[u64], marks: &mut [u32; CHUNK]) {
        self.weigh(&rule.factors, values, marks);
        for mark in marks {
            *mark = u32::from(mark.wrapping_add(P - rule.remainder % P) % P < (P - 1) / 2);
        }
    }

    fn chance(&self, _rule: &Rule) -> f64 {
        f64::from((P - 1) / 2) / f64::from(P)
    }

    fn detail(&self, best: Option<Tried<Rule>>) -> ResidueSpectrumDetail {
        let Some(Tried { rule, share, period }) = best else {
            return ResidueSpectrumDetail { share: Measure::plain(0.0).with_p(0.0), sum: None };
        };
        let used = rule.factors.iter().enumerate().filter(|&(_, &factor)| factor > 0);
        let terms = used.map(|(lag, &factor)| (lag, Measure::plain(factor.into()))).collect();
        let sum = Sum { remainder: rule.remainder.into(), period: period as f64, terms };
        ResidueSpectrumDetail { share, sum: Some(sum) }
    }
}

#[cfg(test)]
mod tests {
    use rngprobe_testing::words;

    use crate::testing::finding_of_words;

    /// x[n] + 2 x[n-1] + 3 x[n-4] is forced to 1 at one n in 9. Any multiple of that rule will do.
    #[test]
    fn a_planted_sum_is_written_down() {
        for (modulus, length) in [(5, 1 << 20), (17, 5 << 19)] {
            let mut words = words("chacha20", 1, length);
            for n in (4..length).step_by(9) {
                let rest = (2 * (words[n - 1] % modulus) + 3 * (words[n - 4] % modulus)) % modulus;
                words[n] = words[n] / (2 * modulus) * modulus + (modulus + 1 - rest) % modulus;
            }
            let found = finding_of_words(&format!("residue-spectrum:modulus={modulus}"), &words);
            let terms = &found.curves["terms"];
            assert_eq!(terms.x, [0.0, 1.0, 4.0]);
            let multiple = [1.0, 2.0, 3.0].map(|factor| factor * terms.y[0] % f64::from(modulus));
            assert_eq!(terms.y, multiple);
            let share = found.measures["share"];
            let chance = share.expected.unwrap();
            assert!((share.value - (1.0 + 8.0 * chance) / 9.0).abs() < 0.015, "{share:?}");
        }
    }
}
