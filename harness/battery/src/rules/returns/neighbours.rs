//! How alike the numbers are around two places that have the same key.

use rngprobe_base::os::simd::{Kernels, vectorized};
use rngprobe_base::stats::binomial::Binomial;
use serde::{Deserialize, Serialize};

use super::key::{Key, NEAR};
use crate::framework::{Likeness, Measure, PairCounts, Value, least_likely, most_extreme};

/// Lags from [`NEAR`] up to this get two counts: whether the difference is small, and its lowest bit.
pub(crate) const FAR: usize = 50_000;

#[derive(Serialize, Deserialize)]
pub(crate) struct Neighbours {
    width: u32,
    pairs: u64,
    near: Vec<Near>,
    /// None for a key of many numbers, which says too little about any one of them.
    far: Option<Far>,
}

#[derive(Serialize, Deserialize)]
struct Near {
    lag: isize,
    /// The bits that are compared: all, or within the key those that are no part of it.
    shift: u32,
    width: u32,
    counts: PairCounts,
}

#[derive(Default, Serialize, Deserialize)]
struct Far {
    pairs: u64,
    /// By lag, from [`NEAR`] on.
    small: Vec<u32>,
    odd: Vec<u32>,
}

impl Neighbours {
    pub(crate) fn new(Key { field, numbers }: Key, width: u32) -> Self {
        let near = |lag: isize| {
            let (shift, width) = match (0..numbers as isize).contains(&lag) {
                true => (if field.shift == 0 { field.width } else { 0 }, width - field.width),
                false => (0, width),
            };
            (width >= 8).then(|| Near { lag, shift, width, counts: PairCounts::new(width) })
        };
        let near = (-(NEAR as isize)..NEAR as isize).filter_map(near).collect();
        Self { width, pairs: 0, near, far: (numbers <= 2).then(Far::default) }
    }

    pub(crate) fn pairs(&self) -> u64 {
        self.pairs
    }

    /// Each pair is a place in `kept` and one in `fresh`.
    pub(crate) fn add_near<V: Value>(
        &mut self,
        pairs: &[(usize, usize)],
        kept: &[V],
        fresh: &[V],
        kernels: Kernels,
    ) {
        self.pairs += pairs.len() as u64;
        for Near { lag, shift, width, counts } in &mut self.near {
            let bits = |values: &[V], place: usize| {
                let value: u64 = values[place.wrapping_add_signed(*lag)].into();
                V::of(value >> *shift & u64::MAX >> (64 - *width))
            };
            let (earlier, later): (Vec<V>, Vec<V>) = pairs
                .iter()
                .map(|&(earlier, later)| (bits(kept, earlier), bits(fresh, later)))
                .unzip();
            counts.add(&earlier, &later, kernels);
        }
    }

    /// Both begin at their places, and hold [`FAR`] numbers. Once it has `most` pairs it takes no more.
    pub(crate) fn add_far<V: Value>(&mut self, earlier: &[V], later: &[V], most: u64) {
        let Some(far) = self.far.as_mut().filter(|far| far.pairs < most) else { return };
        far.pairs += 1;
        far.small.resize(FAR - NEAR, 0);
        far.odd.resize(FAR - NEAR, 0);
        let (top, counts) = (self.width - 2, far.small.iter_mut().zip(&mut far.odd));
        vectorized(
            #[inline(always)]
            || {
                for ((small, odd), (a, b)) in counts.zip(earlier[NEAR..].iter().zip(&later[NEAR..]))
                {
                    let difference = b.minus(*a);
                    let leading = difference.word_at(top);
                    *small = small.wrapping_add(!(leading ^ leading >> 1) & 1);
                    *odd = odd.wrapping_add(difference.word_at(0) & 1);
                }
            },
        );
    }

    /// The count that chance explains least, with its lag.
    pub(crate) fn judge(&self) -> Option<((isize, Likeness), Measure)> {
        let near = self.near.iter().filter_map(|near| {
            near.counts
                .judge()
                .map(|(likeness, share)| ((near.lag, likeness.shifted(near.shift)), share))
        });
        let far = self.far.iter().flat_map(|far| {
            let law = Binomial { trials: far.pairs, chance: 0.5 };
            [(&far.small, Likeness::Near), (&far.odd, Likeness::Bit(0))].map(
                |(counts, likeness)| {
                    most_extreme(counts, law)
                        .map(|(place, share)| (((NEAR + place) as isize, likeness), share))
                },
            )
        });
        least_likely(near.chain(far.flatten()))
    }
}
