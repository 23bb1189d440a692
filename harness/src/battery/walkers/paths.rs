//! What height and sites-visited share. A sample is a path of whole numbers, one for each time, and
//! the mean path is known exactly. The kernels follow 32 samples at once, one in each lane.

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, i16x32, u32x16};
use serde::{Deserialize, Serialize};

use super::curve::{Measured, checkpoints, spans};
use crate::battery::sampled::Sampled;
use crate::battery::{Finding, Measure, Tally, add_counts};
use crate::simd::Kernels;
use crate::stats::mean::Mean;

/// Twice this must fit in an i16.
pub const MAX_OMEGA: u64 = 16_000;

const LANES: usize = 32;
pub type Lanes = [i16; LANES];

/// The steps whose bits share a lane.
pub const RUN: usize = 16;

pub trait Walkers: Send + Sync + 'static {
    /// Of the curve.
    const NAME: &'static str;

    fn walkers(&self) -> usize;

    /// The path of one sample, from each walker's block in turn.
    fn follow_plain(&self, blocks: &[&[u32]], path: &mut [i16]);

    /// The paths of a batch, for a whole number of runs.
    fn follow<S: Simd>(&self, simd: S, batch: &Batch, paths: &mut [[Lanes; RUN]]);

    /// The mean path that a perfect source gives, as far as `numbers` can tell.
    fn exact(&self, omega: usize, numbers: u64) -> Vec<f64>;
}

/// Up to 32 samples.
pub struct Batch<'a> {
    words: &'a [u32],
    omega: usize,
    walkers: usize,
}

impl Batch<'_> {
    /// Bit i of a lane of `bits[r]` says whether that sample's number 16 r + i is below `threshold`.
    #[inline(always)]
    pub fn bits_below<S: Simd>(&self, simd: S, walker: usize, threshold: u32, bits: &mut [Lanes]) {
        for (lane, sample) in self.words.chunks(self.omega * self.walkers).enumerate() {
            let (runs, rest) = sample[walker * self.omega..][..self.omega].as_chunks::<RUN>();
            for (bits, run) in bits.iter_mut().zip(runs) {
                bits[lane] =
                    u32x16::load_array_ref(simd, run).simd_lt(threshold).to_bitmask() as i16;
            }
            if let Some(last) = bits.get_mut(runs.len()) {
                last[lane] = rest
                    .iter()
                    .rev()
                    .fold(0, |bits, &word| bits << 1 | i16::from(word < threshold));
            }
        }
    }
}

/// Takes the lowest bit from each lane.
#[inline(always)]
pub fn next_bit<S: Simd>(bits: &mut i16x32<S>) -> i16x32<S> {
    let bit = *bits & 1;
    *bits >>= 1;
    bit
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Sums {
    /// For each time.
    values: Vec<u64>,
    squares: Vec<u128>,
    /// For each span.
    products: Vec<u128>,
}

impl Tally for Sums {
    fn merge(&mut self, other: &Self) {
        add_counts(&mut self.values, &other.values);
        add_counts(&mut self.squares, &other.squares);
        add_counts(&mut self.products, &other.products);
    }
}

impl Sums {
    /// Adds `N` paths, none of whose values is negative.
    #[inline(always)]
    fn add<const N: usize>(&mut self, paths: &[[i16; N]], spans: &[(usize, usize)]) {
        #[inline(always)]
        fn dot<const N: usize>(a: &[i16; N], b: &[i16; N]) -> u128 {
            a.iter()
                .zip(b)
                .map(|(&a, &b)| u64::from(u32::from(a as u16) * u32::from(b as u16)))
                .sum::<u64>()
                .into()
        }
        for ((sum, squares), values) in self.values.iter_mut().zip(&mut self.squares).zip(paths) {
            *sum += u64::from(values.iter().map(|&value| u32::from(value as u16)).sum::<u32>());
            *squares += dot(values, values);
        }
        for (product, &(early, late)) in self.products.iter_mut().zip(spans) {
            *product += dot(&paths[early - 1], &paths[late - 1]);
        }
    }
}

pub struct Paths<W> {
    walkers: W,
    omega: usize,
    spans: Vec<(usize, usize)>,
    kernels: Kernels,
}

impl<W: Walkers> Paths<W> {
    pub fn new(walkers: W, omega: usize, kernels: Kernels) -> Self {
        Self { walkers, omega, spans: spans(omega), kernels }
    }

    fn count_plain(&self, words: &[u32], sums: &mut Sums) {
        let mut path = vec![[0]; self.omega];
        for sample in words.chunks(self.sample_length()) {
            self.walkers.follow_plain(
                &sample.chunks(self.omega).collect::<Vec<_>>(),
                path.as_flattened_mut(),
            );
            sums.add(&path, &self.spans);
        }
    }

    #[inline(always)]
    fn count_tuned<S: Simd>(&self, simd: S, words: &[u32], sums: &mut Sums) {
        let mut paths = vec![[[0; LANES]; RUN]; self.omega.div_ceil(RUN)];
        for words in words.chunks(LANES * self.sample_length()) {
            self.walkers.follow(
                simd,
                &Batch { words, omega: self.omega, walkers: self.walkers.walkers() },
                &mut paths,
            );
            let (paths, samples) = (paths.as_flattened_mut(), words.len() / self.sample_length());
            if samples < LANES {
                paths.iter_mut().for_each(|lanes| lanes[samples..].fill(0));
            }
            sums.add(paths, &self.spans);
        }
    }
}

impl<W: Walkers> Sampled for Paths<W> {
    type Tally = Sums;
    const LEAST_SAMPLES: u64 = 256;

    fn sample_length(&self) -> usize {
        self.omega * self.walkers.walkers()
    }

    /// Fewer than a vector holds when so many would take too much memory.
    fn batch(&self) -> usize {
        ((1 << 21) / self.sample_length()).clamp(1, LANES)
    }

    fn empty_tally(&self) -> Sums {
        Sums {
            values: vec![0; self.omega],
            squares: vec![0; self.omega],
            products: vec![0; self.spans.len()],
        }
    }

    fn count(&self, words: &[u32], sums: &mut Sums) {
        match self.kernels {
            Kernels::Plain => self.count_plain(words, sums),
            Kernels::Tuned(level) => dispatch!(level, simd => self.count_tuned(simd, words, sums)),
        }
    }

    fn judge(&self, sums: &Sums, samples: u64) -> Finding {
        let moments = sums.values.iter().zip(&sums.squares);
        let means: Vec<Mean> = moments
            .map(|(&sum, &squares)| Mean::from_sums(samples, sum as f64, squares as f64))
            .collect();
        let products: Vec<f64> =
            sums.products.iter().map(|&sum| sum as f64 / samples as f64).collect();
        let expected = self.walkers.exact(self.omega, samples * self.sample_length() as u64);
        let curve = Measured {
            name: W::NAME,
            means: &means,
            expected: &expected,
            products: &products,
            reference_samples: f64::INFINITY,
            sign: 1.0,
        };
        let judged = |t: usize| {
            curve
                .point(t)
                .judged(expected[t - 1], means[t - 1].compare(expected[t - 1], 0.0, 1.0))
                .at(t)
        };
        curve.describe(
            Finding::of(samples)
                .with(W::NAME, Measure::worst_of(checkpoints(self.omega).into_iter().map(judged))),
        )
    }
}
