//! The rescaled range of one window, and of many short ones at once.
//!
//! With s numbers of sum T, sum of squares Q and partial sums P(t), let Y(t) = s P(t) - t T. Then
//! R/S = (max Y - min Y) / sqrt(s Q - T^2). All of that but the last step is in whole numbers, so
//! every kernel gives the same bits.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x16, f64x8, i32x16, u32x16};
use rngprobe_base::os::simd::transpose;

use super::sums::{LaneSums, Sums};
use crate::framework::Tally;

/// The top 20 bits of a word are used, about their middle. That keeps Y and Q within 64 bits at the
/// longest lag, and changes the mean by a part in 1e12.
#[inline(always)]
pub(crate) fn value(word: u32) -> i32 {
    (word >> 12) as i32 - (1 << 19)
}

#[inline(always)]
pub(crate) fn values<S: Simd>(words: u32x16<S>) -> i32x16<S> {
    (words >> 12).bitcast::<i32x16<S>>() - (1 << 19)
}

/// 0 for a constant window, which has neither range nor spread.
#[inline(always)]
pub(crate) fn ratio(range: i64, spread: f64) -> f64 {
    range as f64 / spread.max(1.0).sqrt()
}

#[inline(always)]
pub(crate) fn spread(length: usize, sum: i64, squares: i64) -> f64 {
    let spread = length as i128 * i128::from(squares) - i128::from(sum).pow(2);
    // The narrower conversion is one instruction, and the wider a call.
    i64::try_from(spread)
        .map_or_else(|_| std::hint::black_box(spread) as f64, |spread| spread as f64)
}

pub(crate) fn plain(window: &[u32]) -> f64 {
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
pub(crate) const SHORT: usize = 65;

/// Adds each window in `words` to `sums`. `length` is a power of two plus one, and `SHORT` at most.
pub(crate) fn short(level: Level, words: &[u32], length: usize, sums: &mut Sums) {
    let rest = dispatch!(level, simd => match length {
        3 => by_sixteens::<_, 3>(simd, words, sums),
        5 => by_sixteens::<_, 5>(simd, words, sums),
        9 => by_sixteens::<_, 9>(simd, words, sums),
        17 => by_sixteens::<_, 17>(simd, words, sums),
        33 => by_sixteens::<_, 33>(simd, words, sums),
        _ => by_sixteens::<_, SHORT>(simd, words, sums),
    });
    rest.chunks(length).for_each(|window| sums.add(plain(window)));
}

/// Gives the words that are left.
#[inline(always)]
fn by_sixteens<'a, S: Simd, const LENGTH: usize>(
    simd: S,
    mut words: &'a [u32],
    sums: &mut Sums,
) -> &'a [u32] {
    let mut lanes = LaneSums::new(simd);
    // The last window's last load reaches up to 15 words past it.
    while let Some(reach) = words.get(..16 * LENGTH + 15) {
        add_sixteen::<S, LENGTH>(simd, reach, &mut lanes);
        words = &words[16 * LENGTH..];
    }
    sums.merge(&lanes.total());
    words
}

/// The first sixteen values of sixteen stretches, `spacing` apart, with a stretch in each lane.
#[inline(always)]
pub(crate) fn columns<S: Simd>(simd: S, words: &[u32], spacing: usize) -> [i32x16<S>; 16] {
    let mut rows = [u32x16::splat(simd, 0); 16];
    for (lane, row) in rows.iter_mut().enumerate() {
        *row = u32x16::from_slice(simd, &words[lane * spacing..][..16]);
    }
    let mut columns = [i32x16::splat(simd, 0); 16];
    for (column, words) in columns.iter_mut().zip(transpose(rows)) {
        *column = values(words);
    }
    columns
}

#[inline(always)]
fn reals<S: Simd>(simd: S, integers: i32x16<S>, half: usize) -> f64x8<S> {
    f64x8::from_fn(simd, |lane| integers[8 * half + lane].into())
}

/// The sums of the squares, in two halves. They stay below 2^53, where doubles are whole numbers.
#[inline(always)]
pub(crate) fn squares<S: Simd>(simd: S, columns: &[i32x16<S>]) -> [f64x8<S>; 2] {
    // Whole numbers give the sum modulo 2^32, and single precision all that is above it.
    let (mut wrapped, mut rough) = (i32x16::splat(simd, 0), [f32x16::splat(simd, 0.0); 2]);
    for (index, &column) in columns.iter().enumerate() {
        let real: f32x16<S> = column.to_float();
        wrapped += column * column;
        rough[index % 2] = real.mul_add(real, rough[index % 2]);
    }
    let units: i32x16<S> = ((rough[0] + rough[1]) * 2_f32.powi(-16)).to_int();
    let lacking = wrapped - (units << 16);
    [
        reals(simd, units, 0) * 65536.0 + reals(simd, lacking, 0),
        reals(simd, units, 1) * 65536.0 + reals(simd, lacking, 1),
    ]
}

/// A window in each lane.
#[inline(always)]
fn add_sixteen<S: Simd, const LENGTH: usize>(simd: S, words: &[u32], sums: &mut LaneSums<S>) {
    let zero = i32x16::splat(simd, 0);
    let mut all = [zero; LENGTH];
    let (tiles, rest) = all.as_chunks_mut::<16>();
    for (index, tile) in tiles.iter_mut().enumerate() {
        *tile = columns(simd, &words[16 * index..], LENGTH);
    }
    rest.copy_from_slice(&columns(simd, &words[LENGTH / 16 * 16..], LENGTH)[..LENGTH % 16]);
    let (mut sum, squares) = (zero, squares(simd, &all));
    for column in all {
        sum += column;
    }
    // Y is 0 at the last number.
    let (mut y, mut highest, mut lowest) = (zero, zero, zero);
    for &column in &all[..LENGTH - 1] {
        y += column * LENGTH as i32 - sum;
        (highest, lowest) = (highest.max(y), lowest.min(y));
    }
    for (half, squares) in squares.into_iter().enumerate() {
        let spread = squares * LENGTH as f64 - reals(simd, sum, half) * reals(simd, sum, half);
        sums.add(reals(simd, highest - lowest, half) / spread.max(1.0).sqrt());
    }
}

#[cfg(test)]
mod tests {
    use rngprobe_testing::{assert_close, uniforms, words};

    use super::*;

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
            let exact = libm::exp(ln_gamma((s - 1.0) / 2.0) - ln_gamma(s / 2.0)) * roots
                / std::f64::consts::PI.sqrt();
            assert_close(exact, known, 1e-10);
            let mut sums = Sums::default();
            words.chunks(length.into()).for_each(|window| sums.add(plain(window)));
            assert_close(sums.mean().value, exact, 3.5 * sums.mean().error());
        }
    }
}
