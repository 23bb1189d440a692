//! A periodic Ising lattice held as one word of bits for each row along x, and its sweep.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, u32x16};
use rngprobe_base::os::simd;
use rngprobe_base::values::resolution::WORDS;

#[derive(Clone)]
pub(crate) struct SpinRows {
    pub dim: usize,
    pub size: usize,
    pub rows: Vec<u64>,
    /// For each row, the rows after and before it along each other axis.
    beside: Vec<[[u32; 2]; 3]>,
    /// The highest word that flips a spin with 0, 1, ... neighbours alike. These never rise.
    highest: [u32; 9],
}

impl SpinRows {
    /// All spins alike.
    pub(crate) fn new(dim: usize, size: usize) -> Self {
        let count = size.pow(dim as u32 - 1);
        let beside = |row: usize| {
            [1, size, size * size].map(|step| {
                let place = row / step % size;
                [place + 1, place + size - 1]
                    .map(|moved| (row - place * step + moved % size * step) as u32)
            })
        };
        Self {
            dim,
            size,
            rows: vec![0; count],
            beside: (0..count).map(beside).collect(),
            highest: [0; 9],
        }
    }

    pub(crate) fn sites(&self) -> usize {
        self.rows.len() * self.size
    }

    pub(crate) fn set_flip_chances(&mut self, chances: &[f64]) {
        for (highest, chance) in self.highest.iter_mut().zip(chances) {
            *highest = ((chance * WORDS).ceil() - 1.0) as u32;
        }
    }

    /// The spins to the right of those in `row`.
    fn shifted(&self, row: u64) -> u64 {
        row >> 1 | (row & 1) << (self.size - 1)
    }

    pub(crate) fn bond_sum(&self) -> i64 {
        let mut unlike = 0;
        simd::vectorized(
            #[inline(always)]
            || {
                for (&row, beside) in self.rows.iter().zip(&self.beside) {
                    unlike += i64::from((row ^ self.shifted(row)).count_ones());
                    for &[after, _] in &beside[..self.dim - 1] {
                        unlike += i64::from((row ^ self.rows[after as usize]).count_ones());
                    }
                }
            },
        );
        (self.dim * self.sites()) as i64 - 2 * unlike
    }

    /// Flips the spin at `x` in the row `index`, if `word` is small enough.
    pub(crate) fn update(&mut self, index: usize, x: usize, word: u32) {
        let alike = |row: usize, at: usize| {
            usize::from(self.rows[row] >> at & 1 == self.rows[index] >> x & 1)
        };
        let along =
            alike(index, (x + 1) % self.size) + alike(index, (x + self.size - 1) % self.size);
        let beside = self.beside[index][..self.dim - 1].as_flattened();
        let across: usize = beside.iter().map(|&row| alike(row as usize, x)).sum();
        self.rows[index] ^= u64::from(word <= self.highest[along + across]) << x;
    }

    pub(crate) fn sweep_plain(&mut self, words: &[u32]) {
        for (index, words) in words.chunks(self.size).enumerate() {
            for (x, &word) in words.iter().enumerate() {
                self.update(index, x, word);
            }
        }
    }

    pub(crate) fn sweep(&mut self, level: Level, words: &[u32]) {
        dispatch!(level, simd => match self.dim {
            2 => self.sweep_rows::<_, 1, 5>(simd, words),
            3 => self.sweep_rows::<_, 2, 7>(simd, words),
            _ => self.sweep_rows::<_, 3, 9>(simd, words),
        });
    }

    /// For each case, a bit for each of the first sixteen words.
    #[inline(always)]
    fn flips_of<S: Simd, const CASES: usize>(&self, simd: S, words: &[u32]) -> [u64; CASES] {
        let numbers = match words.first_chunk() {
            Some(numbers) => u32x16::load_array_ref(simd, numbers),
            None => u32x16::from_fn(simd, |lane| words.get(lane).copied().unwrap_or(0)),
        };
        let mut flips = [0; CASES];
        for (flips, &highest) in flips.iter_mut().zip(&self.highest) {
            *flips = numbers.simd_le(highest).to_bitmask();
        }
        flips
    }

    /// A whole row at a time. Only the neighbour on the left is unknown, and where it decides, the
    /// spin ends up equal to it. That is how a carry runs through an addition, so one does the row.
    #[inline(always)]
    fn sweep_rows<S: Simd, const AXES: usize, const CASES: usize>(
        &mut self,
        simd: S,
        words: &[u32],
    ) {
        let (size, last) = (self.size, self.size - 1);
        for index in 0..self.rows.len() {
            // Bit x of flips[a] says whether site x would flip with a neighbours alike.
            let mut flips = self.flips_of::<S, CASES>(simd, &words[index * size..]);
            for start in (1..size.div_ceil(16)).map(|vector| 16 * vector) {
                let more = self.flips_of::<S, CASES>(simd, &words[index * size + start..]);
                for case in 0..CASES {
                    flips[case] |= more[case] << start;
                }
            }
            // Each neighbour that is alike moves a site on to the next case.
            let row = self.rows[index];
            // The row just swept comes late, so that the rest need not wait for it.
            for (known, &other) in
                self.beside[index].as_flattened()[..2 * AXES].iter().rev().enumerate()
            {
                let unlike = row ^ self.rows[other as usize];
                for case in 0..CASES - 1 - known {
                    flips[case] = flips[case + 1] | flips[case] & unlike;
                }
            }
            // The first site's left neighbour is the last one, whose right neighbour is the new first.
            let flips_with =
                |unlike: u64| [flips[1] | flips[0] & unlike, flips[2] | flips[1] & unlike];
            let [if_unlike, if_alike] = flips_with(row ^ row >> 1);
            let first = (row ^ (if_alike | if_unlike & (row ^ row >> last))) & 1;
            let [if_unlike, if_alike] = flips_with(row ^ (row >> 1 | first << last));
            let follows = if_unlike & !if_alike & !1;
            let ones = (row ^ if_alike) & !follows & !1 | first;
            let filled = follows.wrapping_add(ones << 1 & follows);
            self.rows[index] = (ones | follows & !filled) & u64::MAX >> (63 - last);
        }
    }
}
