//! How alike two numbers are, over many pairs. If one of each pair is fresh, every count here is
//! exactly binomial.

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, u64x8};
use rngprobe_base::os::simd::Kernels;
use rngprobe_base::stats::binomial::Binomial;
use rngprobe_base::stats::multiplicity::corrected;
use rngprobe_base::text::numbers::percent_apart;
use serde::{Deserialize, Serialize};

use super::bit_counter::{BitCounter, MOST_VECTORS};
use super::value::Value;
use crate::framework::detail::Detail;
use crate::framework::evidence::Extent;
use crate::framework::finding::{Finding, Measure};
use crate::framework::tally::Tally;

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct PairCounts {
    width: u32,
    pairs: u64,
    /// For each bit, the pairs in which it differs.
    unlike: Vec<u64>,
    /// The same for neighbouring bits of the difference, which are alike when it is small.
    steps: Vec<u64>,
    /// The pairs for each of [`WHOLE`].
    whole: [u64; 4],
    /// The pairs whose xor has far too few bits set, and far too many.
    lopsided: [u64; 2],
}

/// What a count is of.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Likeness {
    Bit(u32),
    Step(u32),
    Weight,
    Spread,
    Tails,
    Skew,
    Close,
    LowByte,
    /// Within a quarter of the range. No [`PairCounts`] has this.
    Near,
}

const WHOLE: [Likeness; 4] =
    [Likeness::Spread, Likeness::Tails, Likeness::Close, Likeness::LowByte];

/// The least likely of `counts`, which all follow `law`, with its place.
pub(crate) fn most_extreme<T: Copy + Ord + Into<u64>>(
    counts: &[T],
    law: Binomial,
) -> Option<(usize, Measure)> {
    if law.trials == 0 {
        return None;
    }
    let ends = [counts.iter().min()?, counts.iter().max()?];
    let count = *std::cmp::min_by(ends[0], ends[1], |&&a, &&b| {
        law.ln_mass(a.into()).total_cmp(&law.ln_mass(b.into()))
    });
    let log10_p = law.two_sided(count.into());
    let (trials, chance) = (law.trials as f64, law.chance);
    let share =
        Measure::estimate(count.into() as f64 / trials, (chance * (1.0 - chance) / trials).sqrt());
    let place = counts.iter().position(|&other| other == count)?;
    Some((place, share.judged(chance, corrected(log10_p, counts.len()))))
}

/// The least likely of some judged measures, corrected for their number.
pub(crate) fn least_likely<T>(
    judged: impl IntoIterator<Item = (T, Measure)>,
) -> Option<(T, Measure)> {
    let judged: Vec<(T, Measure)> = judged.into_iter().collect();
    let (tries, log10_p) = (judged.len(), |measure: &Measure| measure.log10_p.unwrap_or(0.0));
    let (what, worst) =
        judged.into_iter().min_by(|a, b| log10_p(&a.1).total_cmp(&log10_p(&b.1)))?;
    Some((what, worst.with_p(corrected(log10_p(&worst), tries))))
}

impl PairCounts {
    /// For numbers of 8 bits or more.
    pub(crate) fn new(width: u32) -> Self {
        let bits = |count: u32| vec![0; count as usize];
        Self {
            width,
            pairs: 0,
            unlike: bits(width),
            steps: bits(width - 1),
            whole: [0; 4],
            lopsided: [0; 2],
        }
    }

    /// How far twice the xor's weight must be from the width, for the spread, the tails and the skew.
    fn weight_limits(&self) -> [u64; 3] {
        [2 * self.width, 14 * self.width, 5 * self.width]
            .map(|square| u64::from(square.isqrt().min(self.width - 1)))
    }

    /// `earlier` may be the longer.
    pub(crate) fn add<V: Value>(&mut self, earlier: &[V], later: &[V], kernels: Kernels) {
        self.pairs += later.len() as u64;
        let Kernels::Tuned(level) = kernels else {
            for (&earlier, &later) in earlier.iter().zip(later) {
                self.add_plain(earlier.into(), later.into());
            }
            return;
        };
        let most = 8 * MOST_VECTORS;
        for (earlier, later) in earlier[..later.len()].chunks(most).zip(later.chunks(most)) {
            dispatch!(level, simd => self.add_tuned(simd, earlier, later));
        }
    }

