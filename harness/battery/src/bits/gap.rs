//! How many numbers pass before a few bits, at the top or at the bottom, are all 0 again? The gaps
//! are independent and geometric.
//!
//! It catches short periods in the low bits, and lagged rules with lags within a few mean gaps.
//! Knuth 1997, "The Art of Computer Programming", section 3.3.2 D.

use anyhow::Result;
use fearless_simd::prelude::*;
use fearless_simd::{dispatch, u32x16};
use rngprobe_base::os::simd::{Kernels, vectorized};
use rngprobe_base::stats::fit::{multinomial, worst_cell};
use rngprobe_base::text::numbers::roughly;

use crate::framework::{
    BITWISE_USE, BitTest, CellStatistic, Context, Definition, Field, FieldName, FirstRun, Flaw,
    Group, Measure, Measures, Parameter, SelfCheck, StateVisitor, Test, TestDefinition, detail,
    parameters, start_bit_tests,
};

pub(crate) const DEFINITION: Definition = Definition::of::<GapParams>();

parameters! {
    /// The parameters of `gap`.
    struct GapParams {
        bits: u64 = Parameter::count("bits", "how many bits must be 0", 1, 12, &["6"]),
        samples: Option<u64> = Parameter::samples("numbers"),
    }
}

detail! {
    /// What `gap` finds.
    struct GapDetail {
        /// For each field, the fit of all the gaps and the count of the least likely one.
        gaps: Measures<(FieldName, CellStatistic)>,
    }
}

impl TestDefinition for GapParams {
    type Detail = GapDetail;

    const NAME: &str = "gap";
    const GROUP: Group = Group::Bits;
    const SUMMARY: &str = "the gaps between numbers whose high or low bits are all 0";
    const USUAL_NUMBERS: u64 = 1 << 28;
    const AT_RISK: &str = BITWISE_USE;

    const SELF_CHECK: SelfCheck =
        SelfCheck { cases: &["bits=1", "bits=9"], rejects: "r31", ..SelfCheck::USUAL };

    fn start(&self, context: &Context) -> Result<Box<dyn Test>> {
        let test = |field: Field| Gap {
            field,
            gaps: vec![0; (LONGEST << field.width) + 1],
            open: 0,
            first: FirstRun::default(),
            kernels: context.kernels,
        };
        Ok(start_bit_tests(
            Field::ends(self.bits as u32, context).into_iter().map(test),
            self.samples,
            context,
        ))
    }

    fn range(&self, detail: &GapDetail) -> Option<String> {
        let ((field, _), measure) = detail.gaps.most_significant()?;
        let at = measure.at.map_or(String::new(), |gap| format!(", at a gap of {gap}"));
        Some(format!("in {}{at}", field.in_words()))
    }

    fn flaws(&self, detail: &GapDetail) -> Vec<Flaw> {
        detail
            .gaps
            .telling()
            .map(|((field, _), measure)| {
                Flaw::new(in_words(field, measure), field.extent(self.bits))
            })
            .collect()
    }
}

fn in_words(field: FieldName, measure: Measure) -> String {
    let bits = field.in_words();
    match measure.at.zip(measure.expected) {
        Some((gap, expected)) => {
            let [seen, expected] = [measure.value, expected].map(roughly);
            format!("in {bits}, a gap of {gap} between zeros comes {seen} times, not {expected}")
        }
        None => format!("in {bits}, the gaps between zeros have the wrong lengths"),
    }
}

/// A gap is cut off at this many times the mean, so that a stream with no zeros is judged too.
const LONGEST: usize = 24;

struct Gap {
    field: Field,
    /// By length; the last counts those cut off.
    gaps: Vec<u64>,
    open: usize,
    first: FirstRun,
    kernels: Kernels,
}

/// The values that the kernel looks through at a time.
const PIECE: usize = 2048;

/// Lists the places of the words whose bits in `mask` are all 0. No branch can foresee how many there
/// are among 64 words, so four places are written whether or not there are so many.
#[inline(always)]
fn find_hits<'a, S: Simd>(
    simd: S,
    words: &[[u32; 64]],
    mask: u32,
    places: &'a mut [u16; PIECE + 4],
) -> &'a [u16] {
    let mut found = 0;
    for (group, words) in words.iter().enumerate() {
        let mut hits = 0;
        for (index, vector) in words.as_chunks::<16>().0.iter().enumerate() {
            let is_hit = (u32x16::load_array_ref(simd, vector) & mask).simd_eq(0);
            hits |= is_hit.to_bitmask() << (16 * index);
        }
        let mut next = found;
        found += hits.count_ones() as usize;
        loop {
            for place in &mut places[next..][..4] {
                *place = (64 * group) as u16 + hits.trailing_zeros() as u16;
                hits &= hits.wrapping_sub(1);
            }
            next += 4;
            if hits == 0 {
                break;
            }
        }
    }
    &places[..found]
}

