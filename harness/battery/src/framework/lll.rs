//! Short vectors c for which c . d is small modulo 2^32, for each of a growing set of vectors d.
//!
//! The lattice gains a dimension with each d and is reduced again, so no entry is ever more than
//! 2^32 times another, and double precision is enough. Only the triangular factor of the basis is
//! kept, and updated by rotations. Nothing is summed across lanes, so every vector level gives the
//! same bits. Lenstra, Lenstra and Lovász 1982, "Factoring polynomials with rational coefficients",
//! with the deep insertions of Fontein, Schneider and Wagner 2014, "PotLLL".

use rngprobe_base::os::simd::vectorized;
use rngprobe_base::values::resolution::WORDS;
use serde::{Deserialize, Serialize};

/// Rows are exchanged only for a gain of at least this factor.
const DELTA: f64 = 0.99;

/// Rows are padded with zeros to whole vectors.
const LANES: usize = 16;

#[derive(Serialize, Deserialize)]
pub(crate) struct RelationLattice {
    rows: usize,
    /// Each row's c, modulo 2^32.
    coefficients: Vec<i32>,
    width: usize,
    /// Each row in an orthonormal basis in which row i has no entry past the i-th.
    factor: Vec<f64>,
    stride: usize,
}

/// c . d modulo 2^32.
pub(crate) fn phase(c: &[i32], d: &[u32]) -> u32 {
    c.iter().zip(d).fold(0, |sum, (&c, &d)| sum.wrapping_add(d.wrapping_mul(c as u32)))
}

/// Two rows of a matrix, `upper` before `lower`, each cut to `length`.
#[inline(always)]
fn two_rows<T>(
    matrix: &mut [T],
    stride: usize,
    upper: usize,
    lower: usize,
    length: usize,
) -> [&mut [T]; 2] {
    let (before, after) = matrix.split_at_mut(lower * stride);
    [&mut before[upper * stride..][..length], &mut after[..length]]
}

#[inline(always)]
fn combine<T: Copy>([from, to]: [&mut [T]; 2], new: impl Fn(T, T) -> T) {
    for (from, to) in from.as_chunks::<LANES>().0.iter().zip(to.as_chunks_mut::<LANES>().0) {
        let (from, mut lanes) = (*from, *to);
        for lane in 0..LANES {
            lanes[lane] = new(lanes[lane], from[lane]);
        }
        *to = lanes;
    }
}

impl RelationLattice {
    /// For vectors of `length` entries, and at most `most` of the d. A 1 in c weighs as much as an
    /// error of `unit` in one c . d.
    pub(crate) fn new(length: usize, most: usize, unit: f64) -> Self {
        let [width, stride] = [length, length + most].map(|count| count.next_multiple_of(LANES));
        let (mut coefficients, mut factor) = (vec![0; stride * width], vec![0.0; stride * stride]);
        for row in 0..length {
            (coefficients[row * width + row], factor[row * stride + row]) = (1, unit);
        }
        Self { rows: length, coefficients, width, factor, stride }
    }

    /// Each row's length in the lattice, and its c with some zeros after it.
    pub(crate) fn rows(&self) -> impl Iterator<Item = (f64, &[i32])> {
        let lengths = self
            .factor
            .chunks(self.stride)
            .map(|row| row.iter().map(|x| x * x).sum::<f64>().sqrt());
        lengths.zip(self.coefficients.chunks(self.width)).take(self.rows)
    }

    /// Among the shortest rows, the one with the least coefficients.
    pub(crate) fn best_row(&self) -> Option<&[i32]> {
        let size = |c: &[i32]| c.iter().map(|&c| f64::from(c).powi(2)).sum::<f64>();
        let rows = || self.rows().filter(|(_, c)| c.iter().any(|&c| c != 0));
        let shortest = rows().map(|(length, _)| length).reduce(f64::min)?;
        let short = rows().filter(|&(length, _)| length <= 1.5 * shortest).map(|(_, c)| c);
        short.min_by(|a, b| size(a).total_cmp(&size(b)))
    }

    /// The modulus goes first, as a row and a column of its own, which keeps the factor triangular.
    pub(crate) fn add(&mut self, d: &[u32]) {
        let (width, stride) = (self.width, self.stride);
        self.coefficients.copy_within(..self.rows * width, width);
        self.coefficients[..width].fill(0);
        for row in (1..=self.rows).rev() {
            self.factor.copy_within((row - 1) * stride..(row - 1) * stride + row, row * stride + 1);
            self.factor[row * stride] =
                (phase(&self.coefficients[row * width..][..width], d) as i32).into();
        }
        self.factor[0] = WORDS;
        self.rows += 1;
        self.reduce(false);
    }

