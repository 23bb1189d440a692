//! The rescaled ranges of long windows, from one survey of the partial sums that serves every lag.
//!
//! The survey notes, for each block of sixteen numbers, the sums before it and how high and low the
//! partial sum goes within it. A window's trend is nearly flat over one block, so those notes tell
//! which few blocks can hold its extremes, and only they are gone through.

use fearless_simd::prelude::*;
use fearless_simd::{f64x8, i32x16, i64x8, u32x16};

use super::sums::Sums;
use super::window::{columns, ratio, spread, squares, values};

const BLOCK: usize = 16;

/// The blocks are surveyed sixteen at a time.
const TILE: usize = 16 * BLOCK;

/// A shorter window is quicker gone through whole.
const WORTH_CHOOSING: usize = 200;

pub(crate) struct Ridge {
    /// Padded with zeros to whole tiles, and by one word at least.
    words: Vec<u32>,
    length: usize,
    /// For each block and one more, the sum of the values before it and that of their squares.
    before: Vec<[i64; 2]>,
    /// For each block, the extremes of the partial sum. Doubles hold these exactly.
    peaks: Vec<f64>,
    troughs: Vec<f64>,
}

/// The extremes of Y in one window, over the blocks that it has been shown.
struct Extremes<S: Simd> {
    simd: S,
    length: i64,
    sum: i64,
    /// T, 2 T, ... 16 T.
    drifts: [i64x8<S>; 2],
    highest: i64x8<S>,
    lowest: i64x8<S>,
}

impl<S: Simd> Extremes<S> {
    #[inline(always)]
    fn new(simd: S, length: usize, sum: i64) -> Self {
        let early = i64x8::from_fn(simd, |lane| lane as i64 + 1) * sum;
        let zero = i64x8::splat(simd, 0);
        let drifts = [early, early + 8 * sum];
        Self { simd, length: length as i64, sum, drifts, highest: zero, lowest: zero }
    }

    /// The first sixteen of `words` come after `time` numbers of the window, whose sum is `so_far`.
    #[inline(always)]
    fn include(&mut self, words: &[u32], time: usize, so_far: i64) {
        let mut partial = values(u32x16::from_slice(self.simd, &words[..BLOCK]));
        partial += partial.shift_elements_right::<1>(0);
        partial += partial.shift_elements_right::<2>(0);
        partial += partial.shift_elements_right::<4>(0);
        partial += partial.shift_elements_right::<8>(0);
        let (early, late) = partial.widening_mul(i32x16::splat(self.simd, self.length as i32));
        let (early, late) = (early - self.drifts[0], late - self.drifts[1]);
        let before = self.length * so_far - time as i64 * self.sum;
        self.highest = self.highest.max(early.max(late) + before);
        self.lowest = self.lowest.min(early.min(late) + before);
    }
}

impl Ridge {
    pub(crate) fn new() -> Self {
        let (peaks, troughs) = (Vec::new(), Vec::new());
        Self { words: Vec::new(), length: 0, before: vec![[0; 2]], peaks, troughs }
    }

    pub(crate) fn len(&self) -> usize {
        self.length
    }

    pub(crate) fn latest(&self, count: usize) -> &[u32] {
        &self.words[self.length - count..self.length]
    }

    /// Forgets earlier words, once they are so many that moving the rest costs little beside them.
    pub(crate) fn keep_at_least(&mut self, count: usize) {
        let spare = (self.length - count) / TILE * TILE;
        if spare > 0 && spare >= count.min(1 << 20) {
            let (blocks, [sum, squares]) = (spare / BLOCK, self.before[spare / BLOCK]);
            self.length -= spare;
            self.words.drain(..spare);
            self.before.drain(..blocks);
            self.before.iter_mut().for_each(|all| *all = [all[0] - sum, all[1] - squares]);
            for extremes in [&mut self.peaks, &mut self.troughs] {
                extremes.drain(..blocks);
                extremes.iter_mut().for_each(|extreme| *extreme -= sum as f64);
            }
        }
    }

    #[inline(always)]
    pub(crate) fn extend<S: Simd>(&mut self, simd: S, words: &[u32]) {
        // The last tile was surveyed with its padding, so it is done again.
        let whole = self.length / TILE * TILE;
        self.words.truncate(self.length);
        self.words.extend_from_slice(words);
        self.length = self.words.len();
        self.words.resize((self.length + 1).next_multiple_of(TILE), 0);
        self.before.truncate(whole / BLOCK + 1);
        self.peaks.truncate(whole / BLOCK);
        self.troughs.truncate(whole / BLOCK);
        let mut all = self.before[whole / BLOCK];
        for tile in self.words[whole..].as_chunks::<TILE>().0 {
            let columns = columns(simd, tile, BLOCK);
            let [mut sums, mut highs, mut lows] = [columns[0]; 3];
            for &column in &columns[1..] {
                sums += column;
                (highs, lows) = (highs.max(sums), lows.min(sums));
            }
            let [early, late] = squares(simd, &columns);
            let squares =
                [early.to_int::<i64x8<S>>().to_array(), late.to_int::<i64x8<S>>().to_array()];
            let (sums, highs, lows) = (sums.to_array(), highs.to_array(), lows.to_array());
            let (mut starts, mut ends) = ([0; 16], [[0; 2]; 16]);
            for block in 0..16 {
                starts[block] = all[0];
                all = [all[0] + i64::from(sums[block]), all[1] + squares.as_flattened()[block]];
                ends[block] = all;
            }
            let [mut peaks, mut troughs] = [[0.0; 16]; 2];
            for block in 0..16 {
                peaks[block] = starts[block] as f64 + f64::from(highs[block]);
                troughs[block] = starts[block] as f64 + f64::from(lows[block]);
            }
            self.before.extend_from_slice(&ends);
            self.peaks.extend_from_slice(&peaks);
            self.troughs.extend_from_slice(&troughs);
        }
    }

