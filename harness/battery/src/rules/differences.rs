//! Are numbers a fixed distance apart alike, and do their xors or differences recur? The distances
//! are 1, 2, 3, 4, 8, 16, ... For a perfect source each xor and difference is uniform and fresh.
//!
//! It catches generators that hash a counter too lightly, and those whose low bits of state come round
//! after a power of two. It is the stride test of Filk, Marcu and Fredenhagen 1985, "Long range
//! correlations in random number generators and their influence on Monte Carlo simulations", for bits.

use anyhow::{Result, ensure};
use rngprobe_base::os::simd::{Kernels, vectorized};
use rngprobe_base::stats::binomial::Binomial;
use rngprobe_base::text::numbers::{count, roughly};

use crate::framework::Named;
use crate::framework::{
    BitTest, Context, Definition, Extent, Field, Flaw, Group, Likeness, Measure, Measures,
    PairCounts, Parameter, Pattern, SelfCheck, StateVisitor, Test, TestDefinition, Value, detail,
    fill, least_likely, most_extreme, named, parameters, start_bit_tests, telling, too_narrow_for,
};

pub(crate) const DEFINITION: Definition = Definition::of::<DifferencesParams>();

parameters! {
    /// The parameters of `differences`.
    struct DifferencesParams {
        from: u64 = Parameter::count("from", "the least k, for numbers 2^k apart", 0, 40, &["0"]),
        to: u64 = Parameter::count("to", "the greatest k", 0, 40, &["19"]),
        samples: Option<u64> = Parameter::samples("numbers"),
    }
}

named! {
    /// What is looked at for recurrences.
    enum Recurring {
        Xors = "xors",
        Differences = "differences",
    }
}

detail! {
    /// What `differences` finds.
    struct DifferencesDetail {
        /// The least likely share of pairs that are alike, at its distance.
        share: Option<Measure>,
        /// How those pairs are alike.
        likeness: Option<Likeness>,
        /// The least likely share that recurs, at its distance.
        recurrences: Measures<Recurring>,
        /// The width of the source.
        bits: f64,
    }
}

impl TestDefinition for DifferencesParams {
    type Detail = DifferencesDetail;

    const NAME: &str = "differences";
    const GROUP: Group = Group::Rule;
    const SUMMARY: &str = "xors and differences of numbers a power of two apart";
    const USUAL_NUMBERS: u64 = 1 << 26;
    const AT_RISK: &str = "lattices and parallel streams whose size is that distance";

    const SELF_CHECK: SelfCheck = SelfCheck {
        cases: &["to=15,samples=2^19", "from=16,to=17"],
        rejects: "drand48",
        ..SelfCheck::USUAL
    };

    fn check(&self) -> Result<()> {
        ensure!(self.from <= self.to, "from must not be greater than to");
        Ok(())
    }

    fn start(&self, context: &Context) -> Result<Box<dyn Test>> {
        if let Some(unsuited) = too_narrow_for(8, context) {
            return Ok(unsuited);
        }
        Ok(if context.resolution.bits().width <= 32 {
            start_bit_tests([Differences::<u32>::new(self, context)], self.samples, context)
        } else {
            start_bit_tests([Differences::<u64>::new(self, context)], self.samples, context)
        })
    }

    fn range(&self, detail: &DifferencesDetail) -> Option<String> {
        Some(format!("between numbers {} apart", count(detail.share?.at? as u64)))
    }

    fn flaws(&self, detail: &DifferencesDetail) -> Vec<Flaw> {
        let alike = detail.share.map(|share| (None, share));
        let recurrences = detail.recurrences.iter().map(|(what, share)| (Some(what), share));
        let telling = telling(alike.into_iter().chain(recurrences));
        telling.into_iter().filter_map(|(what, share)| flaw(detail, what, share)).collect()
    }
}

/// The numbers that are compared at a time. Of a long distance, only so many in a row are seen.
const ROW: usize = 1 << 14;

/// The rows that are kept for one distance, which bounds the memory.
const KEPT_ROWS: u64 = 8;

/// One xor or difference is remembered for each value of so many bits of its hash.
const SLOT_BITS: u32 = 12;

/// Looking for recurrences is slow, so it is done on this many pairs of each row.
const RECURRING: usize = ROW / 16;

