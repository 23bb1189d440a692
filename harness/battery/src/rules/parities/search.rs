//! The search for the most biased xors. There are 1e8 of four bits, so each is first screened on a
//! few of the windows.

use std::ops::RangeInclusive;

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, u32x16};
use rayon::prelude::*;
use rngprobe_base::os::simd;

use super::matrix::{BITS, Matrix};

/// How many of each size are proposed.
const PROPOSED: usize = 2;

/// An xor goes on from the screen if it is so many standard errors off.
const SCREEN_LIMIT: f64 = 3.0;

/// A single bit that is so far off is left out of the xors, which it would only make look like rules.
const BIASED: f64 = 6.0;

/// The most that go on from one screen. A perfect source has far fewer, and a bad one needs no more.
const MOST_KEPT: usize = 512;

/// The screen takes the last two places of an xor from blocks of so many.
const THIRDS: usize = 4;
const FOURTHS: usize = 16;

/// A search is done in so many steps.
pub(crate) const STEPS: usize = 16;

/// Its places, and how far its count of ones is from half the windows.
type Candidate = (Vec<usize>, u64);

/// The first windows, with all the places of 32 windows side by side.
struct Screen {
    rows: Vec<[u32; BITS]>,
    places: usize,
}

impl Screen {
    fn new(matrix: &Matrix, places: &[usize], windows: usize) -> Self {
        let row = |row: usize| {
            std::array::from_fn(|index| {
                let word = places.get(index).map_or(0, |&place| matrix.columns()[place][row / 2]);
                (word >> (32 * (row % 2))) as u32
            })
        };
        Self { rows: (0..windows / 32).map(row).collect(), places: places.len() }
    }

    /// A bit for `first` with each of a block of thirds and each of a block of fourths, set if their
    /// count of ones is not `usual`.
    #[inline(always)]
    fn block<S: Simd>(
        &self,
        simd: S,
        first: &[u32],
        [third, fourth]: [usize; 2],
        usual: &RangeInclusive<u32>,
    ) -> u64 {
        let mut ones = [u32x16::splat(simd, 0); THIRDS];
        for (row, first) in self.rows.iter().zip(first) {
            let thirds = &row.as_chunks::<THIRDS>().0[third / THIRDS];
            let others =
                u32x16::load_array_ref(simd, &row.as_chunks::<FOURTHS>().0[fourth / FOURTHS])
                    ^ *first;
            for index in 0..THIRDS {
                ones[index] += (others ^ thirds[index]).count_ones();
            }
        }
        let mut unusual = 0;
        for (index, &ones) in ones.iter().enumerate() {
            let lanes = (ones - *usual.start()).simd_gt(usual.end() - usual.start());
            unusual |= lanes.to_bitmask() << (FOURTHS * index);
        }
        unusual
    }

    /// The pairs of later places that make a suspicious xor with the places `first`.
    fn pairs_after(&self, first: &[usize]) -> Vec<[usize; 2]> {
        let xor = |row: &[u32; BITS]| first.iter().fold(0, |xor, &place| xor ^ row[place]);
        let (xors, after): (Vec<u32>, _) =
            (self.rows.iter().map(xor).collect(), first[first.len() - 1]);
        let half = 16 * self.rows.len() as u32;
        let (limit, mut kept) = ((SCREEN_LIMIT * f64::from(half / 2).sqrt()) as u32, Vec::new());
        dispatch!(simd::level(), simd => {
            for third in ((after + 1) / THIRDS * THIRDS..self.places).step_by(THIRDS) {
                for fourth in ((third + 1) / FOURTHS * FOURTHS..self.places).step_by(FOURTHS) {
                    let mut off = self.block(simd, &xors, [third, fourth], &(half - limit..=half + limit));
                    while off != 0 && kept.len() < MOST_KEPT {
                        let index = off.trailing_zeros() as usize;
                        let (third, fourth) = (third + index / FOURTHS, fourth + index % FOURTHS);
                        let is_in_order = after < third && third < fourth && fourth < self.places;
                        kept.extend(is_in_order.then_some([third, fourth]));
                        off &= off - 1;
                    }
                }
            }
        });
        kept
    }
}