    /// `deeply` is slower, and leaves shorter rows.
    pub(crate) fn reduce(&mut self, deeply: bool) {
        vectorized(
            #[inline(always)]
            || {
                let mut row = 1;
                while row < self.rows {
                    self.shorten(row, row - 1);
                    let mut place = self.better_place(row, 1);
                    if place == row {
                        for by in (0..row - 1).rev() {
                            self.shorten(row, by);
                        }
                        place = if deeply { self.better_place(row, row) } else { row };
                    }
                    for row in (place + 1..row + 1).rev() {
                        self.exchange(row);
                    }
                    row = if place == row { row + 1 } else { place.max(1) };
                }
            },
        );
    }

    #[inline(always)]
    fn entry(&self, row: usize, column: usize) -> f64 {
        self.factor[row * self.stride + column]
    }

    /// Where, at most `reach` places up, the row would lower the potential of the basis the most.
    #[inline(always)]
    fn better_place(&self, row: usize, reach: usize) -> usize {
        let (mut square, mut gain, mut best) = (self.entry(row, row).powi(2), 1.0, (DELTA, row));
        for place in (row - reach..row).rev() {
            square += self.entry(row, place).powi(2);
            gain *= square / self.entry(place, place).powi(2);
            if gain < best.0 {
                best = (gain, place);
            }
        }
        best.1
    }

    /// Takes from `row` the multiple of row `by` that leaves the least in that direction.
    #[inline(always)]
    fn shorten(&mut self, row: usize, by: usize) {
        let (mine, its) = (self.entry(row, by), self.entry(by, by));
        if mine.abs() > 0.51 * its.abs() {
            let times = (mine / its).round_ties_even();
            let length = (by + 1).next_multiple_of(LANES);
            combine(two_rows(&mut self.factor, self.stride, by, row, length), |mine, its| {
                mine - times * its
            });
            let (times, width) = (times as i64 as i32, self.width);
            combine(two_rows(&mut self.coefficients, width, by, row, width), |mine, its| {
                mine.wrapping_sub(times.wrapping_mul(its))
            });
        }
    }

    /// Exchanges `row` with the one above, and turns the basis so that the factor is triangular again.
    #[inline(always)]
    fn exchange(&mut self, row: usize) {
        let (above, width, stride) = (row - 1, self.width, self.stride);
        let [upper, lower] = two_rows(&mut self.coefficients, width, above, row, width);
        upper.swap_with_slice(lower);
        let [upper, lower] = two_rows(&mut self.factor, stride, above, row, row + 1);
        upper.swap_with_slice(lower);
        let length = (upper[above].powi(2) + upper[row].powi(2)).sqrt();
        let (cos, sin) = (upper[above] / length, upper[row] / length);
        for entries in self.factor[above * stride..self.rows * stride].chunks_exact_mut(stride) {
            let (x, y) = (entries[above], entries[row]);
            (entries[above], entries[row]) = (cos * x + sin * y, cos * y - sin * x);
        }
        self.factor[above * stride + row] = 0.0;
    }
}

#[cfg(test)]
mod tests {
    use rngprobe_testing::words;

    use super::*;

    /// The factor is never refreshed from the integers, so this shows that it has not drifted.
    #[test]
    fn the_lengths_stay_those_of_the_exact_rows() {
        let (words, mut lattice) =
            (words("chacha20", 1, 48 * 40), RelationLattice::new(48, 40, 4.0));
        words.chunks(48).for_each(|d| lattice.add(d));
        lattice.reduce(true);
        for (length, c) in lattice.rows() {
            let errors = words.chunks(48).map(|d| f64::from(phase(c, d) as i32));
            let entries = c.iter().map(|&c| 4.0 * f64::from(c)).chain(errors);
            let exact = entries.map(|x| x * x).sum::<f64>().sqrt();
            assert!((length / exact - 1.0).abs() < 1e-5, "{length} and {exact}");
        }
        // The determinant is 4^48 2^(32 40), and the first row is within 1.02^88 of its root.
        assert!(
            lattice.rows().next().unwrap().0 < 1.02_f64.powi(88) * libm::exp2(1376.0_f64 / 88.0)
        );
    }
}