    fn add_plain(&mut self, earlier: u64, later: u64) {
        let (mask, near) = (u64::MAX >> (64 - self.width), 1 << (self.width - 8));
        let (xor, difference) = (earlier ^ later, later.wrapping_sub(earlier) & mask);
        for (bit, count) in self.unlike.iter_mut().enumerate() {
            *count += xor >> bit & 1;
        }
        for (bit, count) in self.steps.iter_mut().enumerate() {
            *count += (difference ^ difference >> 1) >> bit & 1;
        }
        self.add_weight(xor.count_ones(), 1);
        self.whole[2] += u64::from(difference.wrapping_add(near / 2) & mask < near);
        self.whole[3] += u64::from(xor & 0xFF == 0);
    }

    /// Counts so many `pairs` whose xor has `weight` bits set.
    fn add_weight(&mut self, weight: u32, pairs: u64) {
        let [spread, tails, skew] = self.weight_limits();
        let excess = u64::from((2 * weight).abs_diff(self.width));
        self.whole[0] += pairs * u64::from(excess > spread);
        self.whole[1] += pairs * u64::from(excess > tails);
        self.lopsided[usize::from(2 * weight > self.width)] += pairs * u64::from(excess > skew);
    }

    #[inline(always)]
    fn add_tuned<S: Simd, V: Value>(&mut self, simd: S, earlier: &[V], later: &[V]) {
        let lanes = <V::Vector<S>>::LEN;
        let (mask, near) = (V::of(u64::MAX >> (64 - self.width)), 1 << (self.width - 8));
        let (zero, one) = (<V::Vector<S>>::splat(simd, V::of(0)), V::of(1));
        let (mut close, mut same_byte) = (zero, zero);
        let mut unlike = BitCounter::new(simd);
        let mut steps = BitCounter::new(simd);
        let mut weights = BitCounter::new(simd);

        // The last group is filled up with pairs of zeros, which are taken off again below.
        let group = 8 * lanes;
        let whole = later.len() / group * group;
        let mut last = [[V::of(0); 128]; 2];
        last[0][..later.len() - whole].copy_from_slice(&earlier[whole..]);
        last[1][..later.len() - whole].copy_from_slice(&later[whole..]);
        let padding = (later.len().next_multiple_of(group) - later.len()) as u64;

        for start in (0..later.len()).step_by(group) {
            let (earlier, later) = if start < whole {
                (&earlier[start..][..group], &later[start..][..group])
            } else {
                (&last[0][..group], &last[1][..group])
            };
            let [mut xors, mut grays, mut marks] = [[u64x8::splat(simd, 0); 8]; 3];
            for index in 0..8 {
                let a = <V::Vector<S>>::from_slice(simd, &earlier[lanes * index..][..lanes]);
                let b = <V::Vector<S>>::from_slice(simd, &later[lanes * index..][..lanes]);
                let (xor, difference) = (a ^ b, b - a);
                xors[index] = xor.bitcast();
                grays[index] = (difference ^ (difference >> 1_u32)).bitcast();
                // One bit marks the weight. The two greatest share theirs, and are beyond every limit.
                let weight = xor.count_ones().min(V::of(u64::from(V::WIDTH) - 1));
                marks[index] = ((zero + one) << weight).bitcast();
                let is_close = ((difference + V::of(near / 2)) & mask).simd_lt(V::of(near));
                close = is_close.select(close + one, close);
                same_byte = (xor & V::of(0xFF)).simd_eq(zero).select(same_byte + one, same_byte);
            }
            unlike.add(&xors);
            steps.add(&grays);
            weights.add(&marks);
        }

        for (total, count) in self.unlike.iter_mut().zip(unlike.finish(V::WIDTH)) {
            *total += count;
        }
        for (total, count) in self.steps.iter_mut().zip(steps.finish(V::WIDTH)) {
            *total += count;
        }
        let mut weights = weights.finish(V::WIDTH);
        weights[0] -= padding;
        for (weight, pairs) in (0..).zip(weights).filter(|&(_, pairs)| pairs > 0) {
            self.add_weight(weight, pairs);
        }
        self.whole[2] += Into::<u64>::into(close.reduce_sum()) - padding;
        self.whole[3] += Into::<u64>::into(same_byte.reduce_sum()) - padding;
    }

