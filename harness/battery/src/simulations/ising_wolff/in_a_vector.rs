//! The tuned cluster growth for the usual size, whose 256 spins fit in one vector of eight words. As in
//! `interleaved`, a step has no branch, and four lattices take steps in turn.
//!
//! The site (x, y) has the place 16 y + (x + 3 y) mod 16. Place p is bit p / 8 of word p mod 8. The
//! neighbours of a site then lie 1, 7, 3 and 5 words further on, so one comparison tries all four.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, u8x16, u32x4, u32x8};

use super::interleaved::GROUP;
use super::lattice::{STEP, SpinLattice};

pub(crate) const SIZE: usize = 16;
const SITES: usize = SIZE * SIZE;

/// The bit at which a lane's cursor has its position in the stretch.
const POSITION: u32 = 17;

const fn place_of(site: usize) -> u8 {
    (site / SIZE * SIZE + (site + 3 * (site / SIZE)) % SIZE) as u8
}

const fn site_of(place: u8) -> usize {
    let place = place as usize;
    place / SIZE * SIZE + (place + 13 * (place / SIZE)) % SIZE
}

/// What one step does, given which neighbours are alike and which of the next numbers are low.
#[derive(Clone, Copy)]
#[repr(C, align(32))]
struct Move {
    /// The shuffle of bytes that packs the joining neighbours together.
    gather: u32,
    /// What is added to a lane's cursor.
    advance: u32,
    /// -1 for the word of each neighbour that joins, counted from the site's own word; and all that again.
    joins: [i8; 16],
}

#[repr(C, align(64))]
struct Tables {
    /// By place: the bits of the neighbours, and their places in the order in which they are tried.
    around: [[u32; 8]; SITES],
    neighbours: [[u8; 4]; SITES],
    /// An odd bit of the index is set if the neighbour so many words on is unlike. An even one is set
    /// if the first, second, third or fourth of the next numbers is too high to activate a bond.
    moves: [Move; 256],
}

const fn move_of(index: usize) -> Move {
    let (mut gather, mut joins) = ([0; 4], [0; 16]);
    let (mut side, mut joining, mut numbers) = (0, 0, 0);
    while side < 4 {
        let word = [1, 7, 3, 5][side];
        if index >> word & 1 == 0 {
            if index >> (2 * numbers) & 1 == 0 {
                gather[joining] = side as u8;
                (joins[word], joins[word + 8]) = (-1, -1);
                joining += 1;
            }
            numbers += 1;
        }
        side += 1;
    }
    let advance = (numbers << POSITION | joining as u32).wrapping_sub(1);
    Move { gather: u32::from_le_bytes(gather), advance, joins }
}

static TABLES: Tables = {
    let mut tables =
        Tables { around: [[0; 8]; _], neighbours: [[0; 4]; _], moves: [move_of(0); _] };
    let mut index = 0;
    while index < 8 * SITES {
        let (entry, part) = (index / 8, index % 8);
        let (x, y) = (site_of(entry as u8) % SIZE, entry / SIZE);
        let (x, y) = [(x + 1, y), (x + SIZE - 1, y), (x, y + 1), (x, y + SIZE - 1)][part % 4];
        let neighbour = place_of(y % SIZE * SIZE + x % SIZE);
        tables.neighbours[entry][part % 4] = neighbour;
        tables.around[entry][neighbour as usize % 8] = 1 << (neighbour / 8);
        tables.moves[entry] = move_of(entry);
        index += 1;
    }
    tables
};

#[inline(always)]
fn count(bits: &[u32; 8]) -> u32 {
    bytemuck::must_cast::<_, [u64; 4]>(*bits).iter().map(|word| word.count_ones()).sum()
}

