//! Is the xor of any of 21 bits, a few from each of some numbers in a row, biased? All two million xors
//! are measured at once, by the Walsh transform of the counts of the patterns.
//!
//! It catches generators that add, rotate and multiply, where a bias shows only in more than the four
//! bits that `parities` tries. It is the linear cryptanalysis of Matsui 1993, "Linear cryptanalysis
//! method for DES cipher", done by brute force.

mod schedule;
mod walsh;

use anyhow::Result;
use rngprobe_base::os::simd::{Kernels, vectorized};

use self::schedule::{BITS, Round};
use crate::framework::bits::spectrum::{
    CHUNK, HISTORY, Spectrum, SpectrumSearch, Tried, period_in_words,
};
use crate::framework::bits::xor_terms::xor_flaw;
use crate::framework::{
    Context, Curve, Definition, Flaw, Group, Measure, Parameter, SelfCheck, Test, TestDefinition,
    detail, parameters, start_bit_tests, too_narrow_for,
};

pub(crate) const DEFINITION: Definition = Definition::of::<XorSpectrumParams>();

parameters! {
    /// The parameters of `xor-spectrum`.
    struct XorSpectrumParams {
        length: u64 =
            Parameter::count("length", "k, where the first rounds count 2^k numbers", 12, 26, &["20"]),
        samples: Option<u64> = Parameter::samples("numbers"),
    }
}

detail! {
    /// The xor that was least likely on fresh numbers.
    struct Xor {
        /// The width of the source.
        bits: f64,
        /// The share is of one n in every so many.
        period: f64,
        /// Each term: the number within the window, and its bit.
        terms: Curve,
    }
}

detail! {
    /// What `xor-spectrum` finds.
    struct XorSpectrumDetail {
        /// How often that xor is 1.
        share: Measure,
        /// None until some xor has been proposed.
        xor: Option<Xor>,
    }
}

impl TestDefinition for XorSpectrumParams {
    type Detail = XorSpectrumDetail;

    const NAME: &str = "xor-spectrum";
    const GROUP: Group = Group::Rule;
    const SUMMARY: &str =
        "a biased xor of up to 21 bits of nearby numbers, found by a Walsh transform";
    const USUAL_NUMBERS: u64 = 1 << 26;
    const AT_RISK: &str = "programs that combine the bits of nearby numbers";

    const SELF_CHECK: SelfCheck = SelfCheck {
        cases: &["length=17,samples=2e5"],
        rejects: "drand48",
        has_tallies: false,
        // A good generator has nothing proposed, and so p = 1.
        has_uniform_p: false,
        ..SelfCheck::USUAL
    };

    fn start(&self, context: &Context) -> Result<Box<dyn Test>> {
        let (width, kernels) = (context.resolution.bits().width, context.kernels);
        let search =
            SpectrumSearch::new(XorSpectrum { width, first_length: 1 << self.length, kernels });
        Ok(too_narrow_for(8, context)
            .unwrap_or_else(|| start_bit_tests([search], self.samples, context)))
    }

    fn range(&self, detail: &XorSpectrumDetail) -> Option<String> {
        Some(format!("over a range of {} numbers", detail.xor.as_ref()?.terms.x.last()? + 1.0))
    }

    fn flaws(&self, detail: &XorSpectrumDetail) -> Vec<Flaw> {
        let flaw = |xor: &Xor| {
            xor_flaw(&xor.terms, xor.bits, detail.share.value, &period_in_words(xor.period))
        };
        detail.xor.iter().map(flaw).collect()
    }
}

/// An xor is proposed if it is so many standard errors off. Noise gives that in one round of 70.
const PROPOSED_FROM: f64 = 5.8;

struct XorSpectrum {
    width: u32,
    first_length: u64,
    kernels: Kernels,
}

impl XorSpectrum {
    fn round(&self, round: u64) -> Round {
        Round::numbered(round, self.width, self.first_length)
    }

    /// The bit of a value that lies `index` above `offset`. Past the top it goes on from the lowest.
    fn bit_at(&self, offset: u32, index: u32) -> u32 {
        (offset + index) % self.width
    }

    fn find_cells_plain(&self, round: &Round, values: &[u64], cells: &mut [u32; CHUNK]) {
        for (at, cell) in (HISTORY..).zip(cells) {
            *cell = 0;
            for (lag, &offset) in round.offsets.iter().enumerate() {
                for index in 0..round.take {
                    let bit = values[at - lag] >> self.bit_at(offset, index) & 1;
                    *cell |= (bit as u32) << (lag as u32 * round.take + index);
                }
            }
        }
    }

