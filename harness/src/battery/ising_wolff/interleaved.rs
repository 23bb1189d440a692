//! The tuned cluster growth. Whether a neighbour joins is a coin toss that no branch predictor can
//! foresee, so a step here has no branch. Each step then waits for the one before, so several
//! lattices take steps in turn.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, u8x16, u8x64, u64x2};

use super::lattice::{Lattice, MAX_SITES, MAX_STRETCH, Neighbours, STEP};
use crate::simd::bits_below;

pub const GROUP: usize = 4;

/// What follows from the size of the lattice alone.
pub struct Shape {
    size: usize,
    pub neighbours: Box<Neighbours>,
    /// 1 for the sites within a row, and for those that end one. Padded to whole vectors.
    within_row: Vec<[u8; 64]>,
    row_end: Vec<[u8; 64]>,
}

impl Shape {
    pub fn new(size: usize) -> Self {
        let sites = size * size;
        let mut neighbours: Box<Neighbours> = bytemuck::zeroed_box();
        let [mut within_row, mut row_end] = [(); 2].map(|()| vec![[0; 64]; sites.div_ceil(64)]);
        for site in 0..sites.min(MAX_SITES) {
            let (x, y) = (site % size, site / size);
            let around = [(x + 1, y), (x + size - 1, y), (x, y + 1), (x, y + size - 1)];
            neighbours[site] = around.map(|(x, y)| (y % size * size + x % size) as u16);
            let mask = if x + 1 < size { &mut within_row } else { &mut row_end };
            mask.as_flattened_mut()[site] = 1;
        }
        Self { size, neighbours, within_row, row_end }
    }

    #[inline(always)]
    fn unlike_bonds<S: Simd>(&self, simd: S, spins: &mut [u8]) -> u32 {
        let (size, sites) = (self.size, self.size * self.size);
        // With the first row repeated after the last, every site has the next row `size` further on.
        spins.copy_within(..size, sites);
        let mut unlike = 0;
        for (index, (within, end)) in self.within_row.iter().zip(&self.row_end).enumerate() {
            let (within, end) =
                (u8x64::load_array_ref(simd, within), u8x64::load_array_ref(simd, end));
            let ahead = |by: usize| u8x64::from_slice(simd, &spins[64 * index + by..][..64]);
            let (here, right, above) = (ahead(0), ahead(1), ahead(size));
            // Seen from a row's end, `right` starts the next row, whose own end is `above`.
            let sideways = (here ^ right) & within | (above ^ right) & end;
            unlike += u32::from((sideways + ((here ^ above) & (within | end))).reduce_sum());
        }
        unlike
    }
}

/// What one step does, given which neighbours are alike and which of the next numbers are low.
#[derive(Clone, Copy)]
#[repr(C, align(32))]
struct Move {
    /// The shuffle of bytes that packs the joining neighbours together.
    gather: [u8; 16],
    /// 1 for each neighbour that joins.
    joins: [u8; 4],
    /// How the stack's depth changes, modulo 2^16.
    rise: u16,
    numbers: u16,
}

static MOVES: [Move; 256] = {
    let mut moves = [Move { gather: [0; 16], joins: [0; 4], rise: u16::MAX, numbers: 0 }; 256];
    let mut index = 0;
    while index < 256 {
        let (alike, low, step) = (index >> 4, index & 15, &mut moves[index]);
        let mut side = 0;
        while side < 4 {
            if alike >> side & 1 == 1 {
                if low >> step.numbers & 1 == 1 {
                    step.rise = step.rise.wrapping_add(1);
                    step.gather[2 * step.rise as usize] = 2 * side as u8;
                    step.gather[2 * step.rise as usize + 1] = 2 * side as u8 + 1;
                    step.joins[side] = 1;
                }
                step.numbers += 1;
            }
            side += 1;
        }
        index += 1;
    }
    moves
};

/// One bit for each number of a stretch: would it activate a bond?
type LowBits = [u8; MAX_STRETCH / 8 + 8];

#[inline(always)]
fn step<S: Simd>(
    simd: S,
    lattice: &mut Lattice,
    next: &mut u16,
    low: &LowBits,
    words: &[u32],
    shape: &Shape,
) {
    if lattice.depth == 0 {
        next_cluster(simd, lattice, words[usize::from(*next)], shape);
        *next += 1;
    }
    let top = usize::from(lattice.depth.wrapping_sub(1));
    let around = &shape.neighbours[usize::from(lattice.stack[top])];
    let packed: u64 = bytemuck::must_cast(*around);
    let sites = around.map(usize::from);
    let spins = sites.map(|site| lattice.spins[site]);
    let pattern = spins[0] + 2 * spins[1] + 4 * (spins[2] + 2 * spins[3]);
    let alike = pattern ^ lattice.old_spin.wrapping_sub(1);
    let byte = usize::from(*next / 8);
    let lows = (u16::from_le_bytes([low[byte], low[byte + 1]]) >> (*next % 8)) as u8 & 15;
    let step = &MOVES[usize::from(alike << 4 | lows)];

    for side in 0..4 {
        lattice.spins[sites[side]] = spins[side] ^ step.joins[side];
    }
    let joining = u64x2::splat(simd, packed)
        .to_bytes()
        .swizzle_dyn_within_blocks(u8x16::load_array_ref(simd, &step.gather));
    joining.store_slice(bytemuck::cast_slice_mut(&mut lattice.stack[top..top + 8]));
    lattice.depth = lattice.depth.wrapping_add(step.rise);
    lattice.cluster += 1;
    *next += step.numbers;
}

#[cold]
#[inline(never)]
fn next_cluster<S: Simd>(simd: S, lattice: &mut Lattice, word: u32, shape: &Shape) {
    simd.vectorize(
        #[inline(always)]
        || {
            lattice.next_cluster(
                word,
                #[inline(always)]
                |spins| shape.unlike_bonds(simd, spins),
            )
        },
    );
}

/// Gives each lattice an equal stretch of `words`.
pub fn grow(
    level: Level,
    lattices: &mut [Lattice; GROUP],
    words: &[u32],
    shape: &Shape,
    threshold: u32,
) {
    dispatch!(level, simd => grow_at(simd, lattices, words, shape, threshold));
}

#[inline(always)]
fn grow_at<S: Simd>(
    simd: S,
    lattices: &mut [Lattice; GROUP],
    words: &[u32],
    shape: &Shape,
    threshold: u32,
) {
    let stretch = words.len() / GROUP;
    let words: [&[u32]; GROUP] = std::array::from_fn(|lane| &words[lane * stretch..][..stretch]);
    let mut low: [LowBits; GROUP] = [[0; _]; GROUP];
    for (low, words) in low.iter_mut().zip(words) {
        for (bytes, group) in low.as_chunks_mut::<8>().0.iter_mut().zip(words.as_chunks::<64>().0) {
            *bytes = bits_below(simd, group, threshold).to_le_bytes();
        }
    }
    let mut next = [0_u16; GROUP];
    let safe_steps = |next: u16| (stretch - 1 - usize::from(next)) / STEP;
    while let Some(steps @ 1..) = next.map(safe_steps).into_iter().min() {
        for _ in 0..steps {
            for lane in 0..GROUP {
                step(simd, &mut lattices[lane], &mut next[lane], &low[lane], words[lane], shape);
            }
        }
    }
    for lane in 0..GROUP {
        while safe_steps(next[lane]) > 0 {
            step(simd, &mut lattices[lane], &mut next[lane], &low[lane], words[lane], shape);
        }
    }
}
