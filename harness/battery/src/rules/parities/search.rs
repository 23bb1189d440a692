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

/// The places of the most biased xors of each size. The first place is in the first number, since
/// the others are mostly the same xors again.
pub(crate) fn best(matrix: &Matrix, width: usize) -> Vec<Vec<usize>> {
    let windows = matrix.windows();
    let standard_error = |windows: usize| (windows as f64).sqrt() / 2.0;
    let measured = |places: Vec<usize>| {
        let excess = excess(matrix, &places, windows);
        (places, excess)
    };
    let singles = (0..matrix.columns().len()).map(|place| measured(vec![place]));
    let (biased, fair): (Vec<Candidate>, Vec<Candidate>) =
        singles.partition(|&(_, excess)| excess as f64 > BIASED * standard_error(windows));
    let fair: Vec<usize> = fair.into_iter().map(|(places, _)| places[0]).collect();
    let firsts = 0..fair.partition_point(|&place| place < width);
    let pairs: Vec<[usize; 2]> =
        firsts.clone().flat_map(|i| (i + 1..fair.len()).map(move |j| [i, j])).collect();
    let completed = |screen: &Screen, first: &[usize]| {
        let places =
            |last: [usize; 2]| first.iter().chain(&last).map(|&index| fair[index]).collect();
        let screened = screen.pairs_after(first).into_iter().map(places);
        // Twice as many windows again rule out most of the rest.
        let more = (96 * screen.rows.len()).min(windows);
        let holds = |places: &Vec<usize>| {
            excess(matrix, places, more) as f64 > SCREEN_LIMIT * standard_error(more)
        };
        strongest(screened.filter(holds).map(measured).collect())
    };
    let (wide, narrow) =
        (Screen::new(matrix, &fair, windows / 4), Screen::new(matrix, &fair, windows / 32));
    let sizes = [
        biased,
        pairs.iter().map(|pair| measured(pair.map(|index| fair[index]).to_vec())).collect(),
        firsts.into_par_iter().flat_map_iter(|first| completed(&wide, &[first])).collect(),
        pairs.par_iter().flat_map_iter(|first| completed(&narrow, first)).collect(),
    ];
    sizes.into_iter().flat_map(strongest).map(|(places, _)| places).collect()
}
