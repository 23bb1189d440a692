//! The rank of a square matrix of bits. Both ways overwrite the matrix.

/// Rows are padded to whole vectors.
pub(crate) type Vector = [u64; 8];

/// Gaussian elimination.
pub(crate) fn rank_plain(matrix: &mut [Vector], size: usize) -> usize {
    let width = 8 * matrix.len() / size;
    let mut rows: Vec<&mut [u64]> = matrix.as_flattened_mut().chunks_mut(width).collect();
    for column in 0..size {
        let is_set = |row: &[u64]| row[column / 64] >> (column % 64) & 1 == 1;
        let Some(found) = rows.iter().position(|row| is_set(row)) else { continue };
        let pivot = rows.swap_remove(found);
        for row in rows.iter_mut().filter(|row| is_set(row)) {
            row.iter_mut().zip(&*pivot).for_each(|(mine, pivot)| *mine ^= pivot);
        }
    }
    size - rows.len()
}

type Half = [u64; 4];

#[inline(always)]
fn xor(a: &Half, b: &Half) -> Half {
    [a[0] ^ b[0], a[1] ^ b[1], a[2] ^ b[2], a[3] ^ b[3]]
}

/// The matrix as one strip of its columns is being cleared.
struct Strip<'a> {
    matrix: &'a mut [Half],
    /// Of a row.
    width: usize,
    column: usize,
    /// A bit for each column of the strip.
    mask: usize,
    /// Every sum of the strip's pivots, under the bits that the sum has in the strip.
    table: &'a mut [Half],
}

impl Strip<'_> {
    /// Clears the rows from `rank` on, each by one addition, and gives the new rank. What lies before the
    /// strip's half is 0 already, and a row has `length` halves from there.
    #[inline(always)]
    fn clear(self, mut rank: usize, length: usize) -> usize {
        let Self { matrix, width, column, mask, table } = self;
        let (first, rows) = (column / 256, matrix.len() / width);
        let bits_of = |row: &[Half]| (row[0][column / 64 % 4] >> (column % 64)) as usize & mask;
        let add = |row: &mut [Half], term: &[Half]| {
            (0..length).for_each(|place| row[place] = xor(&row[place], &term[place]));
        };
        let (mut known, mut is_known, mut count) = ([0; 256], [false; 256], 1);
        is_known[0] = true;
        let mut index = rank;
        while index < rows && count <= mask {
            let row = &mut matrix[index * width + first..][..length];
            let bits = bits_of(row);
            if is_known[bits] {
                add(row, &table[bits * length..][..length]);
            } else {
                for earlier in 0..count {
                    let (from, to) = (known[earlier], known[earlier] ^ bits);
                    for place in 0..length {
                        table[to * length + place] =
                            xor(&table[from * length + place], &row[place]);
                    }
                    (known[count + earlier], is_known[to]) = (to, true);
                }
                // The pivot is no longer needed, and a row that has been cleared takes its place.
                matrix.copy_within(rank * width..(rank + 1) * width, index * width);
                (count, rank) = (2 * count, rank + 1);
            }
            index += 1;
        }
        for row in matrix[index * width..].chunks_exact_mut(width) {
            let row = &mut row[first..][..length];
            add(row, &table[bits_of(row) * length..][..length]);
        }
        rank
    }
}

/// The same, a strip of several columns at a time.
#[inline(always)]
pub(crate) fn rank(matrix: &mut [Vector], size: usize) -> usize {
    let matrix: &mut [Half] = bytemuck::cast_slice_mut(matrix);
    let (width, columns) = (matrix.len() / size, if size < 256 { 4 } else { 8 });
    let (mut table, mut rank) = (vec![[0; 4]; width << columns], 0);
    for column in (0..size).step_by(columns) {
        let mask = (1 << columns.min(size - column)) - 1;
        let strip = Strip { matrix, width, column, mask, table: &mut table };
        // Short rows get code of their own.
        rank = match size.div_ceil(256) - column / 256 {
            1 => strip.clear(rank, 1),
            2 => strip.clear(rank, 2),
            3 => strip.clear(rank, 3),
            4 => strip.clear(rank, 4),
            length => strip.clear(rank, length),
        };
    }
    rank
}
