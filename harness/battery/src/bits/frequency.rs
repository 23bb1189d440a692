//! Is each bit set half the time, and is each pattern of 16 bits as common as the others?
//!
//! It catches stuck and biased bits, a range that was declared too wide, and counters, whose
//! patterns come out too even. Knuth 1997, "The Art of Computer Programming", section 3.3.2 A.

use anyhow::Result;
use rngprobe_base::os::simd::vectorized;
use rngprobe_base::stats::binomial::Binomial;
use rngprobe_base::stats::fit::multinomial;
use rngprobe_base::stats::multiplicity::corrected;
use rngprobe_base::text::numbers::with_error;
use rngprobe_base::values::resolution::{Bits, Fit};

use crate::framework::{
    BitTest, CellStatistic, Context, Curve, Definition, Extent, Field, FieldName, Flaw, Group,
    LEAST_NUMBERS, LikelyCause, Measure, Measures, Parameter, SelfCheck, StateVisitor, StuckBits,
    Test, TestDefinition, detail, most_significant, parameters, start_bit_tests, telling,
};

pub(crate) const DEFINITION: Definition = Definition::of::<FrequencyParams>();

parameters! {
    /// The parameters of `frequency`.
    struct FrequencyParams {
        samples: Option<u64> = Parameter::samples("numbers, or groups of them that fill 16 bits"),
    }
}

detail! {
    /// What `frequency` finds.
    struct FrequencyDetail {
        /// How evenly the patterns of each field come.
        patterns: Measures<(FieldName, CellStatistic)>,
        /// The share of ones in the least likely bit.
        worst_bit: Option<Measure> = "ones",
        /// The share of ones in each bit, from the lowest.
        ones: Curve,
    }
}

impl TestDefinition for FrequencyParams {
    type Detail = FrequencyDetail;

    const NAME: &str = "frequency";
    const GROUP: Group = Group::Bits;
    const SUMMARY: &str = "how often each bit and each group of 16 bits comes";
    const USUAL_NUMBERS: u64 = 1 << 28;
    const AT_RISK: &str = "any program that relies on these bits";
    const CAUSE: LikelyCause = LikelyCause::BiasedBits;
    const SELF_CHECK: SelfCheck =
        SelfCheck { cases: &["samples=1e5"], rejects: "randu", ..SelfCheck::USUAL };

    fn start(&self, context: &Context) -> Result<Box<dyn Test>> {
        let bits = context.resolution.bits();
        let joined = (GROUP / bits.width).max(1);
        let mut fields = Field::ends(GROUP, context);
        fields[0].width *= joined;
        let middles = [(FieldName::MiddleFrom16, 16), (FieldName::MiddleFrom32, 32)].into_iter();
        let middles = middles.filter(|(_, shift)| shift + GROUP < bits.width);
        fields.extend(middles.map(|(name, shift)| Field { name, shift, width: GROUP }));
        let group = |field: Field| FieldCounts {
            field,
            recent: Box::new([0; _]),
            carried: vec![0; 1 << field.width],
        };
        let groups = fields.into_iter().map(group).collect();
        Ok(start_bit_tests(
            [Frequency { bits, joined, pending: (0, 0), groups }],
            self.samples,
            context,
        ))
    }

    fn range(&self, detail: &FrequencyDetail) -> Option<String> {
        Some(match most_significant(detail.measures())? {
            (Counted::Ones, share) => format!("in bit {}, counted from the lowest", share.at?),
            (Counted::Patterns(field, _), _) => format!("in {}", field.in_words()),
        })
    }

    fn flaws(&self, detail: &FrequencyDetail) -> Vec<Flaw> {
        let flaw = |(counted, measure)| match counted {
            Counted::Ones => biased_bit(measure, detail.ones.x.len() as f64),
            Counted::Patterns(field, _) => {
                let bits = field.in_words();
                let words = format!("the patterns of {bits} do not come as chance would have it");
                Some(Flaw::new(words, field.extent(GROUP.into())))
            }
        };
        telling(detail.measures()).into_iter().filter_map(flaw).collect()
    }

