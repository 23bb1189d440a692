//! The rescaled range of one window, and of many at once.
//!
//! With s numbers of sum T, sum of squares Q and partial sums P(t), let Y(t) = s P(t) - t T. Then
//! R/S = (max Y - min Y) / sqrt(s Q - T^2). All of that but the last step is in whole numbers, so
//! every kernel gives the same bits.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f64x8, i32x16, i64x8, u32x16};

use super::sums::Sums;
use crate::simd::transpose;

/// The top 20 bits of a word are used, about their middle. That keeps Y and Q within 64 bits at the
/// longest lag, and changes the mean by a part in 1e12.
#[inline(always)]
fn value(word: u32) -> i32 {
    (word >> 12) as i32 - (1 << 19)
}

#[inline(always)]
fn values<S: Simd>(words: u32x16<S>) -> i32x16<S> {
    (words >> 12).bitcast::<i32x16<S>>() - (1 << 19)
}

/// 0 for a constant window, which has neither range nor spread.
#[inline(always)]
fn ratio(range: i64, spread: f64) -> f64 {
    range as f64 / spread.max(1.0).sqrt()
}

#[inline(always)]
fn spread(length: usize, sum: i64, squares: i64) -> f64 {
    (length as i128 * i128::from(squares) - i128::from(sum).pow(2)) as f64
}

pub fn plain(window: &[u32]) -> f64 {
    let values = || window.iter().map(|&word| i64::from(value(word)));
    let (sum, squares): (i64, i64) = (values().sum(), values().map(|x| x * x).sum());
    let (mut y, mut highest, mut lowest) = (0, 0, 0);
    for x in values() {
        y += window.len() as i64 * x - sum;
        highest = highest.max(y);
        lowest = lowest.min(y);
    }
    ratio(highest - lowest, spread(window.len(), sum, squares))
}

/// Up to this length Y fits in 32 bits.
const SHORT: usize = 65;

/// Adds each window in `words` to `sums`. `length` is a power of two plus one.
pub fn tuned(level: Level, words: &[u32], length: usize, sums: &mut Sums) {
    dispatch!(level, simd => {
        let mut rest = words;
        if length <= SHORT {
            let mut columns = [i32x16::splat(simd, 0); SHORT];
            // The last window's last load reaches up to 15 words past it.
            while rest.len() >= 16 * length + 15 {
                sums.add_small(sixteen_short(simd, rest, &mut columns[..length]));
                rest = &rest[16 * length..];
            }
        }
        for window in rest.chunks(length) {
            sums.add(if length <= SHORT { plain(window) } else { one_long(simd, window) });
        }
    });
}

#[inline(always)]
fn reals<S: Simd>(simd: S, integers: i32x16<S>, half: usize) -> f64x8<S> {
    f64x8::from_fn(simd, |lane| integers[8 * half + lane].into())
}

/// A window in each lane. `columns` is room for them, as long as one.
#[inline(always)]
fn sixteen_short<S: Simd>(simd: S, words: &[u32], columns: &mut [i32x16<S>]) -> [[f64; 8]; 2] {
    let (zero, length) = (i32x16::splat(simd, 0), columns.len());
    for (tile, columns) in columns.chunks_mut(16).enumerate() {
        let start = |lane: usize| lane * length + 16 * tile;
        if let [last] = columns {
            *last = i32x16::from_fn(simd, |lane| value(words[start(lane)]));
            continue;
        }
        let mut rows = [u32x16::splat(simd, 0); 16];
        for (lane, row) in rows.iter_mut().enumerate() {
            *row = u32x16::from_slice(simd, &words[start(lane)..][..16]);
        }
        for (column, words) in columns.iter_mut().zip(transpose(rows)) {
            *column = values(words);
        }
    }
    // These squares stay below 2^53, where doubles are still whole numbers.
    let (mut sum, mut squares) = (zero, [f64x8::splat(simd, 0.0); 2]);
    for &column in &*columns {
        sum += column;
        for (half, squares) in squares.iter_mut().enumerate() {
            *squares += reals(simd, column, half) * reals(simd, column, half);
        }
    }
    let (mut y, mut highest, mut lowest) = (zero, zero, zero);
    for &column in &*columns {
        y += column * length as i32 - sum;
        (highest, lowest) = (highest.max(y), lowest.min(y));
    }
    let mut ratios = [[0.0; 8]; 2];
    for (half, ratios) in ratios.iter_mut().enumerate() {
        let spread =
            squares[half] * length as f64 - reals(simd, sum, half) * reals(simd, sum, half);
        (reals(simd, highest - lowest, half) / spread.max(1.0).sqrt()).store_array(ratios);
    }
    ratios
}