#[inline(always)]
fn unlike_bonds(spins: &[u32; 8]) -> u32 {
    // Past the last word come the first again, with each pair of bits exchanged.
    let mut longer = [0; 11];
    longer[..8].copy_from_slice(spins);
    for (later, word) in longer[8..].iter_mut().zip(spins) {
        *later = word >> 1 & 0x5555_5555 | word << 1 & 0xAAAA_AAAA;
    }
    let (mut right, mut above) = ([0; 8], [0; 8]);
    for word in 0..8 {
        right[word] = spins[word] ^ longer[word + 1];
        above[word] = spins[word] ^ longer[word + 3].rotate_right(2);
    }
    count(&right) + count(&above)
}

/// What one lattice keeps in memory as it works on its stretch.
struct Memory {
    /// The places that are still to be tried, from index 1 on.
    stack: [u8; 256 + 4],
    /// How many sites had the old spin when the cluster began.
    alike_at_start: u32,
    /// For each number, a bit in every other place for it and the next three: is it low?
    low: [u8; (1 << (32 - POSITION)) + 3],
}

/// What it keeps in registers.
#[derive(Clone, Copy)]
struct Lane<S: Simd> {
    /// The sites that have the cluster's old spin.
    alike: u32x8<S>,
    /// The depth of the stack, and the position in the stretch.
    cursor: u32,
}

impl<S: Simd> Lane<S> {
    #[inline(always)]
    fn depth(self) -> usize {
        usize::from(self.cursor as u8)
    }

    #[inline(always)]
    fn next(self) -> usize {
        (self.cursor >> POSITION) as usize
    }

    #[inline(always)]
    fn load(simd: S, lattice: &SpinLattice, memory: &mut Memory) -> Self {
        let mut alike = [0; 8];
        for (site, &spin) in lattice.spins[..SITES].iter().enumerate() {
            let place = usize::from(place_of(site));
            alike[place % 8] |= u32::from(spin == lattice.old_spin) << (place / 8);
        }
        let stack = &lattice.stack[..lattice.depth.into()];
        for (place, &site) in memory.stack[1..].iter_mut().zip(stack) {
            *place = place_of(site.into());
        }
        memory.alike_at_start = count(&alike) + lattice.cluster + u32::from(lattice.depth);
        Self { alike: u32x8::load_array(simd, alike), cursor: lattice.depth.into() }
    }

    #[inline(always)]
    fn store(self, lattice: &mut SpinLattice, memory: &Memory) {
        let alike = self.alike.to_array();
        for (site, spin) in lattice.spins[..SITES].iter_mut().enumerate() {
            let place = usize::from(place_of(site));
            *spin = (!alike[place % 8] >> (place / 8) & 1) as u8 ^ lattice.old_spin;
        }
        for (site, &place) in lattice.stack.iter_mut().zip(&memory.stack[1..=self.depth()]) {
            *site = site_of(place) as u16;
        }
        lattice.depth = self.depth() as u16;
        lattice.cluster = memory.alike_at_start - count(&alike) - self.depth() as u32;
    }

    #[inline(always)]
    fn step(&mut self, simd: S, lattice: &mut SpinLattice, memory: &mut Memory, words: &[u32]) {
        if self.depth() == 0 {
            let mut alike = self.alike.to_array();
            next_cluster(simd, lattice, memory, &mut alike, words[self.next()]);
            let cursor = self.cursor + (1 << POSITION) + 1;
            *self = Self { alike: u32x8::load_array(simd, alike), cursor };
        }
        let place = memory.stack[self.depth()];
        let around = self.alike & u32x8::load_array_ref(simd, &TABLES.around[usize::from(place)]);
        let unlike = (around.simd_eq(0).to_bitmask() as u8).rotate_right(place.into());
        let step = &TABLES.moves[usize::from(unlike ^ memory.low[self.next()])];
        let joins = &step.joins[8 - usize::from(place % 8)..][..8];
        self.alike ^= around & u32x8::from_fn(simd, |word| joins[word] as u32);

        let neighbours = u32::from_le_bytes(TABLES.neighbours[usize::from(place)]);
        let gather: u8x16<S> = u32x4::splat(simd, step.gather).to_bytes();
        let joining = u32x4::splat(simd, neighbours).swizzle_dyn_within_blocks(gather);
        memory.stack[self.depth()..][..4].copy_from_slice(&joining[0].to_le_bytes());
        self.cursor = self.cursor.wrapping_add(step.advance);
    }
}

