//! Finds the first column of a matrix of bits that is the xor of some earlier ones.

use rngprobe_base::os::simd::{Kernels, vectorized};

/// Rows are padded to whole vectors of so many words.
const VECTOR: usize = 8;

/// The tuned form clears so many columns in one pass over the matrix, with a table for each eight.
const STRIP: usize = 32;

pub(super) struct BitMatrix {
    words: Vec<u64>,
    /// The words in a row.
    width: usize,
    columns: usize,
}

impl BitMatrix {
    pub(super) fn zeros(rows: usize, columns: usize) -> Self {
        let width = columns.div_ceil(64).next_multiple_of(VECTOR);
        Self { words: vec![0; rows * width], width, columns }
    }

    pub(super) fn rows_mut(&mut self) -> impl Iterator<Item = &mut [u64]> {
        self.words.chunks_exact_mut(self.width)
    }

    fn rows(&self) -> usize {
        self.words.len() / self.width
    }

    #[inline(always)]
    fn row(&self, row: usize) -> &[u64] {
        &self.words[row * self.width..][..self.width]
    }

    #[inline(always)]
    fn is_set(&self, row: usize, column: usize) -> bool {
        self.words[row * self.width + column / 64] >> (column % 64) & 1 == 1
    }

    /// Adds the row `pivot` to `row`, which is another.
    #[inline(always)]
    fn add(&mut self, row: usize, pivot: usize) {
        let (before, after) = self.words.split_at_mut(row.max(pivot) * self.width);
        let (lower, higher) =
            (&mut before[row.min(pivot) * self.width..][..self.width], &mut after[..self.width]);
        let (sum, term) = if row < pivot { (lower, higher) } else { (higher, lower) };
        for (sum, term) in sum.iter_mut().zip(term) {
            *sum ^= *term;
        }
    }

    /// Returns the columns whose xor is 0, of which `last` is the last. The rows before it must be a
    /// triangle with ones on its diagonal.
    fn dependency(&self, last: usize) -> Vec<usize> {
        let mut chosen = vec![0_u64; self.width];
        chosen[last / 64] = 1 << (last % 64);
        for column in (0..last).rev() {
            let xor = self
                .row(column)
                .iter()
                .zip(&chosen)
                .fold(0, |xor, (word, chosen)| xor ^ word & chosen);
            chosen[column / 64] |= u64::from(xor.count_ones() & 1) << (column % 64);
        }
        (0..=last).filter(|column| chosen[column / 64] >> (column % 64) & 1 == 1).collect()
    }
}

/// Returns the columns whose xor is 0 in every row and whose last comes soonest. The matrix must have
/// more rows than columns, and is overwritten.
pub(super) fn first_dependency(matrix: &mut BitMatrix, kernels: Kernels) -> Option<Vec<usize>> {
    let last = match kernels {
        Kernels::Plain => eliminate_plain(matrix),
        Kernels::Tuned(_) => vectorized(
            #[inline(always)]
            || eliminate(matrix),
        ),
    };
    Some(matrix.dependency(last?))
}

/// Gaussian elimination, up to the first column that has no pivot.
fn eliminate_plain(matrix: &mut BitMatrix) -> Option<usize> {
    for column in 0..matrix.columns {
        let Some(found) = (column..matrix.rows()).find(|&row| matrix.is_set(row, column)) else {
            return Some(column);
        };
        if found != column {
            matrix.add(column, found);
        }
        for row in column + 1..matrix.rows() {
            if matrix.is_set(row, column) {
                matrix.add(row, column);
            }
        }
    }
    None
}

/// Makes the rows from `start` to `end` a unit matrix in those columns, or returns a column that has no
/// pivot. Other rows are cleared only as far as the search for pivots needs.
#[inline(always)]
fn find_pivots(matrix: &mut BitMatrix, start: usize, end: usize) -> Result<(), usize> {
    for column in start..end {
        let mut row = column;
        loop {
            if row == matrix.rows() {
                return Err(column);
            }
            for pivot in start..column {
                if matrix.is_set(row, pivot) {
                    matrix.add(row, pivot);
                }
            }
            if matrix.is_set(row, column) {
                break;
            }
            row += 1;
        }
        if row != column {
            matrix.add(column, row);
        }
        for earlier in start..column {
            if matrix.is_set(earlier, column) {
                matrix.add(earlier, column);
            }
        }
    }
    Ok(())
}

/// The same as [`eliminate_plain`], by the method of the four Russians.
#[inline(always)]
fn eliminate(matrix: &mut BitMatrix) -> Option<usize> {
    let width = matrix.width;
    let mut tables = vec![0_u64; STRIP / 8 * 256 * width];
    for start in (0..matrix.columns).step_by(STRIP) {
        let end = (start + STRIP).min(matrix.columns);
        if let Err(column) = find_pivots(matrix, start, end) {
            return Some(column);
        }
        if end == matrix.columns {
            break;
        }
        // All the words before this are 0 in the rows that are left.
        let from = start / 64 / VECTOR * VECTOR;
        let length = width - from;
        // Each table holds every sum of eight pivots, under the bits that the sum has in their columns.
        for (index, table) in tables.chunks_exact_mut(256 * length).take(STRIP / 8).enumerate() {
            table[..length].fill(0);
            for bit in 0..8 {
                let pivot = &matrix.row(start + 8 * index + bit)[from..];
                let (known, new) = table.split_at_mut(length << bit);
                for (sum, known) in new.chunks_exact_mut(length).zip(known.chunks_exact(length)) {
                    for ((sum, known), term) in sum.iter_mut().zip(known).zip(pivot) {
                        *sum = known ^ term;
                    }
                }
            }
        }
        for row in matrix.words[end * width..].chunks_exact_mut(width) {
            let strip = (row[start / 64] >> (start % 64)) as usize;
            let entry = |index: usize| {
                tables[(256 * index + (strip >> (8 * index) & 255)) * length..][..length]
                    .as_chunks::<VECTOR>()
                    .0
            };
            let terms = entry(0).iter().zip(entry(1)).zip(entry(2).iter().zip(entry(3)));
            for (sum, ((a, b), (c, d))) in
                row[from..].as_chunks_mut::<VECTOR>().0.iter_mut().zip(terms)
            {
                for lane in 0..VECTOR {
                    sum[lane] ^= a[lane] ^ b[lane] ^ c[lane] ^ d[lane];
                }
            }
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use rngprobe_testing::words;

    use super::*;

    #[test]
    fn a_planted_dependency_is_found_by_every_form_and_none_among_random_bits() {
        for planted in [&[][..], &[5, 40], &[0, 31, 32, 513, 640], &[63, 699]] {
            for (name, kernels) in Kernels::available() {
                let mut matrix = BitMatrix::zeros(764, 700);
                let bits = words("chacha20", 1, 764 * 700);
                for (row, bits) in matrix.rows_mut().zip(bits.chunks(700)) {
                    let xor = planted.iter().fold(0, |xor, &column| xor ^ bits[column]);
                    for (column, &bit) in bits.iter().enumerate() {
                        let bit = if planted.last() == Some(&column) { bit ^ xor } else { bit };
                        row[column / 64] |= u64::from(bit & 1) << (column % 64);
                    }
                }
                assert_eq!(
                    first_dependency(&mut matrix, kernels).unwrap_or_default(),
                    planted,
                    "{name}"
                );
            }
        }
    }
}
