//! The tuned sweep. The spins of a row along x are bits of one word, and are updated together.
//!
//! Among ordered links only one in some hundreds flips. So each link keeps a bound that its number
//! must be below for it to flip, vectors look for such numbers, and only those links are updated.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, u16x32, u32x8, u32x16};

use super::cells::{Cells, Flips, SPIN};

#[derive(Clone, Copy)]
struct Site {
    row: usize,
    x: usize,
}

#[derive(Clone)]
pub(crate) struct Rows {
    size: usize,
    /// For each row, a word for each bit of a cell.
    rows: Vec<[u32; 5]>,
    /// For each row, the rows after and before it along each other axis.
    beside: Vec<[[u16; 2]; 3]>,
    flips: Flips,
    /// For each number of a sweep that updates a link, the leading bits of its bound, rounded up. The
    /// last three bits count its plaquettes that are -1. A spin's number has 0.
    bounds: Vec<u16>,
    /// Those for each count.
    by_count: [u16; 8],
}

/// How many bits of a word are left out of a bound.
const DROPPED: u32 = 17;

/// The new spins of a row, but for the part that the links along it play.
struct SpinUpdate {
    /// Those that take the value that makes the term on their left +1.
    follow: u32,
    /// The values of the others.
    fixed: u32,
}

impl SpinUpdate {
    /// With the links along the row gauged away, a spin that follows equals the one on its left. That is
    /// how a carry runs through an addition.
    #[inline(always)]
    fn spins(&self, links: u32, size: usize) -> u32 {
        let gauge = [1, 2, 4, 8, 16].into_iter().fold(links << 1, |all, by| all ^ all << by);
        let ones = (self.fixed ^ gauge) & !self.follow;
        let filled = self.follow.wrapping_add(ones << 1 & self.follow);
        ((ones | self.follow & !filled) ^ gauge) & ((1 << size) - 1)
    }
}

impl Rows {
    pub(crate) fn of(Cells { size, cells }: &Cells) -> Self {
        let size = *size;
        let row = |cells: &[u8]| {
            std::array::from_fn(|bit| {
                cells.iter().rev().fold(0, |word, cell| word << 1 | u32::from(cell >> bit & 1))
            })
        };
        let beside = |row: usize| {
            [1, size, size * size].map(|step| {
                let place = row / step % size;
                [place + 1, place + size - 1]
                    .map(|moved| (row - place * step + moved % size * step) as u16)
            })
        };
        let mut lattice = Self {
            size,
            rows: cells.chunks(size).map(row).collect(),
            beside: (0..size.pow(3)).map(beside).collect(),
            flips: Flips::default(),
            bounds: vec![0; 5 * cells.len()],
            by_count: [0; 8],
        };
        let is_ordered = lattice.rows.iter().all(|row| row[..SPIN] == [0; 4]);
        for index in (0..cells.len()).filter(|_| !is_ordered) {
            let site = Site { row: index / size, x: index % size };
            for (mu, nu) in [(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 3)] {
                let (links, is_negative) = lattice.plaquette(site, mu, nu);
                links.iter().for_each(|&link| lattice.bounds[link] += u16::from(is_negative));
            }
        }
        lattice
    }

    pub(crate) fn store(&self, cells: &mut Cells) {
        for (cells, row) in cells.cells.chunks_mut(self.size).zip(&self.rows) {
            for (x, cell) in cells.iter_mut().enumerate() {
                *cell = row.iter().rev().fold(0, |cell, word| cell << 1 | (word >> x & 1) as u8);
            }
        }
    }

    pub(crate) fn set_flips(&mut self, flips: &Flips) {
        self.flips = flips.clone();
        for (count, bound) in self.by_count.iter_mut().enumerate() {
            *bound = 8 * flips.link[count][1].div_ceil(8 << DROPPED) as u16 + count as u16;
        }
        for bound in self.bounds.chunks_mut(5).flat_map(|site| &mut site[1..]) {
            *bound = self.by_count[usize::from(*bound % 8)];
        }
    }

