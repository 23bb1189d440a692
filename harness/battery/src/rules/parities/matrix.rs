//! Many windows of the stream, laid out as one vector of bits for each place in the window. The xor
//! of some places over all the windows is then a few vector operations.

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, u64x8};
use rngprobe_base::os::simd;
use serde::{Deserialize, Serialize};

/// The most places in a window.
pub(crate) const BITS: usize = 256;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Matrix {
    windows: usize,
    /// For each place, a word for every 64 windows.
    columns: Vec<Vec<u64>>,
}

/// The windows that go into the matrix together are so many groups of 64, one for each lane of a vector.
const GROUPS: usize = 8;

/// In each lane, bit j of word i becomes bit i of word j.
#[inline(always)]
fn transpose<S: Simd>(simd: S, words: &mut [[u64; GROUPS]; 64]) {
    let mut mask = u64::MAX;
    for half in [32, 16, 8, 4, 2, 1] {
        mask ^= mask << half;
        for block in words.chunks_exact_mut(2 * half) {
            let (uppers, lowers) = block.split_at_mut(half);
            for (upper, lower) in uppers.iter_mut().zip(lowers) {
                let (a, b) =
                    (u64x8::load_array_ref(simd, upper), u64x8::load_array_ref(simd, lower));
                let exchanged = ((a >> half as u32) ^ b) & mask;
                (a ^ (exchanged << half as u32)).store_array(upper);
                (b ^ exchanged).store_array(lower);
            }
        }
    }
}

impl Matrix {
    pub(crate) fn new(places: usize, windows: usize) -> Self {
        Self { windows, columns: vec![Vec::new(); places] }
    }

    pub(crate) fn windows(&self) -> usize {
        self.windows
    }

    pub(crate) fn columns(&self) -> &[Vec<u64>] {
        &self.columns
    }

    /// How many windows it holds so far.
    pub(crate) fn filled(&self) -> usize {
        64 * self.columns[0].len()
    }

    pub(crate) fn is_full(&self) -> bool {
        self.filled() >= self.windows
    }

    pub(crate) fn clear(&mut self) {
        self.columns.iter_mut().for_each(Vec::clear);
    }

    /// How many windows it takes next. A checkpoint may hold any multiple of 64.
    pub(crate) fn next_windows(&self) -> usize {
        64 * GROUPS - self.filled() % (64 * GROUPS)
    }

    /// `values` are [`next_windows`](Self::next_windows) windows of numbers that have `width` bits.
    pub(crate) fn add(&mut self, values: &[u64], width: usize) {
        let (numbers, groups) = (self.columns.len() / width, self.next_windows() / 64);
        // As many numbers as fit in a word are transposed together.
        let together = 64 / width;
        for (index, columns) in self.columns.chunks_mut(together * width).enumerate() {
            let mut words = [[0; GROUPS]; 64];
            for offset in 0..columns.len() / width {
                let own = values[index * together + offset..].chunks(numbers);
                for (window, values) in own.enumerate() {
                    words[window % 64][window / 64 % GROUPS] |= values[0] << (offset * width);
                }
            }
            dispatch!(simd::level(), simd => transpose(simd, &mut words));
            for (column, words) in columns.iter_mut().zip(&words) {
                column.extend_from_slice(&words[..groups]);
            }
        }
    }

    /// In how many windows the xor of `places` is 1, once all are moved on by `shift` places. Some
    /// then lie in the next window, so the last 64 windows are left out.
    pub(crate) fn ones_moved(&self, places: &[usize], shift: usize) -> u64 {
        let mut xors = vec![0; self.windows / 64 - 1];
        for place in places {
            let column = &self.columns[(place + shift) % self.columns.len()];
            let is_in_next = place + shift >= self.columns.len();
            for (xor, pair) in xors.iter_mut().zip(column.windows(2)) {
                *xor ^= if is_in_next { pair[0] >> 1 | pair[1] << 63 } else { pair[0] };
            }
        }
        xors.iter().map(|xor| u64::from(xor.count_ones())).sum()
    }

    /// In how many of the first `windows` the xor of one to four `places` is 1.
    pub(crate) fn ones(&self, places: &[usize], windows: usize) -> u64 {
        let column =
            |index: usize| &self.columns[places[index.min(places.len() - 1)]][..windows / 64];
        let mask = |index: usize| if index < places.len() { u64::MAX } else { 0 };
        // A place that is missing reads the last again, and is masked out.
        let (a, b, c, d) = (column(0), column(1), column(2), column(3));
        let masks = [mask(1), mask(2), mask(3)];
        let whole = a.len() / 8 * 8;
        let mut ones = dispatch!(simd::level(), simd => {
            let mut ones = u64x8::splat(simd, 0);
            let first = a.as_chunks().0.iter().zip(b.as_chunks().0);
            let second = c.as_chunks().0.iter().zip(d.as_chunks().0);
            for ((w, x), (y, z)) in first.zip(second) {
                let mut xor = u64x8::load_array_ref(simd, w);
                xor ^= u64x8::load_array_ref(simd, x) & masks[0];
                xor ^= u64x8::load_array_ref(simd, y) & masks[1];
                xor ^= u64x8::load_array_ref(simd, z) & masks[2];
                ones += xor.count_ones();
            }
            ones.reduce_sum()
        });
        for at in whole..a.len() {
            let xor = a[at] ^ b[at] & masks[0] ^ c[at] & masks[1] ^ d[at] & masks[2];
            ones += u64::from(xor.count_ones());
        }
        ones
    }
}
