//! How alike two numbers are, over many pairs. If one of each pair is fresh, every count here is
//! exactly binomial.

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, u64x8};
use rngprobe_base::os::simd;
use rngprobe_base::stats::binomial::Binomial;
use rngprobe_base::stats::multiplicity::corrected;
use rngprobe_base::text::numbers::percent_apart;
use serde::{Deserialize, Serialize};

use super::bit_counter::{BitCounter, GROUP, count_bits};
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
    pub(crate) fn add(&mut self, earlier: &[u64], later: &[u64]) {
        let (earlier, whole) = (&earlier[..later.len()], later.len() / GROUP * GROUP);
        self.pairs += later.len() as u64;
        dispatch!(simd::level(), simd => {
            self.add_groups(simd, &earlier[..whole], &later[..whole]);
            self.add_plainly(&earlier[whole..], &later[whole..]);
        });
    }

    /// For fewer than 256 pairs.
    #[inline(always)]
    fn add_plainly(&mut self, earlier: &[u64], later: &[u64]) {
        let (width, [spread, tails, skew]) = (self.width, self.weight_limits());
        let (mask, near) = (u64::MAX >> (64 - width), 1 << (width - 8));
        let (mut xors, mut steps) = (Vec::new(), Vec::new());
        for (a, b) in earlier.iter().zip(later) {
            let (xor, difference) = (a ^ b, b.wrapping_sub(*a) & mask);
            xors.push(xor);
            steps.push(difference ^ difference >> 1);
            let excess = u64::from((2 * xor.count_ones()).abs_diff(width));
            let is_close = difference.wrapping_add(near / 2) & mask < near;
            let found = [excess > spread, excess > tails, is_close, xor & 0xFF == 0];
            self.whole.merge(&found.map(u64::from));
            self.lopsided[usize::from(2 * xor.count_ones() > width)] += u64::from(excess > skew);
        }
        count_bits(&xors, 1, &mut self.unlike);
        count_bits(&steps, 1, &mut self.steps);
    }

    #[inline(always)]
    fn add_groups<S: Simd>(&mut self, simd: S, earlier: &[u64], later: &[u64]) {
        let (width, [spread, tails, skew]) = (u64::from(self.width), self.weight_limits());
        let (mask, near) = (u64::MAX >> (64 - width), 1_u64 << (width - 8));
        let zero = u64x8::splat(simd, 0);
        let (mut unlike, mut steps, mut whole) =
            (BitCounter::new(simd), BitCounter::new(simd), [zero; 6]);
        for (earlier, later) in
            earlier.as_chunks::<GROUP>().0.iter().zip(later.as_chunks::<GROUP>().0)
        {
            let (mut xors, mut grays) = ([zero; 8], [zero; 8]);
            for index in 0..8 {
                let a = u64x8::from_slice(simd, &earlier[8 * index..][..8]);
                let b = u64x8::from_slice(simd, &later[8 * index..][..8]);
                let (xor, difference) = (a ^ b, (b - a) & mask);
                (xors[index], grays[index]) = (xor, difference ^ (difference >> 1));
                let twice = xor.count_ones() << 1;
                let found = [
                    (twice + (spread.wrapping_sub(width))).simd_gt(2 * spread),
                    (twice + (tails.wrapping_sub(width))).simd_gt(2 * tails),
                    ((difference + near / 2) & mask).simd_lt(near),
                    (xor & 0xFF).simd_eq(0),
                    twice.simd_lt(width - skew),
                    twice.simd_gt(width + skew),
                ];
                for kind in 0..6 {
                    whole[kind] = found[kind].select(whole[kind] + 1, whole[kind]);
                }
            }
            unlike.add(xors);
            steps.add(grays);
        }
        unlike.finish(&mut self.unlike);
        steps.finish(&mut self.steps);
        for (total, lanes) in self.whole.iter_mut().chain(&mut self.lopsided).zip(&whole) {
            *total += lanes.as_slice().iter().sum::<u64>();
        }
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
        counts.add(earlier, later);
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
}