    /// The count that chance explains least, as a share of the pairs.
    pub(crate) fn judge(&self) -> Option<(Likeness, Measure)> {
        let (width, law) =
            (u64::from(self.width), |chance| Binomial { trials: self.pairs, chance });
        let beyond = |limit: u64| {
            2.0 * Binomial { trials: width, chance: 0.5 }.split_at((width + limit) / 2)[2]
        };
        let [spread, tails, _] = self.weight_limits().map(beyond);
        let of_bits = |counts: &[u64], kind: fn(u32) -> Likeness| {
            most_extreme(counts, law(0.5)).map(|(bit, measure)| (kind(bit as u32), measure))
        };
        let one = |(kind, count, law): (Likeness, u64, Binomial)| {
            Some((kind, most_extreme(&[count], law)?.1))
        };
        let chances = [spread, tails, 1.0 / 256.0, 1.0 / 256.0];
        let whole = (0..4).map(|index| (WHOLE[index], self.whole[index], law(chances[index])));
        let all_bits = Binomial { trials: self.pairs * width, chance: 0.5 };
        let either_side = Binomial { trials: self.lopsided.iter().sum(), chance: 0.5 };
        let whole = whole.chain([
            (Likeness::Weight, self.unlike.iter().sum(), all_bits),
            (Likeness::Skew, self.lopsided[0], either_side),
        ]);
        let bits = [of_bits(&self.unlike, Likeness::Bit), of_bits(&self.steps, Likeness::Step)];
        least_likely(whole.map(one).chain(bits).flatten())
    }
}

impl Tally for PairCounts {
    fn merge(&mut self, other: &Self) {
        self.pairs += other.pairs;
        self.unlike.merge(&other.unlike);
        self.steps.merge(&other.steps);
        self.whole.merge(&other.whole);
        self.lopsided.merge(&other.lopsided);
    }

    fn fits(&self, other: &Self) -> bool {
        self.width == other.width
            && self.unlike.fits(&other.unlike)
            && self.steps.fits(&other.steps)
    }
}

/// It is stored as a measure that is named for the variant, and holds its bit or else 1.
impl Detail for Likeness {
    fn store(self, _name: &str, finding: &mut Finding) {
        let value = match self {
            Self::Bit(bit) | Self::Step(bit) => bit.into(),
            _ => 1.0,
        };
        f64::store(value, self.name(), finding);
    }

    fn load(_name: &str, finding: &Finding) -> Option<Self> {
        let others = [Self::Weight, Self::Skew, Self::Near, Self::Bit(0), Self::Step(0)];
        WHOLE.into_iter().chain(others).find_map(|kind| {
            let bit = f64::load(kind.name(), finding)? as u32;
            Some(kind.shifted(bit))
        })
    }
}

