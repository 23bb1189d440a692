//! Where 32 bits of the stream recur, do the numbers around the two places stay alike? For a perfect
//! source they are independent. In a generator that mixes slowly, the two paths part slowly.
//!
//! It catches small chaotic generators, and names the lag of any multiply-with-carry generator whose
//! multiplier is well below its base. The start of the stream is kept, and each later place is looked
//! up in it, so the pairs grow with the length in a fixed memory.

mod index;
mod key;
mod neighbours;

use anyhow::Result;
use rngprobe_base::os::simd::Kernels;
use rngprobe_base::text::numbers::count;

use self::index::Index;
use self::key::{Key, Keys};
use self::neighbours::{FAR, Neighbours};
use crate::framework::{
    BitTest, Context, Definition, Drawing, Extent, Flaw, Group, Likeness, Measure, Parameter, Plot,
    SelfCheck, StateVisitor, Test, TestDefinition, Value, detail, fill, least_likely, parameters,
    start_bit_tests, too_narrow_for,
};

pub(crate) const DEFINITION: Definition = Definition::of::<ReturnsParams>();

parameters! {
    /// The parameters of `returns`.
    struct ReturnsParams {
        memory: u64 =
            Parameter::count("memory", "k, where the first 2^k numbers are kept", 18, 24, &["21"]),
        samples: Option<u64> = Parameter::samples("numbers"),
    }
}

detail! {
    /// Which bits recurred, and which numbers near them were alike.
    struct Alike {
        likeness: Likeness,
        /// How far after the recurring bits the numbers that are alike lie.
        lag: f64,
        /// How often the bits recurred.
        pairs: f64,
        /// The recurring bits come from so many numbers in a row.
        key_numbers: f64,
        /// They are so many bits of each.
        key_bits: f64,
        /// This is the lowest of those bits.
        key_shift: f64,
        /// The width of the source.
        bits: f64,
    }
}

detail! {
    /// What `returns` finds.
    struct ReturnsDetail {
        /// The least likely share of pairs that are alike.
        share: Measure,
        /// None until some bits have recurred.
        place: Option<Alike>,
    }
}

impl TestDefinition for ReturnsParams {
    type Detail = ReturnsDetail;

    const NAME: &str = "returns";
    const GROUP: Group = Group::Rule;
    const SUMMARY: &str =
        "whether the numbers stay alike after 32 bits of the stream have recurred";
    const USUAL_NUMBERS: u64 = 1 << 27;
    const AT_RISK: &str = "long runs in which rare coincidences count";

    const SELF_CHECK: SelfCheck = SelfCheck {
        cases: &["memory=20,samples=2^20"],
        rejects: "randu",
        has_tallies: false,
        ..SelfCheck::USUAL
    };

    fn start(&self, context: &Context) -> Result<Box<dyn Test>> {
        if let Some(unsuited) = too_narrow_for(8, context) {
            return Ok(unsuited);
        }
        let memory = self.memory as u32;
        Ok(if context.resolution.bits().width <= 32 {
            start_bit_tests([Returns::<u32>::new(memory, context)], self.samples, context)
        } else {
            start_bit_tests([Returns::<u64>::new(memory, context)], self.samples, context)
        })
    }

    fn range(&self, detail: &ReturnsDetail) -> Option<String> {
        Some(format!("at a lag of {}", detail.place.as_ref()?.lag))
    }

    fn flaws(&self, detail: &ReturnsDetail) -> Vec<Flaw> {
        detail.place.iter().map(|place| flaw(place, &detail.share)).collect()
    }

    fn plot(&self, _detail: &ReturnsDetail) -> Plot {
        Drawing::Measures { is_worst_of_many: true, mean: None }.into()
    }
}

/// The numbers that are looked up at a time. A place too near either end is left out.
const STRETCH: usize = 1 << 17;

/// More than a perfect source gives in a stretch. A stream that repeats would give one at every place.
const MOST_PAIRS: usize = 1024;

fn flaw(place: &Alike, share: &Measure) -> Flaw {
    let Alike { key_numbers: numbers, key_bits: bits, .. } = *place;
    let end = if place.key_shift == 0.0 { "low" } else { "high" };
    let equal = match numbers {
        1.0 if bits == place.bits => "two numbers are equal".to_owned(),
        1.0 => format!("two numbers share their {end} {bits} bits"),
        _ => format!("two runs of {numbers} numbers share their {end} {bits} bits"),
    };
    let those = match place.lag {
        0.0 if numbers == 1.0 => "they".to_owned(),
        0.0 => "their first numbers".to_owned(),
        lag => format!(
            "the numbers {} {}",
            count(lag.abs() as u64),
            if lag < 0.0 { "earlier" } else { "later" }
        ),
    };
    let alike = place.likeness.in_words(share);
    Flaw::new(format!("where {equal}, {those} {alike}"), Extent::WHOLE)
}