#[cold]
#[inline(never)]
fn next_cluster<S: Simd>(
    simd: S,
    lattice: &mut SpinLattice,
    memory: &mut Memory,
    alike: &mut [u32; 8],
    word: u32,
) {
    simd.vectorize(
        #[inline(always)]
        || {
            lattice.cluster = memory.alike_at_start - count(alike);
            let site = lattice.end_cluster(
                word,
                #[inline(always)]
                |_| unlike_bonds(alike),
            );
            let place = place_of(site.into());
            let (word, bit) = (usize::from(place % 8), place / 8);
            let is_unlike = !alike[word] >> bit & 1;
            lattice.old_spin ^= is_unlike as u8;
            alike.iter_mut().for_each(|word| *word ^= is_unlike.wrapping_neg());
            (memory.alike_at_start, memory.stack[1]) = (count(alike), place);
            for (index, own) in alike.iter_mut().enumerate() {
                *own ^= u32::from(index == word) << bit;
            }
        },
    );
}

/// Fills in [`Memory::low`].
#[inline(always)]
fn compare(words: &[u32], threshold: u32, low: &mut [u8]) {
    for (low, &word) in low.iter_mut().zip(words) {
        *low = u8::from(word < threshold);
    }
    for first in (0..words.len()).step_by(64) {
        let Some(ahead) = low[first..].first_chunk_mut::<{ 64 + 3 }>() else { break };
        let mut joined = [0; 64];
        for (index, joined) in joined.iter_mut().enumerate() {
            *joined = ahead[index]
                | ahead[index + 1] << 2
                | ahead[index + 2] << 4
                | ahead[index + 3] << 6;
        }
        ahead[..64].copy_from_slice(&joined);
    }
}

/// Gives each lattice an equal stretch of `words`.
pub(crate) fn grow(
    level: Level,
    lattices: &mut [SpinLattice; GROUP],
    words: &[u32],
    threshold: u32,
) {
    dispatch!(level, simd => grow_at(simd, lattices, words, threshold));
}

#[inline(always)]
fn grow_at<S: Simd>(simd: S, lattices: &mut [SpinLattice; GROUP], words: &[u32], threshold: u32) {
    let stretch = words.len() / GROUP;
    let words: [&[u32]; GROUP] = std::array::from_fn(|index| &words[index * stretch..][..stretch]);
    let mut memory = [const { Memory { stack: [0; _], alike_at_start: 0, low: [0; _] } }; GROUP];
    let mut lanes = [Lane { alike: u32x8::splat(simd, 0), cursor: 0 }; GROUP];
    for index in 0..GROUP {
        compare(words[index], threshold, &mut memory[index].low);
        lanes[index] = Lane::load(simd, &lattices[index], &mut memory[index]);
    }
    // The steps that certainly fit in the rest of the stretch.
    let safe_steps = |next: usize| (stretch - 1 - next) / STEP;
    let [mut a, mut b, mut c, mut d] = lanes;
    while let steps @ 1.. = safe_steps(a.next().max(b.next()).max(c.next()).max(d.next())) {
        for _ in 0..steps {
            a.step(simd, &mut lattices[0], &mut memory[0], words[0]);
            b.step(simd, &mut lattices[1], &mut memory[1], words[1]);
            c.step(simd, &mut lattices[2], &mut memory[2], words[2]);
            d.step(simd, &mut lattices[3], &mut memory[3], words[3]);
        }
    }
    for (index, mut lane) in [a, b, c, d].into_iter().enumerate() {
        while safe_steps(lane.next()) > 0 {
            lane.step(simd, &mut lattices[index], &mut memory[index], words[index]);
        }
        lane.store(&mut lattices[index], &memory[index]);
    }
}