/// `share` is of the values that recur, or else of the pairs that are alike.
fn flaw(detail: &DifferencesDetail, recurring: Option<Recurring>, share: Measure) -> Option<Flaw> {
    let numbers = format!("numbers {} apart", count(share.at? as u64));
    let Some(recurring) = recurring else {
        let likeness = detail.likeness?;
        let words = format!("{numbers} {}", likeness.in_words(&share));
        return Some(Flaw::new(words, likeness.extent(detail.bits as u32)));
    };
    let name = recurring.name();
    let times = roughly(share.value / share.expected?);
    let words = format!("the {name} of {numbers} recur {times} times as often as chance allows");
    Some(Flaw::new(words, Extent::WHOLE))
}

struct Differences<V> {
    width: u32,
    kernels: Kernels,
    /// Between the beginnings of two rows.
    row_spacing: u64,
    row: Vec<V>,
    rows: u64,
    distances: Vec<Distance<V>>,
}

struct Distance<V> {
    numbers: u64,
    /// For a distance of a row or more: the first few rows of its latest period.
    kept: Vec<Vec<V>>,
    counts: PairCounts,
    recurrences: Vec<Recurrences>,
}

/// A fresh value equals the one in its slot with a fixed chance, whatever is there.
struct Recurrences {
    field: Field,
    is_of_xors: bool,
    slots: Box<[u32; 1 << SLOT_BITS]>,
    /// The values tried, and those that were in their slots.
    counts: [u64; 2],
}

impl Recurrences {
    #[inline(always)]
    fn hash<V: Value>(&self, earlier: V, later: V) -> u32 {
        let value = if self.is_of_xors { earlier ^ later } else { later.minus(earlier) };
        // An odd factor maps the field's values one to one, and the shift drops the bits above them.
        value.word_at(self.field.shift).wrapping_mul(0x9E37_79B1) << (32 - self.field.width)
    }

    /// Puts the rest of `hash` in its slot, and says whether it was there already.
    #[inline(always)]
    fn exchange(&mut self, hash: u32) -> bool {
        let slot = &mut self.slots[(hash >> (32 - SLOT_BITS)) as usize];
        std::mem::replace(slot, hash << SLOT_BITS) == hash << SLOT_BITS
    }

    /// Both have [`RECURRING`] values.
    fn add<V: Value>(&mut self, earlier: &[V], later: &[V], kernels: Kernels) {
        let pairs = earlier.iter().zip(later);
        let recurred = match kernels {
            Kernels::Plain => pairs.filter(|&(&a, &b)| self.exchange(self.hash(a, b))).count(),
            Kernels::Tuned(_) => {
                let mut hashes = [0; RECURRING];
                vectorized(
                    #[inline(always)]
                    || {
                        for (hash, (&a, &b)) in hashes.iter_mut().zip(pairs) {
                            *hash = self.hash(a, b);
                        }
                    },
                );
                hashes.iter().filter(|&&hash| self.exchange(hash)).count()
            }
        };
        self.counts[0] += RECURRING as u64;
        self.counts[1] += recurred as u64;
    }

    fn judge(&self) -> Option<Measure> {
        let chance = 0.5_f64.powi((self.field.width - SLOT_BITS) as i32);
        Some(most_extreme(&self.counts[1..], Binomial { trials: self.counts[0], chance })?.1)
    }
}

impl<V: Value> Distance<V> {
    /// `row` is number `index` of rows that begin `spacing` apart.
    fn add(&mut self, row: &[V], index: u64, spacing: u64, kernels: Kernels) {
        let Self { numbers, kept, counts, recurrences } = self;
        let mut compare = |earlier: &[V], later: &[V]| {
            counts.add(earlier, later, kernels);
            for recurrences in recurrences.iter_mut() {
                recurrences.add(&earlier[..RECURRING], &later[..RECURRING], kernels);
            }
        };
        if *numbers < ROW as u64 {
            return compare(row, &row[*numbers as usize..]);
        }
        let place = index % (*numbers / spacing);
        match kept.get_mut(place as usize) {
            Some(earlier) => {
                compare(earlier, row);
                earlier.copy_from_slice(row);
            }
            None => kept.extend((place < KEPT_ROWS).then(|| row.to_vec())),
        }
    }
}

