//! Finds the first column of a matrix of bits that is the xor of some earlier ones.

use rngprobe_base::os::big_table::BigTable;
use rngprobe_base::os::simd::{Kernels, vectorized};

/// The words of a row that lie together, which fill a line of the cache.
const LINE: usize = 8;
type Line = [u64; LINE];

/// The tuned form clears a word's columns in one pass, with a table for each few of them.
const STRIP: usize = 64;

/// The columns of one table. With more, the tables would not fit in the nearest cache.
const GROUP: usize = 5;
const TABLES: usize = STRIP.div_ceil(GROUP);
type Tables = [[Line; 1 << GROUP]; TABLES];

/// It is stored as panels, each with one line of every row, so that a panel's tables stay in a cache.
pub(super) struct BitMatrix {
    lines: BigTable<Line>,
    rows: usize,
    columns: usize,
}

#[inline(always)]
fn add_line(sum: &mut Line, term: &Line) {
    for lane in 0..LINE {
        sum[lane] ^= term[lane];
    }
}

impl BitMatrix {
    pub(super) fn zeros(rows: usize, columns: usize) -> Self {
        Self { lines: BigTable::zeros(rows * columns.div_ceil(64 * LINE)), rows, columns }
    }

    /// The words in a row.
    pub(super) fn width(&self) -> usize {
        self.columns.div_ceil(64 * LINE) * LINE
    }

    pub(super) fn set_row(&mut self, row: usize, words: &[u64]) {
        for (panel, line) in self.lines.chunks_exact_mut(self.rows).zip(words.as_chunks().0) {
            panel[row] = *line;
        }
    }

    #[inline(always)]
    fn word(&self, row: usize, index: usize) -> u64 {
        self.lines[index / LINE * self.rows + row][index % LINE]
    }

    fn is_set(&self, row: usize, column: usize) -> bool {
        self.word(row, column / 64) >> (column % 64) & 1 == 1
    }

    fn add(&mut self, row: usize, pivot: usize) {
        for panel in self.lines.chunks_exact_mut(self.rows) {
            let term = panel[pivot];
            add_line(&mut panel[row], &term);
        }
    }

    fn swap(&mut self, one: usize, other: usize) {
        for panel in self.lines.chunks_exact_mut(self.rows) {
            panel.swap(one, other);
        }
    }

    /// Returns the columns whose xor is 0, of which `last` is the last. The rows before it must be a
    /// triangle with ones on its diagonal.
    fn dependency(&self, last: usize) -> Vec<usize> {
        let mut chosen = vec![0_u64; last / 64 + 1];
        chosen[last / 64] = 1 << (last % 64);
        for column in (0..last).rev() {
            let mut xor = 0;
            for (index, chosen) in chosen.iter().enumerate().skip(column / 64) {
                xor ^= self.word(column, index) & chosen;
            }
            chosen[column / 64] |= u64::from(xor.count_ones() & 1) << (column % 64);
        }
        (0..=last).filter(|column| chosen[column / 64] >> (column % 64) & 1 == 1).collect()
    }
}

/// Returns the columns whose xor is 0 in every row and whose last comes soonest. The matrix must have
/// 64 more rows than columns, and is overwritten.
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
        let Some(found) = (column..matrix.rows).find(|&row| matrix.is_set(row, column)) else {
            return Some(column);
        };
        if found != column {
            matrix.add(column, found);
        }
        for row in column + 1..matrix.rows {
            if matrix.is_set(row, column) {
                matrix.add(row, column);
            }
        }
    }
    None
}

/// The pivots of one strip. Each has a one in its own column, and a zero in those of the others.
struct Pivots {
    /// A bit for each column that has a pivot.
    columns: u64,
    /// Each pivot's bits in the strip.
    words: [u64; STRIP],
    /// Which of the strip's first rows each pivot is the sum of.
    sums: [u64; STRIP],
}