/// Sixteen times in a vector. The last number is left out of that, since Y is 0 there.
#[inline(always)]
fn one_long<S: Simd>(simd: S, window: &[u32]) -> f64 {
    let length = window.len();
    let (mut sum, mut squares) = (0, 0);
    for part in window.chunks(1 << 11) {
        sum += i64::from(part.iter().map(|&word| value(word)).sum::<i32>());
        squares += part.iter().map(|&word| i64::from(value(word)).pow(2)).sum::<i64>();
    }
    // Y at sixteen times is `before`, plus s times their own partial sums, less these multiples of T.
    let drifts = [1, 9].map(|first| i64x8::from_fn(simd, |lane| (first + lane as i64) * sum));
    let (scale, mut before) = (i32x16::splat(simd, length as i32), 0);
    let [mut highest, mut lowest] = [i64x8::splat(simd, 0); 2];
    for words in window.as_chunks::<16>().0 {
        let mut partial = values(u32x16::load_array_ref(simd, words));
        partial += partial.shift_elements_right::<1>(0);
        partial += partial.shift_elements_right::<2>(0);
        partial += partial.shift_elements_right::<4>(0);
        partial += partial.shift_elements_right::<8>(0);
        let (early, late) = partial.widening_mul(scale);
        let (early, late) = (early - drifts[0], late - drifts[1]);
        highest = highest.max(early.max(late) + before);
        lowest = lowest.min(early.min(late) + before);
        before += i64::from(partial[15]) * length as i64 - 16 * sum;
    }
    ratio(highest.reduce_max() - lowest.reduce_min(), spread(length, sum, squares))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::Kernels;
    use crate::testing::{assert_close, uniforms, words};

    #[test]
    fn the_whole_number_form_is_the_papers_definition() {
        for window in words("chacha20", 1, 33 * 50).chunks(33) {
            let u: Vec<f64> = window.iter().map(|&word| f64::from(word)).collect();
            let mean = u.iter().sum::<f64>() / 33.0;
            let walk: Vec<f64> = (1..=33).map(|t| u[..t].iter().map(|u| u - mean).sum()).collect();
            let range =
                walk.iter().copied().fold(0.0, f64::max) - walk.iter().copied().fold(0.0, f64::min);
            let deviation = (u.iter().map(|u| (u - mean).powi(2)).sum::<f64>() / 33.0).sqrt();
            assert_close(plain(window), range / deviation, 1e-4);
        }
    }

    /// The one case with an exact mean (Anis and Lloyd 1976).
    #[test]
    fn gaussian_numbers_give_the_exact_mean() {
        let gaussian = statrs::distribution::Normal::new(2_f64.powi(31), 2_f64.powi(28)).unwrap();
        let word = |u| statrs::distribution::ContinuousCDF::inverse_cdf(&gaussian, u) as u32;
        let words: Vec<u32> = uniforms(1, 1 << 22).map(word).collect();
        for (length, known) in
            [(4_u16, 1.654_700_538_38), (16, 4.035_530_681_29), (256, 18.943_068_380_9)]
        {
            let (s, ln_gamma) = (f64::from(length), statrs::function::gamma::ln_gamma);
            let roots: f64 = (1..length).map(|t| (s / f64::from(t) - 1.0).sqrt()).sum();
            let exact = (ln_gamma((s - 1.0) / 2.0) - ln_gamma(s / 2.0)).exp() * roots
                / std::f64::consts::PI.sqrt();
            assert_close(exact, known, 1e-10);
            let mut sums = Sums::default();
            words.chunks(length.into()).for_each(|window| sums.add(plain(window)));
            assert_close(sums.mean().value, exact, 3.5 * sums.mean().error());
        }
    }

    #[test]
    fn the_widest_range_overflows_no_kernel() {
        for lag in [64, 128, 1 << 22] {
            let step = [vec![u32::MAX; lag / 2], vec![0; lag / 2 + 1]].concat();
            let words = step.repeat(if lag > 128 { 1 } else { 20 });
            // Half the window high and half low.
            assert_close(plain(&step), ((lag / 2 * (lag / 2 + 1)) as f64).sqrt(), 1e-6);
            for (_, kernels) in Kernels::available() {
                if let Kernels::Tuned(level) = kernels {
                    let (mut found, mut expected) = (Sums::default(), Sums::default());
                    tuned(level, &words, lag + 1, &mut found);
                    words.chunks(lag + 1).for_each(|window| expected.add(plain(window)));
                    assert!(found == expected);
                }
            }
        }
    }
}