impl<V: Value> Differences<V> {
    fn new(params: &DifferencesParams, context: &Context) -> Self {
        let (width, from, to) = (context.resolution.bits().width, params.from, params.to);
        let fields =
            Field::ends(32, context).into_iter().filter(|field| field.width >= 2 * SLOT_BITS);
        let kinds: Vec<(Field, bool)> =
            fields.flat_map(|field| [(field, true), (field, false)]).collect();
        let distance = |numbers: u64| Distance {
            numbers,
            kept: Vec::new(),
            counts: PairCounts::new(width),
            recurrences: (kinds.iter())
                .map(|&(field, is_of_xors)| Recurrences {
                    field,
                    is_of_xors,
                    slots: Box::new([0; 1 << SLOT_BITS]),
                    counts: [0; 2],
                })
                .collect(),
        };
        let three = (from <= 1 && to >= 2).then_some(3);
        let distances = (from..=to).map(|k| 1 << k).chain(three).map(distance).collect();
        let row_spacing = (ROW as u64).max(1 << from);
        let kernels = context.kernels;
        Self { width, kernels, row_spacing, row: Vec::new(), rows: 0, distances }
    }
}

impl<V: Value> BitTest for Differences<V> {
    type Detail = DifferencesDetail;

    fn least_samples(&self) -> u64 {
        2 * ROW as u64
    }

    fn pattern(&self) -> Pattern {
        Pattern::padded(ROW as u64, self.row_spacing)
    }

    fn count(&mut self, mut values: &[u64]) {
        while fill(&mut self.row, ROW, &mut values) {
            for distance in &mut self.distances {
                distance.add(&self.row, self.rows, self.row_spacing, self.kernels);
            }
            self.rows += 1;
            self.row.clear();
        }
    }

    fn visit_state(&mut self, visitor: &mut StateVisitor) -> Result<()> {
        visitor.keep("row", &mut self.row)?;
        visitor.keep("rows", &mut self.rows)?;
        for distance in &mut self.distances {
            visitor.keep("kept rows", &mut distance.kept)?;
            visitor.sum("pairs", &mut distance.counts)?;
            for recurrences in &mut distance.recurrences {
                visitor.keep_slice("slots", &mut recurrences.slots[..])?;
                visitor.sum("recurrences", &mut recurrences.counts)?;
            }
        }
        Ok(())
    }

    fn judge(&self, _samples: u64) -> DifferencesDetail {
        let at = |distance: &Distance<V>, measure: Measure| measure.at(distance.numbers as usize);
        let alike = self.distances.iter().filter_map(|distance| {
            distance.counts.judge().map(|(likeness, share)| (likeness, at(distance, share)))
        });
        let recurring = |is_of_xors: bool| {
            Measure::worst_of(self.distances.iter().flat_map(|distance| {
                let own =
                    distance.recurrences.iter().filter(move |own| own.is_of_xors == is_of_xors);
                own.filter_map(|own| Some(at(distance, own.judge()?)))
            }))
        };
        let (likeness, share) = least_likely(alike).unzip();
        let recurrences = Measures::default()
            .with(Recurring::Xors, recurring(true))
            .with(Recurring::Differences, recurring(false));
        DifferencesDetail { share, likeness, recurrences, bits: self.width.into() }
    }
}

#[cfg(test)]
mod tests {
    use rngprobe_testing::words;

    use crate::testing::finding_of_words;

    #[test]
    fn a_bit_that_comes_round_is_found_at_its_distance() {
        for (distance, test) in
            [(3, "differences"), (1 << 16, "differences"), (1 << 18, "differences:from=17")]
        {
            let mut words = words("chacha20", 1, 1 << 20);
            for n in (distance..words.len()).step_by(5) {
                words[n] = words[n] & !8 | words[n - distance] & 8;
            }
            let found = finding_of_words(test, &words);
            assert_eq!(
                (found.measures["share"].at, found.measures["xor_bit"].value),
                (Some(distance as f64), 3.0)
            );
            assert!((found.measures["share"].value - 0.4).abs() < 0.01);
        }
    }

    #[test]
    fn a_rare_fixed_difference_recurs() {
        let mut words = words("chacha20", 1, 1 << 20);
        (8..words.len())
            .step_by(1001)
            .for_each(|n| words[n] = words[n - 8].wrapping_add(0x5A3C_96E1));
        let found = finding_of_words("differences", &words);
        assert_eq!(found.measures["differences"].at, Some(8.0));
        assert!(found.measures["differences"].log10_p < Some(-30.0));
    }
}