    fn stuck_bits(&self, detail: &FrequencyDetail) -> Option<StuckBits> {
        let shares = &detail.ones.y;
        let stuck = shares.iter().take_while(|&&share| share == 0.0 || share == 1.0).count();
        Some(StuckBits { stuck: stuck as u32, width: shares.len() as u32 })
    }
}

/// What a measure counts.
#[derive(Clone, Copy, PartialEq)]
enum Counted {
    Patterns(FieldName, CellStatistic),
    Ones,
}

impl FrequencyDetail {
    fn measures(&self) -> impl Iterator<Item = (Counted, Measure)> {
        let patterns = self
            .patterns
            .iter()
            .map(|((field, statistic), measure)| (Counted::Patterns(field, statistic), measure));
        patterns.chain(self.worst_bit.map(|share| (Counted::Ones, share)))
    }
}

/// `measure` is the share of ones in one of `width` bits.
fn biased_bit(measure: Measure, width: f64) -> Option<Flaw> {
    let bit = measure.at?;
    let which = match bit {
        _ if bit + 1.0 == width => "the top bit".to_owned(),
        0.0 => "the lowest bit".to_owned(),
        _ => format!("bit {bit} of {width}, counted from 0 for the lowest,"),
    };
    let words = match measure.value {
        0.0 | 1.0 => format!("{which} is always {}", measure.value),
        share => {
            let share = with_error(100.0 * share, 100.0 * measure.error?);
            format!("{which} is biased: it is 1 in {share}% of the numbers, not 50%")
        }
    };
    Some(Flaw::new(words, Extent::of_depth((width - bit) as u32)))
}

const GROUP: u32 = 16;

struct Frequency {
    bits: Bits,
    /// How many values of a narrow source are joined into one sample.
    joined: u32,
    pending: (u64, u32),
    groups: Vec<FieldCounts>,
}

/// A count is `carried` + `recent`. The bytes alone are touched for most numbers, and fit in a cache.
struct FieldCounts {
    field: Field,
    recent: Box<[u8; 1 << GROUP]>,
    carried: Vec<u64>,
}

#[cold]
fn carry(carried: &mut [u64], pattern: u16) {
    carried[usize::from(pattern)] += 256;
}

#[inline(always)]
fn add<V: Copy + Into<u64>>(
    recent: &mut [u8; 1 << GROUP],
    carried: &mut [u64],
    field: Field,
    values: &[V],
) {
    for &value in values {
        let pattern = field.of(value.into()) as u16;
        let count = &mut recent[usize::from(pattern)];
        *count = count.wrapping_add(1);
        if *count == 0 {
            carry(carried, pattern);
        }
    }
}

impl FieldCounts {
    fn count<V: Copy + Into<u64>>(&mut self, values: &[V]) {
        // A store of a byte might change any field, for all that the compiler knows.
        let (field, recent, carried) = (self.field, &mut *self.recent, &mut self.carried[..]);
        vectorized(
            #[inline(always)]
            move || {
                let (eights, rest) = values.as_chunks::<8>();
                for eight in eights {
                    add(recent, carried, field, eight);
                }
                add(recent, carried, field, rest);
            },
        );
    }

    fn counts(&self) -> Vec<u64> {
        let pairs = self.carried.iter().zip(self.recent.iter());
        pairs.map(|(carried, &recent)| carried + u64::from(recent)).collect()
    }
}

/// How often each bit of the patterns was set, the lowest first.
fn ones(counts: &[u64]) -> Vec<u64> {
    let (mut folded, mut ones) = (counts.to_vec(), Vec::new());
    while folded.len() > 1 {
        ones.push(folded.iter().skip(1).step_by(2).sum());
        folded = folded.chunks(2).map(|pair| pair[0] + pair[1]).collect();
    }
    ones
}

/// The commonest or the rarest pattern, whichever is less likely.
fn extreme(counts: &[u64]) -> Option<Measure> {
    let law = Binomial { trials: counts.iter().sum(), chance: 1.0 / counts.len() as f64 };
    let judged = |&count: &u64| {
        let log10_p = corrected(law.two_sided(count), counts.len());
        Measure::plain(count as f64).judged(law.trials as f64 * law.chance, log10_p)
    };
    Measure::worst_of([judged(counts.iter().min()?), judged(counts.iter().max()?)])
}

