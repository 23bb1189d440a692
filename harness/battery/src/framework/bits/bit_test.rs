//! How a test of the bits becomes a `Test`: one part for each choice of bits.

use anyhow::Result;
use rngprobe_base::os::simd::vectorized;
use rngprobe_base::stats::binomial::Binomial;
use rngprobe_base::values::resolution::{Fit, NO_BITS, Resolution};

use super::value::Value;
use crate::framework::detail::Detail;
use crate::framework::finding::{Finding, Measure, Unjudged};
use crate::framework::pattern::Pattern;
use crate::framework::test::{Context, Numbers, Part, Test, unsuited};
use crate::framework::visitor::StateVisitor;

/// What a failure of the low bits alone, or of the bits as such, is a danger to.
pub(crate) const BITWISE_USE: &str =
    "programs that use these bits one by one or modulo n, as multispin codes do";

/// Fewer numbers could show a gross defect, but a pass on them would mean nothing.
pub(crate) const LEAST_NUMBERS: u64 = 2000;

/// One test on one choice of bits.
pub trait BitTest: Send + 'static {
    /// What it finds. The entries for all the choices of bits go into one finding.
    type Detail: Detail;

    /// Whether replicas share its samples and add up their counts.
    const MERGES: bool = true;

    /// Whether its p-values hold for any number of samples, so that fewer than the least can still
    /// fail it.
    const IS_EXACT: bool = false;

    /// How many values make one of the test's `samples`.
    fn sample_length(&self) -> u64 {
        1
    }

    /// The fewest samples that it will judge.
    fn least_samples(&self) -> u64;

    /// `values` may begin and end anywhere in a sample.
    fn count(&mut self, values: &[u64]);

    /// The same for a source of 32 bits, whose words are its values.
    fn count_words(&mut self, words: &[u32]) {
        let mut values = [0; 1 << 11];
        for words in words.chunks(values.len()) {
            vectorized(
                #[inline(always)]
                || values.iter_mut().zip(words).for_each(|(value, &word)| *value = word.into()),
            );
            self.count(&values[..words.len()]);
        }
    }

    /// As for a [`Part`].
    fn pattern(&self) -> Pattern {
        Pattern::ALL
    }

    /// As for a [`Part`].
    fn do_deferred(&mut self, _position: u64) -> bool {
        false
    }

    fn visit_state(&mut self, visitor: &mut StateVisitor) -> Result<()>;

    fn judge(&self, samples: u64) -> Self::Detail;
}

/// A count of rare events against its mean.
pub(crate) fn poisson(count: u64, mean: f64) -> Measure {
    let law = Binomial::poisson(mean);
    Measure::estimate(count as f64, mean.sqrt()).judged(mean, law.two_sided(count.min(law.trials)))
}

/// The stand-in for a test that needs `width` bits, if this source has fewer.
pub(crate) fn too_narrow_for(width: u32, context: &Context) -> Option<Box<dyn Test>> {
    let has = context.resolution.bits().width;
    (has < width)
        .then(|| unsuited(format!("needs a source with {width} whole bits, and this has {has}")))
}

/// `samples` is the parameter of that name.
pub(crate) fn start_bit_tests<P: BitTest>(
    tests: impl IntoIterator<Item = P>,
    samples: Option<u64>,
    context: &Context,
) -> Box<dyn Test> {
    let samples = if P::MERGES { context.share_of(samples) } else { samples };
    let part = |test: P| BitTestPart {
        end: samples.map(|samples| samples.saturating_mul(test.sample_length())),
        test,
        kept: 0,
        are_words_values: context.resolution == Resolution::FULL,
        sifted: (context.resolution.bits().fit == Fit::Over).then(Vec::new),
    };
    Box::new(tests.into_iter().map(part).collect::<Vec<_>>())
}

struct BitTestPart<P> {
    test: P,
    kept: u64,
    end: Option<u64>,
    are_words_values: bool,
    /// For a source some of whose values have no bits.
    sifted: Option<Vec<u64>>,
}

impl<P: BitTest> Part for BitTestPart<P> {
    fn take(&mut self, Numbers { words, bits }: Numbers) -> usize {
        if self.are_words_values {
            let words = &words[..words.len().min(1 << 14)];
            self.test.count_words(words);
            self.kept += words.len() as u64;
            return words.len();
        }
        let bits = &bits[..bits.len().min(1 << 14)];
        let values = self.sifted.as_mut().map_or(bits, |sifted| {
            sifted.resize(bits.len(), 0);
            let mut kept = 0;
            for &value in bits {
                sifted[kept] = value;
                kept += usize::from(value != NO_BITS);
            }
            &sifted[..kept]
        });
        self.test.count(values);
        self.kept += values.len() as u64;
        bits.len()
    }

    fn do_deferred(&mut self, position: u64) -> bool {
        self.test.do_deferred(position)
    }

    fn pattern(&self) -> Pattern {
        self.test.pattern()
    }

    fn wants_bits(&self) -> bool {
        !self.are_words_values
    }

    fn remaining(&self) -> Option<u64> {
        Some(self.end?.saturating_sub(self.kept))
    }
}

impl<P: BitTest> Test for Vec<BitTestPart<P>> {
    fn parts(&mut self) -> Vec<&mut dyn Part> {
        self.iter_mut().map(|part| part as &mut dyn Part).collect()
    }

    fn visit_state(&mut self, visitor: &mut StateVisitor) -> Result<()> {
        for BitTestPart { test, kept, .. } in self {
            visitor.keep("values", kept)?;
            test.visit_state(visitor)?;
            if P::MERGES {
                let length = test.sample_length();
                *kept += length * visitor.outcome("samples", || *kept / length)?.unwrap_or(0);
            }
        }
        Ok(())
    }

    fn judge(&self) -> Result<Finding, Unjudged> {
        let samples = |part: &BitTestPart<P>| part.kept / part.test.sample_length();
        let finding_of = |is_ready: &dyn Fn(&BitTestPart<P>) -> bool| {
            let ready = self.iter().filter(|part| is_ready(part));
            let mut finding =
                Finding { samples: ready.clone().map(samples).max()?, ..Finding::default() };
            for part in ready {
                part.test.judge(samples(part)).store("", &mut finding);
            }
            Some(finding)
        };
        if let Some(finding) = finding_of(&|part| samples(part) >= part.test.least_samples()) {
            return Ok(finding);
        }
        let BitTestPart { test, sifted, .. } = &self[0];
        // Up to half of the values may be sifted out.
        let numbers =
            test.least_samples() * test.sample_length() * if sifted.is_some() { 2 } else { 1 };
        let too_few = Unjudged::too_few(test.least_samples(), test.pattern().span(numbers));
        match finding_of(&|part| P::IS_EXACT && samples(part) > 0) {
            Some(finding) => finding.if_failure(too_few),
            None => Err(too_few),
        }
    }
}

/// Moves values to `buffer` until it has `length`, and says whether it has.
pub(crate) fn fill<V: Value>(buffer: &mut Vec<V>, length: usize, values: &mut &[u64]) -> bool {
    let (taken, rest) = values.split_at(values.len().min(length.saturating_sub(buffer.len())));
    buffer.extend(taken.iter().map(|&value| V::of(value)));
    *values = rest;
    buffer.len() >= length
}
