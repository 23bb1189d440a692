//! Which bits of which windows each search takes, from the cheapest search up.

use super::elimination::BitMatrix;
use super::rule::{Place, Rule};

/// The windows of most searches begin so many bits apart, so a rule may have any period up to that.
const STEP_BITS: usize = 256;

/// What one search takes.
pub(super) struct Rung {
    /// The numbers in a window.
    pub numbers: usize,
    /// The numbers from the start of one window to that of the next.
    pub step: usize,
    /// How many of the lowest bits each number gives.
    take: usize,
    /// The most bits in a product.
    degree: usize,
}

/// Returns the searches that have at most so many `columns`, for numbers of `width` bits.
pub(super) fn up_to(columns: usize, width: usize) -> Vec<Rung> {
    let rung = |degree, bits: usize, take: usize| {
        let take = take.min(width);
        Rung { numbers: (bits / take).max(1), step: STEP_BITS.div_ceil(width), take, degree }
    };
    let mut ladder = vec![
        rung(1, 1024, width),
        rung(2, 64, width),
        rung(1, 4096, width),
        rung(2, 96, width),
        // The low bits of a sum or a product depend on no higher ones.
        rung(2, 96, 2),
        rung(1, 8192, width),
        rung(3, 32, 4),
        rung(2, 128, width),
        rung(2, 128, 4),
        rung(2, 160, width),
        rung(3, 42, 3),
        rung(1, 16_384, width),
    ];
    // A generator that refills a buffer may obey a rule only at some places in it. These steps are
    // multiples of every length up to 128, and their windows hold two such buffers of 32-bit numbers.
    for length in (33..128).step_by(2) {
        let bits = if length < 64 { 4096 } else { 8192 };
        ladder.push(Rung { step: length * (length + 1), ..rung(1, bits, width) });
    }
    ladder.retain(|rung| rung.columns() <= columns);
    ladder
}

/// Appends bits to a row of words that are all 0.
struct RowWriter<'a> {
    words: &'a mut [u64],
    length: usize,
}

impl RowWriter<'_> {
    /// Appends the lowest `count` of `bits`, which is from 1 to 64.
    fn push(&mut self, bits: u64, count: usize) {
        let (bits, word, shift) =
            (bits & u64::MAX >> (64 - count), self.length / 64, self.length % 64);
        self.words[word] |= bits << shift;
        if shift + count > 64 {
            self.words[word + 1] |= bits >> (64 - shift);
        }
        self.length += count;
    }

    /// Appends the product of `factor` with each of the first `count` bits of `row`.
    fn push_products(&mut self, factor: bool, row: &[u64], count: usize) {
        // With no branch, since none on a random bit can be foreseen.
        let mask = u64::from(factor).wrapping_neg();
        for (index, &word) in row[..count.div_ceil(64)].iter().enumerate() {
            self.push(word & mask, (count - 64 * index).min(64));
        }
    }
}

impl Rung {
    /// The bits that a window gives.
    fn bits(&self) -> usize {
        self.numbers * self.take
    }

    pub(super) fn words_in_a_row(&self) -> usize {
        self.bits().div_ceil(64)
    }

    /// The constant, the bits and their products.
    pub(super) fn columns(&self) -> usize {
        let n = self.bits();
        let products = [n, n * (n - 1) / 2, n * (n - 1) * n.saturating_sub(2) / 6];
        1 + products[..self.degree].iter().sum::<usize>()
    }

    /// Appends the chosen bits of `window` to `rows`.
    pub(super) fn add_row(&self, window: &[u64], rows: &mut Vec<u64>) {
        let start = rows.len();
        rows.resize(start + self.words_in_a_row(), 0);
        let mut writer = RowWriter { words: &mut rows[start..], length: 0 };
        for &value in &window[..self.numbers] {
            writer.push(value, self.take);
        }
    }

    /// Returns the rows with a constant and the products. Each product follows its last bit, so that the
    /// first rule among the columns is the one of the shortest range.
    pub(super) fn with_products(&self, rows: &[u64]) -> BitMatrix {
        let rows = rows.chunks_exact(self.words_in_a_row());
        let mut matrix = BitMatrix::zeros(rows.len(), self.columns());
        let mut words = vec![0; matrix.width()];
        for (number, row) in rows.enumerate() {
            words.fill(0);
            self.write_products(row, &mut RowWriter { words: &mut words, length: 0 });
            matrix.set_row(number, &words);
        }
        matrix
    }

    fn write_products(&self, row: &[u64], writer: &mut RowWriter) {
        let is_set = |index: usize| row[index / 64] >> (index % 64) & 1 == 1;
        writer.push(1, 1);
        if self.degree == 1 {
            writer.push_products(true, row, self.bits());
            return;
        }
        for last in 0..self.bits() {
            writer.push(is_set(last).into(), 1);
            writer.push_products(is_set(last), row, last);
            for middle in 0..if self.degree == 3 { last } else { 0 } {
                writer.push_products(is_set(last) && is_set(middle), row, middle);
            }
        }
    }

    /// Returns the rule that the xor of these `columns`, which are in order, is 0.
    pub(super) fn rule(&self, columns: &[usize]) -> Rule {
        let place =
            |index: usize| Place { number: index / self.take, bit: (index % self.take) as u32 };
        let mut all = vec![Vec::new()];
        for last in 0..self.bits() {
            all.push(vec![place(last)]);
            for first in 0..if self.degree >= 2 { last } else { 0 } {
                all.push(vec![place(first), place(last)]);
            }
            for middle in 0..if self.degree == 3 { last } else { 0 } {
                all.extend((0..middle).map(|first| vec![place(first), place(middle), place(last)]));
            }
        }
        Rule::new(columns.iter().map(|&column| all[column].clone()).collect())
    }
}