impl BitTest for Frequency {
    type Detail = FrequencyDetail;

    const IS_EXACT: bool = true;

    fn sample_length(&self) -> u64 {
        self.joined.into()
    }

    fn least_samples(&self) -> u64 {
        LEAST_NUMBERS
    }

    fn count(&mut self, values: &[u64]) {
        if self.joined == 1 {
            return self.groups.iter_mut().for_each(|group| group.count(values));
        }
        for value in values {
            self.pending = (self.pending.0 << self.bits.width | value, self.pending.1 + 1);
            if self.pending.1 == self.joined {
                self.groups[0].count(&[std::mem::take(&mut self.pending).0]);
            }
        }
    }

    fn count_words(&mut self, words: &[u32]) {
        self.groups.iter_mut().for_each(|group| group.count(words));
    }

    fn visit_state(&mut self, visitor: &mut StateVisitor) -> Result<()> {
        for group in &mut self.groups {
            group.carried = group.counts();
            group.recent.fill(0);
            visitor.sum("patterns", &mut group.carried)?;
        }
        visitor.keep("pending", &mut self.pending)
    }

    fn judge(&self, samples: u64) -> FrequencyDetail {
        let mut patterns = Measures::default();
        let mut set = vec![0; (self.bits.width * self.joined) as usize];
        for (index, group) in self.groups.iter().enumerate() {
            let (Field { name, shift, width }, counts) = (group.field, group.counts());
            set[shift as usize..][..width as usize].copy_from_slice(&ones(&counts));
            // The values that a short range lacks all belong to the first and last high patterns.
            let trim = usize::from(index == 0 && self.bits.fit == Fit::Short);
            let counts = &counts[trim..counts.len() - trim];
            let chances = vec![1.0 / counts.len() as f64; counts.len()];
            patterns
                .add((name, CellStatistic::Chi2), multinomial(counts, &chances).map(Measure::chi2));
            patterns.add((name, CellStatistic::Count), extreme(counts));
        }
        let width = self.bits.width as usize;
        let law = Binomial { trials: samples * u64::from(self.joined), chance: 0.5 };
        let share = |bit: usize| {
            let (count, trials) = (set[bit..].iter().step_by(width).sum(), law.trials as f64);
            Measure::estimate(count as f64 / trials, 0.5 / trials.sqrt())
                .judged(0.5, law.two_sided(count))
                .at(bit)
        };
        FrequencyDetail {
            patterns,
            worst_bit: Measure::worst_of((0..width).map(share)),
            ones: (0..width).map(|bit| (bit, share(bit))).collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use rngprobe_testing::words;

    use crate::testing::finding_of_words;

    #[test]
    fn each_bit_is_counted_and_a_stuck_one_is_named() {
        let words: Vec<u32> =
            words("chacha20", 1, 70_000).iter().map(|word| word | 1 << 19).collect();
        let found = finding_of_words("frequency", &words);
        for (bit, share) in found.curves["ones"].y.iter().enumerate() {
            let set = words.iter().filter(|&word| word >> bit & 1 == 1).count();
            assert_eq!(*share, set as f64 / 70_000.0);
        }
        assert_eq!(found.measures["ones"].at, Some(19.0));
        let range = (super::DEFINITION.range)(&Default::default(), &found);
        assert_eq!(range.unwrap(), "in bit 19, counted from the lowest");
    }

    #[test]
    fn a_counter_in_the_low_bits_is_too_even() {
        let good = words("chacha20", 1, 1 << 16);
        let words: Vec<u32> = (0..).zip(good).map(|(count, word)| word << 16 | count).collect();
        let found = finding_of_words("frequency", &words);
        assert!(found.measures["low_chi2"].log10_p.unwrap() < -100.0);
        assert!(found.measures["high_chi2"].log10_p.unwrap() > -3.0);
    }
}
