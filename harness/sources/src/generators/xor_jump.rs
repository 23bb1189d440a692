//! Jumping ahead for a generator whose step only shifts, rotates and xors its state. Such a step is
//! a matrix over GF(2), and any number of steps is a product of its repeated squares.

use std::sync::OnceLock;

/// The images of the single bits of a state.
type Matrix<const N: usize> = Vec<[u64; N]>;

/// The step taken 1, 2, 4, ... times, worked out when first needed.
pub(crate) struct XorJump<const N: usize>(OnceLock<Vec<Matrix<N>>>);

fn apply<const N: usize>(matrix: &Matrix<N>, state: [u64; N]) -> [u64; N] {
    let add = |sum: [u64; N], (bit, image): (usize, &[u64; N])| {
        let mask = (state[bit / 64] >> (bit % 64) & 1).wrapping_neg();
        std::array::from_fn(|word| sum[word] ^ image[word] & mask)
    };
    matrix.iter().enumerate().fold([0; N], add)
}

impl<const N: usize> XorJump<N> {
    pub(crate) const fn new() -> Self {
        Self(OnceLock::new())
    }

    pub(crate) fn jump(
        &self,
        state: [u64; N],
        steps: u64,
        step: fn([u64; N]) -> [u64; N],
    ) -> [u64; N] {
        let squares = self.0.get_or_init(|| {
            let single =
                |bit: usize| std::array::from_fn(|word| u64::from(word == bit / 64) << (bit % 64));
            let first: Matrix<N> = (0..64 * N).map(single).map(step).collect();
            let square = |matrix: &Matrix<N>| {
                Some(matrix.iter().map(|&image| apply(matrix, image)).collect())
            };
            std::iter::successors(Some(first), square).take(64).collect()
        });
        let wanted = squares.iter().enumerate().filter(|(power, _)| steps >> power & 1 == 1);
        wanted.fold(state, |state, (_, matrix)| apply(matrix, state))
    }
}