fn excess(matrix: &Matrix, places: &[usize], windows: usize) -> u64 {
    matrix.ones(places, windows).abs_diff(windows as u64 / 2)
}

fn strongest(mut candidates: Vec<Candidate>) -> Vec<Candidate> {
    candidates.sort_by_key(|&(_, excess)| std::cmp::Reverse(excess));
    candidates.truncate(PROPOSED);
    candidates
}

/// The search of one batch for the most biased xors of each size. It is done a little at a time, so
/// that a run can stop on time in the middle of it.
pub(crate) struct Search {
    /// The places that are not biased by themselves.
    fair: Vec<usize>,
    /// The screens for xors of three bits, and of four.
    screens: [Screen; 2],
    /// The one or two places, among the fair ones, that each xor of three or four begins with. The first
    /// is in the first number, since the others are mostly the same xors again.
    beginnings: Vec<Vec<usize>>,
    done: usize,
    /// The candidates of each size.
    sizes: [Vec<Candidate>; 4],
}

fn standard_error(windows: usize) -> f64 {
    (windows as f64).sqrt() / 2.0
}

fn measured(matrix: &Matrix, places: Vec<usize>) -> Candidate {
    let excess = excess(matrix, &places, matrix.windows());
    (places, excess)
}

impl Search {
    /// Does the single bits and the pairs, which take no time.
    pub(crate) fn new(matrix: &Matrix, width: usize) -> Self {
        let windows = matrix.windows();
        let singles = (0..matrix.columns().len()).map(|place| measured(matrix, vec![place]));
        let (biased, fair): (Vec<Candidate>, Vec<Candidate>) =
            singles.partition(|&(_, excess)| excess as f64 > BIASED * standard_error(windows));
        let fair: Vec<usize> = fair.into_iter().map(|(places, _)| places[0]).collect();
        let firsts = 0..fair.partition_point(|&place| place < width);
        let pairs: Vec<Vec<usize>> =
            firsts.clone().flat_map(|i| (i + 1..fair.len()).map(move |j| vec![i, j])).collect();
        let of_two =
            pairs.iter().map(|pair| measured(matrix, vec![fair[pair[0]], fair[pair[1]]])).collect();
        Self {
            screens: [4, 32].map(|one_in| Screen::new(matrix, &fair, windows / one_in)),
            beginnings: firsts.map(|first| vec![first]).chain(pairs).collect(),
            done: 0,
            sizes: [biased, of_two, Vec::new(), Vec::new()],
            fair,
        }
    }

    /// The strongest xors that have two more places after `beginning`.
    fn completed(&self, matrix: &Matrix, beginning: &[usize]) -> Vec<Candidate> {
        let screen = &self.screens[beginning.len() - 1];
        let places = |last: [usize; 2]| {
            beginning.iter().chain(&last).map(|&index| self.fair[index]).collect()
        };
        let screened = screen.pairs_after(beginning).into_iter().map(places);
        // Twice as many windows again rule out most of the rest.
        let more = (96 * screen.rows.len()).min(matrix.windows());
        let holds = |places: &Vec<usize>| {
            excess(matrix, places, more) as f64 > SCREEN_LIMIT * standard_error(more)
        };
        strongest(screened.filter(holds).map(|places| measured(matrix, places)).collect())
    }

    /// Goes on until so many of its [`STEPS`] are done.
    pub(crate) fn advance(&mut self, matrix: &Matrix, steps: usize) {
        let until = (self.beginnings.len() * steps / STEPS).max(self.done);
        if until == self.done {
            return;
        }
        let due = self.beginnings[self.done..until].par_iter();
        let found: Vec<Candidate> =
            due.flat_map_iter(|beginning| self.completed(matrix, beginning)).collect();
        for candidate in found {
            self.sizes[candidate.0.len() - 1].push(candidate);
        }
        self.done = until;
    }

    /// Does what is left, and returns the places of the best xors.
    pub(crate) fn finish(mut self, matrix: &Matrix) -> Vec<Vec<usize>> {
        self.advance(matrix, STEPS);
        self.sizes.into_iter().flat_map(strongest).map(|(places, _)| places).collect()
    }
}
