//! The tuned cluster growth. Whether a neighbour joins is a coin toss that no branch predictor can
//! foresee, so a step here has no branch. Each step then waits for the one before, so several
//! lattices take steps in turn.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, u8x16, u8x64, u64x2};
use rngprobe_base::os::simd::bits_below;

use super::lattice::{Neighbours, STEP, SpinLattice};

pub(crate) const GROUP: usize = 4;

/// What follows from the size of the lattice alone.
pub(crate) struct Shape {
    pub size: usize,
    pub neighbours: Box<Neighbours>,
    /// 1 for the sites within a row, and for those that end one. Padded to whole vectors.
    within_row: Vec<[u8; 64]>,
    row_end: Vec<[u8; 64]>,
}

impl Shape {
    pub(crate) fn new(size: usize) -> Self {
        let sites = size * size;
        let mut neighbours: Box<Neighbours> = bytemuck::zeroed_box();
        let [mut within_row, mut row_end] = [(); 2].map(|()| vec![[0; 64]; sites.div_ceil(64)]);
        for site in 0..sites {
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

/// A lattice's counters in one word, so that one addition updates them all: from the bottom, 16
/// bits of stack depth, 16 of position in the stretch, 24 of cluster size, and a mask that turns
/// the neighbours' spins into whether they are alike.
#[derive(Clone, Copy)]
struct Cursor(u64);

impl Cursor {
    const fn new(depth: u16, next: u16, cluster: u32, mask: u8) -> Self {
        Self(depth as u64 | (next as u64) << 16 | (cluster as u64) << 32 | (mask as u64) << 56)
    }

    fn of(lattice: &SpinLattice, next: u16) -> Self {
        Self::new(lattice.depth, next, lattice.cluster, lattice.old_spin.wrapping_sub(1) & 15)
    }

    fn store(self, lattice: &mut SpinLattice) {
        (lattice.depth, lattice.cluster) = (self.depth() as u16, (self.0 >> 32) as u32 & 0xFF_FFFF);
    }

    fn depth(self) -> usize {
        usize::from(self.0 as u16)
    }

    fn next(self) -> usize {
        (self.0 as u32 >> 16) as usize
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
    advance: Cursor,
}

static MOVES: [Move; 256] = {
    let mut moves = [Move { gather: [0; 16], joins: [0; 4], advance: Cursor(0) }; 256];
    let mut index = 0;
    while index < 256 {
        let (low, alike, step) = (index >> 4, index & 15, &mut moves[index]);
        let (mut side, mut joining, mut numbers) = (0, 0, 0);
        while side < 4 {
            if alike >> side & 1 == 1 {
                if low >> numbers & 1 == 1 {
                    step.gather[2 * joining] = 2 * side as u8;
                    step.gather[2 * joining + 1] = 2 * side as u8 + 1;
                    step.joins[side] = 1;
                    joining += 1;
                }
                numbers += 1;
            }
            side += 1;
        }
        step.advance = Cursor::new(joining as u16, numbers, 1, 0);
        index += 1;
    }
    moves
};

/// One bit for each number of a stretch: would it activate a bond? Any u16 can index it.
type LowBits = [u8; (1 << 16) / 8 + 8];

/// One lattice at work on its stretch.
struct Lane<'a, S> {
    simd: S,
    lattice: &'a mut SpinLattice,
    cursor: Cursor,
    words: &'a [u32],
    low: &'a LowBits,
    shape: &'a Shape,
    neighbours: &'a Neighbours,
}

impl<'a, S: Simd> Lane<'a, S> {
    /// The steps that certainly fit in the rest of the stretch.
    fn safe_steps(&self) -> usize {
        (self.words.len() - 1 - self.cursor.next()) / STEP
    }

    /// A step's first stage: take a site off the stack, and give its neighbours.
    #[inline(always)]
    fn pop(&mut self) -> &'a [u16; 4] {
        if self.cursor.depth() == 0 {
            self.cursor =
                next_cluster(self.simd, self.lattice, self.cursor, self.words, self.shape);
        }
        self.cursor.0 -= 1;
        &self.neighbours[usize::from(self.lattice.stack[self.cursor.depth()])]
    }

    /// The second: which of them join.
    #[inline(always)]
    fn decide(&self, around: &[u16; 4]) -> &'static Move {
        let spin = |side: usize| usize::from(self.lattice.spins[usize::from(around[side])]);
        let alike =
            (spin(0) + 2 * spin(1) + 4 * (spin(2) + 2 * spin(3))) ^ (self.cursor.0 >> 56) as usize;
        let next = self.cursor.next();
        let low = u16::from_le_bytes([self.low[next / 8], self.low[next / 8 + 1]]);
        &MOVES[((usize::from(low) >> (next % 8)) << 4 | alike) & 255]
    }

    /// The last: flip them and push them.
    #[inline(always)]
    fn apply(&mut self, around: &[u16; 4], step: &Move) {
        for (&site, joins) in around.iter().zip(&step.joins) {
            self.lattice.spins[usize::from(site)] ^= joins;
        }
        let sites = u64x2::splat(self.simd, bytemuck::must_cast(*around)).to_bytes();
        let joining =
            sites.swizzle_dyn_within_blocks(u8x16::load_array_ref(self.simd, &step.gather));
        joining.store_slice(bytemuck::cast_slice_mut(
            &mut self.lattice.stack[self.cursor.depth()..][..8],
        ));
        self.cursor.0 += step.advance.0;
    }
}

#[cold]
#[inline(never)]
fn next_cluster<S: Simd>(
    simd: S,
    lattice: &mut SpinLattice,
    cursor: Cursor,
    words: &[u32],
    shape: &Shape,
) -> Cursor {
    cursor.store(lattice);
    simd.vectorize(
        #[inline(always)]
        || {
            lattice.next_cluster(
                words[cursor.next()],
                #[inline(always)]
                |spins| shape.unlike_bonds(simd, spins),
            )
        },
    );
    Cursor::of(lattice, cursor.next() as u16 + 1)
}

/// Gives each lattice an equal stretch of `words`.
pub(crate) fn grow(
    level: Level,
    lattices: &mut [SpinLattice; GROUP],
    words: &[u32],
    shape: &Shape,
    threshold: u32,
) {
    dispatch!(level, simd => grow_at(simd, lattices, words, shape, threshold));
}

#[inline(always)]
fn grow_at<S: Simd>(
    simd: S,
    lattices: &mut [SpinLattice; GROUP],
    words: &[u32],
    shape: &Shape,
    threshold: u32,
) {
    let stretch = words.len() / GROUP;
    let mut low: [LowBits; GROUP] = [[0; _]; GROUP];
    for (low, words) in low.iter_mut().zip(words.chunks(stretch)) {
        for (bytes, group) in low.as_chunks_mut::<8>().0.iter_mut().zip(words.as_chunks::<64>().0) {
            *bytes = bits_below(simd, group, threshold).to_le_bytes();
        }
    }
    let neighbours = &*shape.neighbours;
    let [a, b, c, d] = lattices;
    let [mut a, mut b, mut c, mut d] = [(0, a), (1, b), (2, c), (3, d)].map(|(index, lattice)| {
        let (cursor, words) = (Cursor::of(lattice, 0), &words[index * stretch..][..stretch]);
        Lane { simd, lattice, cursor, words, low: &low[index], shape, neighbours }
    });
    while let steps @ 1.. =
        a.safe_steps().min(b.safe_steps()).min(c.safe_steps()).min(d.safe_steps())
    {
        // The lanes are staggered, so that other work stands between a stage and the one it awaits.
        let (mut at_a, mut at_b, mut at_c) = (a.pop(), b.pop(), c.pop());
        let mut for_a = a.decide(at_a);
        for later_steps in (0..steps).rev() {
            let for_b = b.decide(at_b);
            let at_d = d.pop();
            a.apply(at_a, for_a);
            let for_c = c.decide(at_c);
            b.apply(at_b, for_b);
            let for_d = d.decide(at_d);
            if later_steps == 0 {
                c.apply(at_c, for_c);
                d.apply(at_d, for_d);
                break;
            }
            at_a = a.pop();
            c.apply(at_c, for_c);
            at_b = b.pop();
            d.apply(at_d, for_d);
            for_a = a.decide(at_a);
            at_c = c.pop();
        }
    }
    for mut lane in [a, b, c, d] {
        while lane.safe_steps() > 0 {
            let around = lane.pop();
            lane.apply(around, lane.decide(around));
        }
        lane.cursor.store(lane.lattice);
    }
}
