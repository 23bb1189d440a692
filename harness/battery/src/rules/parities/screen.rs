//! There are 1e8 xors of four bits, so each is first screened on a few of the windows.

use std::ops::RangeInclusive;

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, u32x16};
use rngprobe_base::os::simd::Kernels;

use super::matrix::Matrix;

/// An xor goes on from the screen if it is so many standard errors off.
pub(super) const SCREEN_LIMIT: f64 = 3.0;

/// The most that go on from one screen. A perfect source has far fewer, and a bad one needs no more.
const MOST_KEPT: usize = 512;

/// The screen takes the last two places of an xor from blocks of so many.
const THIRDS: usize = 4;
const FOURTHS: usize = 16;

/// The first windows, in rows of 32.
pub(super) struct Screen {
    /// For each block of places, a word of each of them in each row.
    fourths: Vec<Vec<[u32; FOURTHS]>>,
    thirds: Vec<Vec<[u32; THIRDS]>>,
    rows: usize,
    places: usize,
    kernels: Kernels,
}

/// Returns a bit for each of the `thirds` with each of the `fourths`, set if the count of ones in their
/// xor is not `usual`.
fn unusual_plain(
    thirds: &[[u32; THIRDS]],
    fourths: &[[u32; FOURTHS]],
    usual: &RangeInclusive<u32>,
) -> u64 {
    let mut ones = [[0; FOURTHS]; THIRDS];
    for (thirds, fourths) in thirds.iter().zip(fourths) {
        for (third, ones) in thirds.iter().zip(&mut ones) {
            for (fourth, ones) in fourths.iter().zip(ones) {
                *ones += (third ^ fourth).count_ones();
            }
        }
    }
    let bits = ones.as_flattened().iter().enumerate();
    bits.fold(0, |all, (index, ones)| all | u64::from(!usual.contains(ones)) << index)
}

/// The same, for an even number of rows.
#[inline(always)]
fn unusual<S: Simd>(
    simd: S,
    thirds: &[[u32; THIRDS]],
    fourths: &[[u32; FOURTHS]],
    usual: &RangeInclusive<u32>,
) -> u64 {
    let mut ones = [u32x16::splat(simd, 0); THIRDS];
    for (thirds, fourths) in thirds.as_chunks::<2>().0.iter().zip(fourths.as_chunks::<2>().0) {
        let upper = u32x16::load_array_ref(simd, &fourths[0]);
        let lower = u32x16::load_array_ref(simd, &fourths[1]);
        for index in 0..THIRDS {
            ones[index] +=
                (upper ^ thirds[0][index]).count_ones() + (lower ^ thirds[1][index]).count_ones();
        }
    }
    let mut unusual = 0;
    for (index, &ones) in ones.iter().enumerate() {
        let lanes = (ones - *usual.start()).simd_gt(usual.end() - usual.start());
        unusual |= lanes.to_bitmask() << (FOURTHS * index);
    }
    unusual
}

/// Lays out so many `rows` of the `places`, in blocks of `N`.
fn in_blocks<const N: usize>(matrix: &Matrix, places: &[usize], rows: usize) -> Vec<Vec<[u32; N]>> {
    let mut blocks = vec![vec![[0; N]; rows]; places.len().div_ceil(N)];
    for (index, &place) in places.iter().enumerate() {
        let column = &matrix.columns()[place];
        for (row, words) in blocks[index / N].iter_mut().enumerate() {
            words[index % N] = (column[row / 2] >> (32 * (row % 2))) as u32;
        }
    }
    blocks
}

impl Screen {
    pub(super) fn new(matrix: &Matrix, places: &[usize], windows: usize, kernels: Kernels) -> Self {
        let rows = windows / 32;
        let (thirds, fourths) = (in_blocks(matrix, places, rows), in_blocks(matrix, places, rows));
        Self { fourths, thirds, rows, places: places.len(), kernels }
    }

    pub(super) fn windows(&self) -> usize {
        32 * self.rows
    }

    /// The pairs of later places that make a suspicious xor with the places `first`.
    pub(super) fn pairs_after(&self, first: &[usize]) -> Vec<[usize; 2]> {
        match self.kernels {
            Kernels::Plain => self.pairs_by(first, unusual_plain),
            Kernels::Tuned(level) => dispatch!(level, simd => self.pairs_by(
                first,
                #[inline(always)]
                |thirds, fourths, usual| unusual(simd, thirds, fourths, usual),
            )),
        }
    }

    #[inline(always)]
    fn pairs_by(
        &self,
        first: &[usize],
        unusual: impl Fn(&[[u32; THIRDS]], &[[u32; FOURTHS]], &RangeInclusive<u32>) -> u64,
    ) -> Vec<[usize; 2]> {
        let mut xors = vec![[0; THIRDS]; self.rows];
        for place in first {
            for (xor, words) in xors.iter_mut().zip(&self.thirds[place / THIRDS]) {
                *xor = [xor[0] ^ words[place % THIRDS]; THIRDS];
            }
        }
        let (after, half) = (first[first.len() - 1], self.windows() as u32 / 2);
        let limit = (SCREEN_LIMIT * f64::from(half / 2).sqrt()) as u32;
        let (mut thirds, mut kept) = (vec![[0; THIRDS]; self.rows], Vec::new());
        for third in ((after + 1) / THIRDS * THIRDS..self.places).step_by(THIRDS) {
            let terms = self.thirds[third / THIRDS].as_flattened().iter().zip(xors.as_flattened());
            for (word, (own, xor)) in thirds.as_flattened_mut().iter_mut().zip(terms) {
                *word = own ^ xor;
            }
            for (block, fourths) in self.fourths.iter().enumerate().skip((third + 1) / FOURTHS) {
                let mut off = unusual(&thirds, fourths, &(half - limit..=half + limit));
                while off != 0 && kept.len() < MOST_KEPT {
                    let index = off.trailing_zeros() as usize;
                    let (third, fourth) =
                        (third + index / FOURTHS, FOURTHS * block + index % FOURTHS);
                    if after < third && third < fourth && fourth < self.places {
                        kept.push([third, fourth]);
                    }
                    off &= off - 1;
                }
            }
        }
        kept
    }
}