    /// `way` is 0 for forwards and 1 for backwards.
    #[inline(always)]
    fn step(&self, Site { row, x }: Site, axis: usize, way: usize) -> Site {
        match (axis, way) {
            (0, 0) => Site { row, x: if x + 1 == self.size { 0 } else { x + 1 } },
            (0, _) => Site { row, x: if x == 0 { self.size } else { x } - 1 },
            _ => Site { row: self.beside[row][axis - 1][way].into(), x },
        }
    }

    #[inline(always)]
    fn bit(&self, site: Site, index: usize) -> u32 {
        self.rows[site.row][index] >> site.x & 1
    }

    /// The numbers that update its four links, and whether it is -1.
    #[inline(always)]
    fn plaquette(&self, site: Site, mu: usize, nu: usize) -> ([usize; 4], bool) {
        let links =
            [(site, mu), (site, nu), (self.step(site, mu, 0), nu), (self.step(site, nu, 0), mu)];
        let (mut numbers, mut sign) = ([0; 4], 0);
        for (number, (site, axis)) in numbers.iter_mut().zip(links) {
            *number = 5 * (site.row * self.size + site.x) + 1 + axis;
            sign ^= self.bit(site, axis);
        }
        (numbers, sign == 1)
    }

    #[inline(always)]
    fn flip_link(&mut self, site: Site, mu: usize) {
        self.rows[site.row][mu] ^= 1 << site.x;
        for nu in [(mu + 1) % 4, (mu + 2) % 4, (mu + 3) % 4] {
            for corner in [site, self.step(site, nu, 1)] {
                let (links, is_negative) = self.plaquette(corner, mu, nu);
                for link in links {
                    let count = self.bounds[link] + 2 * u16::from(is_negative) - 1;
                    self.bounds[link] = self.by_count[usize::from(count % 8)];
                }
            }
        }
    }

    /// The first number from `from` on that is below its bound, or else the end.
    #[inline(always)]
    fn next_candidate<S: Simd>(&self, simd: S, words: &[u32], from: usize) -> usize {
        let (groups, rest) = words[from..].as_chunks::<32>();
        for (index, (words, bounds)) in
            groups.iter().zip(self.bounds[from..].as_chunks::<32>().0).enumerate()
        {
            let (early, late) = words.split_at(16);
            let (early, late) = (u32x16::from_slice(simd, early), u32x16::from_slice(simd, late));
            let leading: u16x32<S> = (early >> DROPPED).saturating_narrow(late >> DROPPED);
            let below = leading.simd_lt(u16x32::load_array_ref(simd, bounds)).to_bitmask();
            if below != 0 {
                return from + 32 * index + below.trailing_zeros() as usize;
            }
        }
        let mut rest = words.len() - rest.len()..words.len();
        rest.find(|&number| words[number] >> DROPPED < self.bounds[number].into())
            .unwrap_or(words.len())
    }

    /// `sites` has the five numbers of each site of the row.
    #[inline(always)]
    fn spin_update<S: Simd>(&self, simd: S, row: usize, sites: &[[u32; 5]]) -> SpinUpdate {
        // The spins that flip if 0, 1, ... of the terms that are not yet known are -1.
        let mut flips = [0; 9];
        for first in (0..sites.len()).step_by(8) {
            let words = match sites[first..].first_chunk::<8>() {
                Some(sites) => u32x8::from_fn(simd, |lane| sites[lane][0]),
                None => {
                    u32x8::from_fn(simd, |lane| sites.get(first + lane).map_or(0, |own| own[0]))
                }
            };
            for (flips, &bound) in flips.iter_mut().zip(&self.flips.spin) {
                *flips |= (words.simd_lt(bound).to_bitmask() as u32) << first;
            }
        }
        let (here, last) = (&self.rows[row], self.size - 1);
        let (spins, links) = (here[SPIN], here[0]);
        for (axis, &[after, before]) in (1..4).zip(&self.beside[row]).rev() {
            let (after, before) = (&self.rows[usize::from(after)], &self.rows[usize::from(before)]);
            for negative in [spins ^ here[axis] ^ after[SPIN], spins ^ before[axis] ^ before[SPIN]]
            {
                (0..8).for_each(|case| flips[case] |= flips[case + 1] & negative);
            }
        }
        // The first site's left neighbour is the last one, whose right neighbour is the new first.
        let flips_with = |right: u32| [flips[0] | flips[1] & right, flips[1] | flips[2] & right];
        let [if_positive, if_negative] = flips_with(spins ^ links ^ spins >> 1);
        let first = (spins ^ (if_positive | if_negative & (spins ^ (links ^ spins) >> last))) & 1;
        let [if_positive, if_negative] = flips_with(spins ^ links ^ (spins >> 1 | first << last));
        SpinUpdate {
            follow: if_negative & !if_positive & !1,
            fixed: (spins ^ if_positive) & !1 | first,
        }
    }

