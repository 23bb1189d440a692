//! Does any sum of up to nine numbers in a row, each taken once, twice or not at all, leave one
//! remainder modulo 3 too often? For a perfect source the remainders of each sum are independent and
//! equally likely.
//!
//! It catches generators made of additions and rotations alone. A rotation multiplies by a power of two
//! modulo 2^32 - 1, of which 3 is a factor, so they are linear modulo 3 but for their carries.

use anyhow::Result;
use rngprobe_base::os::simd::vectorized;
use rngprobe_base::stats::binomial::Binomial;
use rngprobe_base::text::numbers::percent_apart;

use crate::framework::{
    BitTest, Context, Curve, Definition, Extent, Flaw, Group, Measure, Parameter, SelfCheck,
    StateVisitor, Test, TestDefinition, detail, most_extreme, parameters, start_bit_tests,
    too_narrow_for,
};

pub(crate) const DEFINITION: Definition = Definition::of::<ResiduesParams>();

parameters! {
    /// The parameters of `residues`.
    struct ResiduesParams {
        samples: Option<u64> = Parameter::samples("numbers"),
    }
}

detail! {
    /// What `residues` finds.
    struct ResiduesDetail {
        /// The least likely share of any remainder of any sum.
        share: Measure,
        remainder: f64,
        /// The factor of each lag in that sum.
        terms: Curve,
    }
}

impl TestDefinition for ResiduesParams {
    type Detail = ResiduesDetail;

    const NAME: &str = "residues";
    const GROUP: Group = Group::Rule;
    const SUMMARY: &str = "a sum of nearby numbers whose remainder modulo 3 is biased";
    const USUAL_NUMBERS: u64 = 1 << 28;
    const AT_RISK: &str = "programs that take the numbers modulo n";

    const SELF_CHECK: SelfCheck =
        SelfCheck { cases: &["samples=1e5"], rejects: "lfib:lags=7+3", ..SelfCheck::USUAL };

    fn start(&self, context: &Context) -> Result<Box<dyn Test>> {
        let test = Residues { remainders: Vec::new(), counts: vec![0; PATTERNS] };
        Ok(too_narrow_for(LEAST_WIDTH, context)
            .unwrap_or_else(|| start_bit_tests([test], self.samples, context)))
    }

    fn range(&self, detail: &ResiduesDetail) -> Option<String> {
        Some(format!("over a range of {} numbers", detail.terms.x.last()? + 1.0))
    }

    fn flaws(&self, detail: &ResiduesDetail) -> Vec<Flaw> {
        let term = |(lag, factor): (f64, Measure)| match (lag, factor.value) {
            (0.0, _) => "x[n]".to_owned(),
            (_, 1.0) => format!(" + x[n-{lag}]"),
            _ => format!(" - x[n-{lag}]"),
        };
        let sum: String = detail.terms.points().map(term).collect();
        let [seen, expected] = percent_apart(detail.share.value, 1.0 / 3.0);
        let remainder = detail.remainder;
        let words = format!("{sum} is {remainder} modulo 3 in {seen} of the cases, not {expected}");
        vec![Flaw::new(words, Extent::WHOLE)]
    }
}

const DEPTH: usize = 9;
const PATTERNS: usize = 3_usize.pow(DEPTH as u32);

/// The remainders of single numbers are uneven by 2^-width, and those of a sum by its square.
const LEAST_WIDTH: u32 = 14;

struct Residues {
    /// Of the latest numbers, the latest last.
    remainders: Vec<u16>,
    /// By the remainders of nine numbers in a row, as digits in base 3 with the latest lowest.
    counts: Vec<u64>,
}

/// For the factors of each sum, as the digits of an index: how often it left each remainder.
fn remainders_of_sums(counts: &[u64]) -> Vec<[u64; 3]> {
    let mut table: Vec<[u64; 3]> = counts.iter().map(|&count| [count, 0, 0]).collect();
    // One digit at a time goes from being a number's remainder to being its factor.
    for step in (0..DEPTH as u32).map(|digit| 3_usize.pow(digit)) {
        for first in (0..PATTERNS).step_by(3 * step).flat_map(|block| block..block + step) {
            let [zero, one, two] = [0, 1, 2].map(|digit| table[first + digit * step]);
            for factor in 0..3 {
                table[first + factor * step] = [0, 1, 2]
                    .map(|sum| zero[sum] + one[(sum + 2 * factor) % 3] + two[(sum + factor) % 3]);
            }
        }
    }
    table
}

impl BitTest for Residues {
    type Detail = Option<ResiduesDetail>;

    const IS_EXACT: bool = true;

    fn least_samples(&self) -> u64 {
        1 << 12
    }

    fn count(&mut self, values: &[u64]) {
        let mut patterns = Vec::new();
        vectorized(
            #[inline(always)]
            || {
                // 2^16 leaves a remainder of 1.
                let folded = |value: &u64| {
                    (0..4).fold(0, |sum, piece| sum + (value >> (16 * piece) & 0xFFFF) as u32)
                };
                self.remainders.extend(values.iter().map(|value| (folded(value) % 3) as u16));
                patterns.resize(self.remainders.len().saturating_sub(DEPTH - 1), 0_u16);
                for offset in 0..DEPTH.min(self.remainders.len()) {
                    for (pattern, remainder) in patterns.iter_mut().zip(&self.remainders[offset..])
                    {
                        *pattern = pattern.wrapping_mul(3).wrapping_add(*remainder);
                    }
                }
            },
        );
        patterns.iter().for_each(|&pattern| self.counts[usize::from(pattern)] += 1);
        self.remainders.drain(..patterns.len());
    }

    fn visit_state(&mut self, visitor: &mut StateVisitor) -> Result<()> {
        visitor.keep("remainders", &mut self.remainders)?;
        visitor.sum("patterns", &mut self.counts)
    }

    fn judge(&self, _samples: u64) -> Option<ResiduesDetail> {
        let law = Binomial { trials: self.counts.iter().sum(), chance: 1.0 / 3.0 };
        // The latest number has the factor 1, and is not alone.
        let (first, table) = (4, remainders_of_sums(&self.counts));
        let counts: Vec<u64> = table[first..].iter().step_by(3).flatten().copied().collect();
        let (place, share) = most_extreme(&counts, law)?;
        let factors =
            (0..DEPTH).map(|lag| (lag, (first + place / 3 * 3) / 3_usize.pow(lag as u32) % 3));
        let terms = factors
            .filter(|&(_, factor)| factor > 0)
            .map(|(lag, factor)| (lag, Measure::plain(factor as f64)));
        Some(ResiduesDetail { share, remainder: (place % 3) as f64, terms: terms.collect() })
    }
}

#[cfg(test)]
mod tests {
    use rngprobe_testing::words;

    use crate::testing::finding_of_words;

    /// It is forced for one number in ten, and so holds for 0.1 + 0.9 / 3 of them.
    #[test]
    fn a_planted_rule_is_written_down() {
        let mut words = words("chacha20", 1, 1 << 16);
        for n in (8..words.len()).step_by(10) {
            words[n] = words[n] / 6 * 3 + (2 + words[n - 3] % 3 + 2 * (words[n - 8] % 3)) % 3;
        }
        let found = finding_of_words("residues", &words);
        let terms = &found.curves["terms"];
        assert_eq!((&terms.x[..], &terms.y[..]), (&[0.0, 3.0, 8.0][..], &[1.0, 2.0, 1.0][..]));
        assert!(
            found.measures["remainder"].value == 2.0
                && (found.measures["share"].value - 0.4).abs() < 0.01
        );
    }
}