    /// The sum of the values before word `at`, and that of their squares.
    #[inline(always)]
    fn sums_before<S: Simd>(&self, simd: S, at: usize) -> [i64; 2] {
        let block = values(u32x16::from_slice(simd, &self.words[at / BLOCK * BLOCK..][..BLOCK]));
        let is_before = i32x16::from_fn(simd, |lane| lane as i32).simd_lt((at % BLOCK) as i32);
        let block = is_before.select(block, i32x16::splat(simd, 0));
        let ([sum, squares], (early, late)) = (self.before[at / BLOCK], block.widening_mul(block));
        [sum + i64::from(block.reduce_sum()), squares + (early + late).reduce_sum()]
    }

    /// Adds the whole windows that there are from word `start` on.
    #[inline(always)]
    pub(crate) fn add_windows<S: Simd>(
        &self,
        simd: S,
        mut start: usize,
        length: usize,
        sums: &mut Sums,
    ) {
        let mut at_start = self.sums_before(simd, start);
        while start + length <= self.length {
            let at_end = self.sums_before(simd, start + length);
            let [sum, squares] = [at_end[0] - at_start[0], at_end[1] - at_start[1]];
            let range = self.range(simd, start, length, at_start[0], sum);
            sums.add(ratio(range, spread(length, sum, squares)));
            (start, at_start) = (start + length, at_end);
        }
    }

    /// `origin` is the sum before the window, and `sum` the window's own.
    #[inline(always)]
    fn range<S: Simd>(&self, simd: S, start: usize, length: usize, origin: i64, sum: i64) -> i64 {
        let (mut extremes, end) = (Extremes::new(simd, length, sum), start + length);
        let tail = &self.words[end - BLOCK..];
        let in_tail = values(u32x16::from_slice(simd, &tail[..BLOCK])).reduce_sum();
        extremes.include(&self.words[start..], 0, 0);
        extremes.include(tail, length - BLOCK, sum - i64::from(in_tail));
        let (first, after) = (start.div_ceil(BLOCK), end / BLOCK);
        let (peaks, troughs) = (&self.peaks[first..after], &self.troughs[first..after]);
        if length < WORTH_CHOOSING {
            for block in first..after {
                let (at, so_far) = (BLOCK * block, self.before[block][0] - origin);
                extremes.include(&self.words[at..], at - start, so_far);
            }
            return extremes.highest.reduce_max() - extremes.lowest.reduce_min();
        }
        // Eight blocks at a time, the last eight overlapping those before.
        let slope = (BLOCK as i64 * sum) as f64 / length as f64;
        let (trend, last) = (f64x8::from_fn(simd, |lane| lane as f64) * slope, peaks.len() - 8);
        let (mut top, mut bottom) = (f64x8::splat(simd, f64::MIN), f64x8::splat(simd, f64::MAX));
        for eight in 0..peaks.len().div_ceil(8) {
            let at = (8 * eight).min(last);
            let trend = trend + at as f64 * slope;
            top = top.max(f64x8::from_slice(simd, &peaks[at..][..8]) - trend);
            bottom = bottom.min(f64x8::from_slice(simd, &troughs[at..][..8]) - trend);
        }
        // The trend moves by less than `slope` within a block, and the 1 covers rounding.
        let slack = slope.abs() + 1.0;
        let (top, bottom) = (top.reduce_max() - slack, bottom.reduce_min() + slack);
        for from in (0..peaks.len()).step_by(64) {
            let (from, mut chosen) = (from.min(last), 0);
            for eight in 0..(peaks.len() - from).div_ceil(8).min(8) {
                let at = (from + 8 * eight).min(last);
                let trend = trend + at as f64 * slope;
                let is_high = (f64x8::from_slice(simd, &peaks[at..][..8]) - trend).simd_ge(top);
                let is_low = (f64x8::from_slice(simd, &troughs[at..][..8]) - trend).simd_le(bottom);
                chosen |= (is_high | is_low).to_bitmask() << (at - from);
            }
            while chosen != 0 {
                let block = first + from + chosen.trailing_zeros() as usize;
                let (at, so_far) = (BLOCK * block, self.before[block][0] - origin);
                extremes.include(&self.words[at..], at - start, so_far);
                chosen &= chosen - 1;
            }
        }
        extremes.highest.reduce_max() - extremes.lowest.reduce_min()
    }
}
