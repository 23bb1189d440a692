//! Many windows of the stream, laid out as one vector of bits for each place in the window. The xor
//! of some places over all the windows is then a few vector operations.

use rngprobe_base::os::simd::vectorized;
use serde::{Deserialize, Serialize};

/// The most places in a window.
pub(crate) const BITS: usize = 256;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Matrix {
    windows: usize,
    /// For each place, a word for every 64 windows.
    columns: Vec<Vec<u64>>,
}

/// Bit j of word i becomes bit i of word j.
#[inline(always)]
fn transpose(words: &mut [u64; 64]) {
    let mut mask = u64::MAX;
    for half in [32, 16, 8, 4, 2, 1] {
        mask ^= mask << half;
        for block in words.chunks_exact_mut(2 * half) {
            let (upper, lower) = block.split_at_mut(half);
            for (upper, lower) in upper.iter_mut().zip(lower) {
                let exchanged = (*upper >> half ^ *lower) & mask;
                (*upper, *lower) = (*upper ^ exchanged << half, *lower ^ exchanged);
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

    /// `values` are 64 windows of numbers that have `width` bits.
    pub(crate) fn add(&mut self, values: &[u64], width: usize) {
        let numbers = values.len() / 64;
        vectorized(
            #[inline(always)]
            || {
                for (number, columns) in self.columns.chunks_mut(width).enumerate() {
                    let mut words = std::array::from_fn(|window| values[window * numbers + number]);
                    transpose(&mut words);
                    columns.iter_mut().zip(words).for_each(|(column, word)| column.push(word));
                }
            },
        );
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
        // A place that is missing reads the first again, and is masked out.
        let [a, b, c, d] = [0, 1, 2, 3].map(|index| {
            let mask = if index < places.len() { u64::MAX } else { 0 };
            (&self.columns[*places.get(index).unwrap_or(&places[0])][..windows / 64], mask)
        });
        vectorized(
            #[inline(always)]
            || {
                let words = a.0.iter().zip(b.0).zip(c.0.iter().zip(d.0));
                let xors = words.map(|((w, x), (y, z))| w ^ x & b.1 ^ y & c.1 ^ z & d.1);
                xors.fold(0_u64, |ones, xor| ones.wrapping_add(xor.count_ones().into()))
            },
        )
    }
}
