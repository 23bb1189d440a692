//! The Fourier transform of counts whose index has digits in a prime base, along every digit.

use std::f64::consts::TAU;

use rngprobe_base::os::simd::{Kernels, vectorized};

/// The real parts, and the imaginary ones.
pub(super) type Complex = [Vec<f32>; 2];

/// The tuned form works on so many cells at a time.
const LANES: usize = 64;

/// Returns for each choice of factors the sum over the cells of count exp(2 pi i s / base), where s is
/// the sum of each factor times the cell's digit. The factors are the digits of the result's index.
///
/// Both forms round in the same order, so their results are the same to the last bit.
pub(super) fn transform(counts: &[u8], base: usize, kernels: Kernels) -> Complex {
    let turn = |k: usize| TAU * k as f64 / base as f64;
    let turns: Vec<[f32; 2]> =
        (0..base).map(|k| [libm::cos(turn(k)) as f32, libm::sin(turn(k)) as f32]).collect();
    let zeros = || vec![0.0; counts.len()];
    let mut from = [counts.iter().map(|&count| count.into()).collect(), zeros()];
    let mut to = [zeros(), zeros()];
    // Each pass transforms the highest digit and makes it the lowest, so all end where they began.
    for _ in 0..counts.len().ilog(base) {
        match kernels {
            Kernels::Plain => highest_digit_plain(&from, &mut to, &turns, 0),
            Kernels::Tuned(_) => vectorized(
                #[inline(always)]
                || highest_digit(&from, &mut to, &turns),
            ),
        }
        std::mem::swap(&mut from, &mut to);
    }
    from
}

/// Transforms the cells whose other digits come to `first` or more.
fn highest_digit_plain(from: &Complex, to: &mut Complex, turns: &[[f32; 2]], first: usize) {
    let (base, others) = (turns.len(), from[0].len() / turns.len());
    for rest in first..others {
        for factor in 0..base {
            let (mut real, mut imaginary) = (0.0, 0.0);
            for digit in 0..base {
                let [cos, sin] = turns[factor * digit % base];
                let (x, y) = (from[0][digit * others + rest], from[1][digit * others + rest]);
                real += x * cos - y * sin;
                imaginary += x * sin + y * cos;
            }
            to[0][rest * base + factor] = real;
            to[1][rest * base + factor] = imaginary;
        }
    }
}

#[inline(always)]
fn highest_digit(from: &Complex, to: &mut Complex, turns: &[[f32; 2]]) {
    let (base, others) = (turns.len(), from[0].len() / turns.len());
    let whole = others - others % LANES;
    for first in (0..whole).step_by(LANES) {
        for factor in 0..base {
            let (mut real, mut imaginary) = ([0.0; LANES], [0.0; LANES]);
            let mut turn = 0;
            for digit in 0..base {
                let [cos, sin] = turns[turn];
                let xs = &from[0][digit * others + first..][..LANES];
                let ys = &from[1][digit * others + first..][..LANES];
                for lane in 0..LANES {
                    real[lane] += xs[lane] * cos - ys[lane] * sin;
                    imaginary[lane] += xs[lane] * sin + ys[lane] * cos;
                }
                turn += factor;
                if turn >= base {
                    turn -= base;
                }
            }
            for (out, sums) in to.iter_mut().zip([real, imaginary]) {
                for (cell, sum) in out[first * base + factor..].iter_mut().step_by(base).zip(sums) {
                    *cell = sum;
                }
            }
        }
    }
    highest_digit_plain(from, to, turns, whole);
}

#[cfg(test)]
mod tests {
    use rngprobe_testing::{assert_close, words};

    use super::*;

    #[test]
    fn every_form_gives_the_sum_that_defines_it() {
        let counts: Vec<u8> =
            words("chacha20", 1, 17 * 17 * 17).iter().map(|word| (word >> 28) as u8).collect();
        let plain = transform(&counts, 17, Kernels::Plain);
        for (_, kernels) in Kernels::available() {
            assert_eq!(transform(&counts, 17, kernels), plain);
        }
        let term = |(cell, &count): (usize, &u8)| {
            let sum = 3 * (cell % 17) + 5 * (cell / 17 % 17) + 16 * (cell / 289);
            f64::from(count) * libm::sin(TAU * sum as f64 / 17.0)
        };
        assert_close(
            plain[1][3 + 5 * 17 + 16 * 289].into(),
            counts.iter().enumerate().map(term).sum(),
            0.01,
        );
    }
}
