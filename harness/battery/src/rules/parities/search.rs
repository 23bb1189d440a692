//! The search for the most biased xors: those that pass the screen are measured on more and more windows.

use rayon::prelude::*;
use rngprobe_base::os::simd::Kernels;

use super::matrix::Matrix;
use super::screen::{SCREEN_LIMIT, Screen};

/// How many of each size are proposed.
const PROPOSED: usize = 2;

/// A single bit that is so far off is left out of the xors, which it would only make look like rules.
const BIASED: f64 = 6.0;

/// A search is done in so many steps.
pub(crate) const STEPS: usize = 16;

/// Its places, and how far its count of ones is from half the windows.
type Candidate = (Vec<usize>, u64);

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
    pub(crate) fn new(matrix: &Matrix, width: usize, kernels: Kernels) -> Self {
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
            screens: [4, 32].map(|one_in| Screen::new(matrix, &fair, windows / one_in, kernels)),
            beginnings: firsts.map(|first| vec![first]).chain(pairs).collect(),
            done: 0,
            sizes: [biased, of_two, Vec::new(), Vec::new()],
            fair,
        }
    }

    /// The strongest xors that have two more places after `beginning`.
    fn completed(&self, matrix: &Matrix, beginning: &[usize]) -> Vec<Candidate> {
        let screen = &self.screens[beginning.len() - 1];
        // Twice as many windows again rule out most of the rest.
        let more = (3 * screen.windows()).min(matrix.windows());
        let limit = SCREEN_LIMIT * standard_error(more);
        let mut places: Vec<usize> = beginning.iter().map(|&index| self.fair[index]).collect();
        let mut candidates = Vec::new();
        for [third, fourth] in screen.pairs_after(beginning) {
            places.truncate(beginning.len());
            places.extend([self.fair[third], self.fair[fourth]]);
            if excess(matrix, &places, more) as f64 > limit {
                candidates.push(measured(matrix, places.clone()));
            }
        }
        strongest(candidates)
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