struct Returns<V> {
    width: u32,
    memory: u32,
    kernels: Kernels,
    /// The start of the stream.
    kept: Vec<V>,
    stretch: Vec<V>,
    stretches: u64,
    searches: Vec<Search>,
}

struct Search {
    key: Key,
    /// None until there is something to keep.
    index: Option<Index>,
    neighbours: Neighbours,
}

impl<V: Value> Returns<V> {
    fn new(memory: u32, context: &Context) -> Self {
        let width = context.resolution.bits().width;
        let search =
            |key: Key| Search { key, index: None, neighbours: Neighbours::new(key, width) };
        Self {
            width,
            memory,
            kernels: context.kernels,
            kept: Vec::new(),
            stretch: Vec::new(),
            stretches: 0,
            searches: Key::all(context).into_iter().map(search).collect(),
        }
    }

    fn finish_stretch(&mut self) {
        let Self { memory, kernels, kept, stretch, .. } = self;
        // The long lags cost as much as a thousand short ones, so they get few of the pairs.
        let most_far = 256 + self.stretches / 4;
        let (start, has_room) = (kept.len(), kept.len() < 1 << *memory);
        if has_room {
            kept.reserve_exact((1 << *memory) - start);
            kept.extend_from_slice(stretch);
        }
        let (earlier, start_of_stream) = (&kept[..start], &kept[..STRETCH]);
        for Search { key, index, neighbours } in &mut self.searches {
            let keys = Keys::new(*key, start_of_stream, stretch, *kernels);
            if let Some(index) = index {
                let pairs = index.look_up(&keys, MOST_PAIRS);
                neighbours.add_near(&pairs, earlier, stretch, *kernels);
                for &(first, second) in &pairs {
                    let both =
                        earlier.get(first..first + FAR).zip(stretch.get(second..second + FAR));
                    if let Some((first, second)) = both {
                        neighbours.add_far(first, second, most_far);
                    }
                }
            }
            if has_room {
                index.get_or_insert_with(|| Index::new(*memory)).insert(&keys, start);
            }
        }
        self.stretches += 1;
        self.stretch.clear();
    }
}

impl<V: Value> BitTest for Returns<V> {
    type Detail = ReturnsDetail;

    const MERGES: bool = false;

    /// They give about 50 pairs.
    fn least_samples(&self) -> u64 {
        1 << 20
    }

    fn count(&mut self, mut values: &[u64]) {
        while fill(&mut self.stretch, STRETCH, &mut values) {
            self.finish_stretch();
        }
    }

    fn visit_state(&mut self, visitor: &mut StateVisitor) -> Result<()> {
        let indexed = self.kept.len();
        visitor.keep("kept", &mut self.kept)?;
        visitor.keep("stretch", &mut self.stretch)?;
        visitor.keep("stretches", &mut self.stretches)?;
        for Search { key, index, neighbours } in &mut self.searches {
            visitor.keep("neighbours", neighbours)?;
            // An index is not saved, since it follows from the numbers.
            for (number, stretch) in
                self.kept.chunks_exact(STRETCH).enumerate().skip(indexed / STRETCH)
            {
                let keys = Keys::new(*key, &self.kept, stretch, self.kernels);
                let index = index.get_or_insert_with(|| Index::new(self.memory));
                index.insert(&keys, number * STRETCH);
            }
        }
        Ok(())
    }

    fn judge(&self, _samples: u64) -> ReturnsDetail {
        let judged = self.searches.iter().filter_map(|Search { key, neighbours, .. }| {
            let ((lag, likeness), share) = neighbours.judge()?;
            Some(((key, neighbours.pairs(), lag, likeness), share))
        });
        let Some(((key, pairs, lag, likeness), share)) = least_likely(judged) else {
            return ReturnsDetail { share: Measure::plain(0.0).with_p(0.0), place: None };
        };
        let place = Alike {
            likeness,
            lag: lag as f64,
            pairs: pairs as f64,
            key_numbers: key.numbers as f64,
            key_bits: key.field.width.into(),
            key_shift: key.field.shift.into(),
            bits: self.width.into(),
        };
        ReturnsDetail { share, place: Some(place) }
    }
}

#[cfg(test)]
mod tests {
    use rngprobe_testing::words;

    use crate::testing::finding_of_words;

    /// x[n] = a x[n - lag] + carry, with a far below the base: equal numbers differ only by a carry then.
    #[test]
    fn the_lag_of_a_multiply_with_carry_generator_is_named() {
        for lag in [7, 3000] {
            let (mut words, mut carry) = (words("chacha20", 1, lag), 0);
            for n in 0..1 << 22 {
                let product = 809_430 * u64::from(words[n]) + carry;
                words.push(product as u32);
                carry = product >> 32;
            }
            let found = finding_of_words("returns", &words);
            assert!(
                found.measures["lag"].value == lag as f64 && found.log10_p() < -30.0,
                "{found:?}"
            );
        }
    }
}