impl Likeness {
    /// The name of its measure.
    fn name(self) -> &'static str {
        match self {
            Self::Bit(_) => "xor_bit",
            Self::Step(_) => "difference_bits",
            Self::Weight => "weight",
            Self::Spread => "spread",
            Self::Tails => "tails",
            Self::Skew => "skew",
            Self::Close => "close",
            Self::LowByte => "low_byte",
            Self::Near => "near",
        }
    }

    /// The same among bits that begin at `shift`.
    pub(crate) fn shifted(self, shift: u32) -> Self {
        match self {
            Self::Bit(bit) => Self::Bit(bit + shift),
            Self::Step(bit) => Self::Step(bit + shift),
            whole => whole,
        }
    }

    /// What follows "two numbers".
    pub(crate) fn in_words(self, share: &Measure) -> String {
        let [seen, expected] = percent_apart(share.value, share.expected.unwrap_or_default());
        let what = match self {
            Self::Bit(bit) => format!("differ in bit {bit}"),
            Self::Step(bit) => {
                format!("have a difference whose bits {bit} and {} differ", bit.saturating_add(1))
            }
            Self::Weight => return format!("differ in {seen} of their bits, not {expected}"),
            Self::Spread => "differ in unusually many or few bits".to_owned(),
            Self::Tails => "differ in extremely many or few bits".to_owned(),
            Self::Skew => "that differ in very few or very many bits have few".to_owned(),
            Self::Close => "are within 1/512 of each other".to_owned(),
            Self::Near => "are within 1/4 of each other".to_owned(),
            Self::LowByte => "share their lowest byte".to_owned(),
        };
        format!("{what} {seen} of the time, not {expected}")
    }

    /// For numbers of `width` bits.
    pub(crate) fn extent(self, width: u32) -> Extent {
        match self {
            Self::Bit(bit) => Extent::of_depth(width.saturating_sub(bit)),
            Self::Close => Extent::Leading(8),
            _ => Extent::WHOLE,
        }
    }
}

#[cfg(test)]
mod tests {
    use rngprobe_testing::words;

    use super::*;

    #[test]
    fn the_counts_are_those_of_the_definitions() {
        let values: Vec<u64> =
            words("chacha20", 1, 6000).iter().map(|word| (word >> 20).into()).collect();
        let (earlier, later) = values.split_at(3000);
        let mut counts = PairCounts::new(12);
        counts.add(earlier, later, Kernels::Plain);
        let count = |holds: &dyn Fn(u64, u64) -> bool| {
            let pairs = earlier.iter().zip(later);
            pairs.filter(|&(a, b)| holds(a ^ b, (b + 4096 - a) % 4096)).count() as u64
        };
        assert!((0..12).all(|bit| counts.unlike[bit] == count(&|xor, _| xor >> bit & 1 == 1)));
        let step = |bit: usize| count(&|_, difference| [1, 2].contains(&(difference >> bit & 3)));
        assert!((0..11).all(|bit| counts.steps[bit] == step(bit)));
        let expected = [
            count(&|xor, _| !(4..=8).contains(&xor.count_ones())),
            count(&|xor, _| xor == 0 || xor == 4095),
            count(&|_, difference| !(8..4088).contains(&difference)),
            count(&|xor, _| xor % 256 == 0),
        ];
        assert_eq!(counts.whole, expected);
        let sides = [count(&|xor, _| xor.count_ones() < 3), count(&|xor, _| xor.count_ones() > 9)];
        assert_eq!(counts.lopsided, sides);
    }

    /// Pairs that are equal, and that differ in every bit, fill the counters the soonest.
    #[test]
    fn every_form_counts_alike_at_every_width() {
        let random = words("chacha20", 1, 10_000);
        for (width, length) in [(8, 77), (31, 4999), (32, 140_000), (33, 128), (64, 140_000)] {
            let mask = u64::MAX >> (64 - width);
            let value = |n: usize| (u64::from(random[n]) << 32 | u64::from(random[n + 1])) & mask;
            let (mut earlier, mut later) = (vec![0; length], vec![mask; length]);
            for n in 0..length.min(4000) {
                (earlier[n], later[n]) = (value(2 * n), value(2 * n + 2 * (n % 7)));
            }
            let mut plain = PairCounts::new(width);
            plain.add(&earlier, &later, Kernels::Plain);
            for (name, kernels) in Kernels::available().into_iter().skip(1) {
                let mut wide = PairCounts::new(width);
                wide.add(&earlier, &later, kernels);
                assert!(wide == plain, "{name}, {width} bits");
                if width <= 32 {
                    let cut = |values: &[u64]| values.iter().map(|&v| v as u32).collect::<Vec<_>>();
                    let mut narrow = PairCounts::new(width);
                    narrow.add(&cut(&earlier), &cut(&later), kernels);
                    assert!(narrow == plain, "{name}, {width} bits");
                }
            }
        }
    }
}