impl Gap {
    #[inline(always)]
    fn miss(&mut self, count: usize) {
        let longest = self.gaps.len() - 1;
        self.open += count;
        while self.open >= longest {
            self.gaps[longest] += 1;
            self.open -= longest;
        }
    }

    #[inline(always)]
    fn hit(&mut self) {
        self.gaps[std::mem::take(&mut self.open)] += 1;
    }

    /// A hit is a word whose bits in `mask` are all 0.
    fn count_masked(&mut self, words: &[u32], mask: u32) {
        self.first.watch(&self.gaps, self.open, words.iter().map(|word| word & mask == 0));
        let mut rest = words;
        if let Kernels::Tuned(level) = self.kernels {
            let (groups, mut places);
            ((groups, rest), places) = (words.as_chunks::<64>(), [0; _]);
            for groups in groups.chunks(PIECE / 64) {
                let (places, mut from) = (&mut places, 0);
                for &place in dispatch!(level, simd => find_hits(simd, groups, mask, places)) {
                    self.miss(usize::from(place) - from);
                    self.hit();
                    from = usize::from(place) + 1;
                }
                self.miss(64 * groups.len() - from);
            }
        }
        rest.iter().for_each(|word| if word & mask == 0 { self.hit() } else { self.miss(1) });
    }
}

impl BitTest for Gap {
    type Detail = GapDetail;

    const IS_EXACT: bool = true;

    fn least_samples(&self) -> u64 {
        64 << self.field.width
    }

    fn count(&mut self, values: &[u64]) {
        let (field, mut fields) = (self.field, [0; PIECE]);
        for values in values.chunks(PIECE) {
            vectorized(
                #[inline(always)]
                || {
                    for (word, &value) in fields.iter_mut().zip(values) {
                        *word = (value >> field.shift) as u32;
                    }
                },
            );
            self.count_masked(&fields[..values.len()], (1 << field.width) - 1);
        }
    }

    fn count_words(&mut self, words: &[u32]) {
        self.count_masked(words, ((1 << self.field.width) - 1) << self.field.shift);
    }

    fn visit_state(&mut self, visitor: &mut StateVisitor) -> Result<()> {
        visitor.sum("gaps", &mut self.gaps)?;
        visitor.keep("open gap", &mut self.open)?;
        self.first.visit_state(visitor, &mut self.gaps, &mut self.open).map(drop)
    }

    fn judge(&self, _samples: u64) -> GapDetail {
        let (hit, longest) = (0.5_f64.powi(self.field.width as i32), self.gaps.len() - 1);
        let chance =
            |gap: usize| (1.0 - hit).powi(gap as i32) * if gap < longest { hit } else { 1.0 };
        let chances: Vec<f64> = (0..=longest).map(chance).collect();
        let worst = worst_cell(&self.gaps, &chances).map(|(gap, log10_p)| {
            let expected = chances[gap] * self.gaps.iter().sum::<u64>() as f64;
            Measure::plain(self.gaps[gap] as f64).judged(expected, log10_p).at(gap)
        });
        let chi2 = multinomial(&self.gaps, &chances).map(Measure::chi2);
        let gaps = Measures::default()
            .with((self.field.name, CellStatistic::Chi2), chi2)
            .with((self.field.name, CellStatistic::Count), worst);
        GapDetail { gaps }
    }
}

#[cfg(test)]
mod tests {
    use rngprobe_testing::words;

    use crate::testing::finding_of_words;

    #[test]
    fn a_period_in_the_low_bits_is_one_gap() {
        let words = words("lcg:a=69069,c=1,m=2^32", 1, 64 * 1001);
        let found = finding_of_words("gap:bits=6", &words);
        let low = found.measures["low_count"];
        assert_eq!((low.at, low.value), (Some(63.0), 1000.0));
        assert!(found.measures["high_count"].log10_p.unwrap() > -3.0);
    }
}