    /// Gives how many matter terms are -1 afterwards.
    pub(crate) fn sweep(&mut self, level: Level, words: &[u32]) -> u32 {
        dispatch!(level, simd => {
            self.update(simd, words);
            self.negative_terms()
        })
    }

    #[inline(always)]
    fn update<S: Simd>(&mut self, simd: S, words: &[u32]) {
        let (size, mut candidate) = (self.size, self.next_candidate(simd, words, 0));
        for (row, sites) in words.as_chunks::<5>().0.chunks_exact(size).enumerate() {
            let (update, old) = (self.spin_update(simd, row, sites), self.rows[row][SPIN]);
            self.rows[row][SPIN] = update.spins(self.rows[row][0], size);
            while candidate < 5 * size * (row + 1) {
                let (site, mu) = (Site { row, x: candidate / 5 - size * row }, candidate % 5 - 1);
                // The next spin of the row is in truth not yet updated.
                let far_end = match mu == 0 && site.x + 1 < size {
                    true => old >> (site.x + 1) & 1,
                    false => self.bit(self.step(site, mu, 0), SPIN),
                };
                let matter = self.bit(site, SPIN) ^ self.bit(site, mu) ^ far_end;
                let flips = self.flips.link[usize::from(self.bounds[candidate] % 8)];
                if words[candidate] < flips[matter as usize] {
                    self.flip_link(site, mu);
                    self.rows[row][SPIN] = update.spins(self.rows[row][0], size);
                }
                candidate = self.next_candidate(simd, words, candidate + 1);
            }
        }
    }

    #[inline(always)]
    fn negative_terms(&self) -> u32 {
        let mut negative = 0;
        for (here, beside) in self.rows.iter().zip(&self.beside) {
            let spins = here[SPIN];
            negative +=
                (spins ^ here[0] ^ (spins >> 1 | (spins & 1) << (self.size - 1))).count_ones();
            for (links, &[after, _]) in here[1..].iter().zip(beside) {
                negative += (spins ^ links ^ self.rows[usize::from(after)][SPIN]).count_ones();
            }
        }
        negative
    }
}

#[cfg(test)]
mod tests {
    use rngprobe_base::os::simd;
    use rngprobe_testing::words;

    use super::*;

    /// From a disordered start, and with many flips, which the batteries' couplings seldom give.
    #[test]
    fn the_rows_follow_the_plain_sweep() {
        let flips = Flips {
            spin: std::array::from_fn(|negative| (1 + negative as u32) * (u32::MAX / 10)),
            link: std::array::from_fn(|negative| [1, 3].map(|more| (negative as u32 + more) << 27)),
        };
        for size in [3_usize, 8, 9, 17] {
            let words = words("chacha20", 1, 11 * size.pow(4));
            let (start, words) = words.split_at(size.pow(4));
            let mut plain =
                Cells { size, cells: start.iter().map(|&word| word as u8 % 32).collect() };
            let (mut rows, mut stored) = (Rows::of(&plain), plain.clone());
            rows.set_flips(&flips);
            for words in words.chunks(5 * size.pow(4)) {
                assert_eq!(rows.sweep(simd::level(), words), plain.sweep(words, &flips));
            }
            rows.store(&mut stored);
            assert!(stored.cells == plain.cells, "{size}");
        }
    }
}