/// Finds the pivots among the rows from `start` on, and moves the rows that they are sums of to the
/// front. `strip` has those rows' bits in the strip, and is kept in their order.
#[inline(always)]
fn find_pivots(matrix: &mut BitMatrix, start: usize, strip: &mut [u64]) -> Pivots {
    let mut pivots = Pivots { columns: 0, words: [0; STRIP], sums: [0; STRIP] };
    for row in 0..strip.len() {
        let found = pivots.columns.count_ones() as usize;
        if found == STRIP {
            break;
        }
        let (mut word, mut sum) = (strip[row], 1 << found);
        // The loops have no branches, since none on a random bit can be foreseen.
        for column in 0..STRIP {
            let mask = (strip[row] >> column & 1).wrapping_neg();
            word ^= pivots.words[column] & mask;
            sum ^= pivots.sums[column] & mask;
        }
        if word == 0 {
            continue;
        }
        let column = word.trailing_zeros() as usize;
        for other in 0..STRIP {
            let mask = (pivots.words[other] >> column & 1).wrapping_neg();
            pivots.words[other] ^= word & mask;
            pivots.sums[other] ^= sum & mask;
        }
        pivots.columns |= 1 << column;
        pivots.words[column] = word;
        pivots.sums[column] = sum;
        strip.swap(found, row);
        matrix.swap(start + found, start + row);
    }
    pivots
}

/// Fills each table with every sum of its own few of the `terms`.
#[inline(always)]
fn fill_tables(tables: &mut Tables, terms: &[Line]) {
    for (table, terms) in tables.iter_mut().zip(terms.chunks(GROUP)) {
        for (bit, term) in terms.iter().enumerate() {
            let (known, new) = table.split_at_mut(1 << bit);
            for (sum, known) in new.iter_mut().zip(known) {
                *sum = *known;
                add_line(sum, term);
            }
        }
    }
}

/// Adds to `sum` those of the tables' terms that have a bit in `chosen`.
#[inline(always)]
fn add_chosen(sum: &mut Line, tables: &Tables, chosen: u64) {
    let mut total = *sum;
    for (index, table) in tables.iter().enumerate() {
        add_line(&mut total, &table[(chosen >> (GROUP * index)) as usize % (1 << GROUP)]);
    }
    *sum = total;
}

/// The same as [`eliminate_plain`], by the method of the four Russians.
#[inline(always)]
fn eliminate(matrix: &mut BitMatrix) -> Option<usize> {
    // One line more than the tables need, so that each of theirs can lie within one of the cache.
    let mut room = vec![0_u64; ((TABLES << GROUP) + 1) * LINE];
    let skipped = room.as_ptr().align_offset(size_of::<Line>()).min(LINE);
    let lines = room[skipped..].as_chunks_mut::<LINE>().0;
    let tables: &mut Tables = lines.as_chunks_mut::<{ 1 << GROUP }>().0.first_chunk_mut()?;
    let mut strip = Vec::new();
    for start in (0..matrix.columns).step_by(STRIP) {
        strip.clear();
        for row in start..matrix.rows {
            strip.push(matrix.word(row, start / 64));
        }
        let pivots = find_pivots(matrix, start, &mut strip);
        for panel in matrix.lines.chunks_exact_mut(matrix.rows).skip(start / 64 / LINE) {
            let (first, later) = panel[start..].split_at_mut(STRIP);
            fill_tables(tables, first);
            for (line, &sum) in first.iter_mut().zip(&pivots.sums) {
                *line = [0; LINE];
                add_chosen(line, tables, sum);
            }
            fill_tables(tables, first);
            for (line, &chosen) in later.iter_mut().zip(&strip[STRIP..]) {
                add_chosen(line, tables, chosen);
            }
        }
        if pivots.columns != u64::MAX {
            // The columns that only fill up the last word have no pivots either.
            let column = start + pivots.columns.trailing_ones() as usize;
            return if column < matrix.columns { Some(column) } else { None };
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
                for (number, bits) in bits.chunks(700).enumerate() {
                    let mut row = vec![0; matrix.width()];
                    let xor = planted.iter().fold(0, |xor, &column| xor ^ bits[column]);
                    for (column, &bit) in bits.iter().enumerate() {
                        let bit = if planted.last() == Some(&column) { bit ^ xor } else { bit };
                        row[column / 64] |= u64::from(bit & 1) << (column % 64);
                    }
                    matrix.set_row(number, &row);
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