    #[inline(always)]
    fn find_cells_tuned(&self, round: &Round, values: &[u64], cells: &mut [u32; CHUNK]) {
        let (mut fields, mut offset_of_fields) = ([0_u32; HISTORY + CHUNK], None);
        let mask = (1 << round.take) - 1;
        cells.fill(0);
        for (lag, &offset) in round.offsets.iter().enumerate() {
            if offset_of_fields != Some(offset) {
                let back = (self.width - offset) % 64;
                for (field, value) in fields.iter_mut().zip(values) {
                    *field = (value >> offset | value << back) as u32 & mask;
                }
                offset_of_fields = Some(offset);
            }
            let shift = lag as u32 * round.take % 32;
            for (cell, field) in cells.iter_mut().zip(&fields[HISTORY - lag..]) {
                *cell |= field << shift;
            }
        }
    }
}

impl Spectrum for XorSpectrum {
    /// The bits of each number that the xor takes, from the latest number back.
    type Rule = Vec<u64>;
    type Detail = XorSpectrumDetail;

    fn cells(&self) -> usize {
        1 << BITS
    }

    fn round_length(&self, round: u64) -> u64 {
        self.round(round).length
    }

    fn find_cells(&self, round: u64, values: &[u64], cells: &mut [u32; CHUNK]) {
        let round = &self.round(round);
        match self.kernels {
            Kernels::Plain => self.find_cells_plain(round, values, cells),
            Kernels::Tuned(_) => vectorized(
                #[inline(always)]
                || self.find_cells_tuned(round, values, cells),
            ),
        }
    }

    fn propose(&self, round: u64, table: &[u8]) -> Option<Vec<u64>> {
        let Round { take, offsets, .. } = self.round(round);
        let used = &table[..1 << (take as usize * offsets.len())];
        let chosen = walsh::strongest(used, PROPOSED_FROM, self.kernels)?;
        let mut masks = Vec::new();
        for (lag, &offset) in offsets.iter().enumerate() {
            let own = (0..take).filter(|index| chosen >> (lag as u32 * take + index) & 1 == 1);
            masks.push(own.map(|index| 1 << self.bit_at(offset, index)).sum());
        }
        // Each window must have a number that no earlier window used, or they would not be independent.
        let latest = masks.iter().position(|&mask| mask != 0)?;
        let earliest = masks.iter().rposition(|&mask| mask != 0)?;
        Some(masks[latest..=earliest].to_vec())
    }

    fn mark(&self, masks: &Vec<u64>, values: &[u64], marks: &mut [u32; CHUNK]) {
        vectorized(
            #[inline(always)]
            || {
                let mut xors = [0_u64; CHUNK];
                for (lag, mask) in masks.iter().enumerate().take(HISTORY) {
                    for (xor, value) in xors.iter_mut().zip(&values[HISTORY - lag..]) {
                        *xor ^= value & mask;
                    }
                }
                for (mark, xor) in marks.iter_mut().zip(xors) {
                    *mark = xor.count_ones() & 1;
                }
            },
        );
    }

    fn chance(&self, _masks: &Vec<u64>) -> f64 {
        0.5
    }

    fn detail(&self, best: Option<Tried<Vec<u64>>>) -> XorSpectrumDetail {
        let Some(Tried { rule: masks, share, period }) = best else {
            return XorSpectrumDetail { share: Measure::plain(0.5).judged(0.5, 0.0), xor: None };
        };
        let mut terms = Curve::default();
        for (number, mask) in masks.iter().rev().enumerate() {
            for bit in (0..self.width).filter(|bit| mask >> bit & 1 == 1) {
                terms.push(number as f64, Measure::plain(bit.into()));
            }
        }
        XorSpectrumDetail {
            share,
            xor: Some(Xor { bits: self.width.into(), period: period as f64, terms }),
        }
    }
}

#[cfg(test)]
mod tests {
    use rngprobe_testing::words;

    use crate::testing::finding_of_words;

    /// The rule is forced at one n in 9, so its xor is 1 in 4 of 9.
    #[test]
    fn a_planted_xor_of_eight_bits_is_written_down() {
        let terms = [(0, 0), (0, 2), (1, 1), (2, 0), (3, 1), (3, 2), (5, 0), (6, 1)];
        let mut words = words("chacha20", 1, 1 << 18);
        for window in words.chunks_exact_mut(9) {
            let xor = terms.iter().fold(0, |xor, &(number, bit)| xor ^ window[number] >> bit & 1);
            window[6] ^= xor << 1;
        }
        let found = finding_of_words("xor-spectrum:length=16", &words);
        let written =
            found.curves["terms"].points().map(|(number, bit)| (number as usize, bit.value as u32));
        assert_eq!(written.collect::<Vec<_>>(), terms);
        assert!((found.measures["share"].value - 4.0 / 9.0).abs() < 0.015);
        assert!(found.log10_p() < -30.0);
    }

    #[test]
    fn an_xor_that_only_the_search_saw_is_not_confirmed() {
        let mut words = words("chacha20", 1, 1 << 18);
        for word in &mut words[..1 << 15] {
            *word = *word & !1 | *word >> 1 & 1;
        }
        let found = finding_of_words("xor-spectrum:length=16", &words);
        assert!(found.curves["terms"].y.starts_with(&[0.0, 1.0]));
        assert!(found.log10_p() > -3.0);
    }
}
