//! The Walsh transform, which turns the counts of patterns into the bias of every xor of their bits.

use rngprobe_base::os::simd::{Kernels, vectorized};

/// So many sums stay in the nearest cache.
const BLOCK: usize = 1 << 12;

/// Returns the bits of the most biased xor, if it is `least_z` standard errors off. The length of
/// `counts` must be a power of two, and a multiple of 2^12.
pub(super) fn strongest(counts: &[u8], least_z: f64, kernels: Kernels) -> Option<usize> {
    let mut sums = vec![0; counts.len()];
    vectorized(
        #[inline(always)]
        || {
            for (sum, &count) in sums.iter_mut().zip(counts) {
                *sum = count.into();
            }
            match kernels {
                Kernels::Plain => transform_plain(&mut sums),
                Kernels::Tuned(_) => transform(&mut sums),
            }
        },
    );
    // The xor of no bits counts every pattern.
    let total = std::mem::take(&mut sums[0]);
    let greatest = vectorized(
        #[inline(always)]
        || {
            let mut greatest = 0;
            for sum in &sums {
                greatest = sum.unsigned_abs().max(greatest);
            }
            greatest
        },
    );
    let z = f64::from(greatest) / f64::from(total.max(1)).sqrt();
    if z < least_z {
        return None;
    }
    sums.iter().position(|sum| sum.unsigned_abs() == greatest)
}

fn transform_plain(sums: &mut [i32]) {
    for bit in 0..sums.len().ilog2() {
        for low in (0..sums.len()).filter(|index| index >> bit & 1 == 0) {
            let high = low | 1 << bit;
            (sums[low], sums[high]) = (sums[low] + sums[high], sums[low] - sums[high]);
        }
    }
}

/// Transforms the one bit of the index that has the weight `step`.
#[inline(always)]
fn one_bit(sums: &mut [i32], step: usize) {
    for pair in sums.chunks_exact_mut(2 * step) {
        let (lows, highs) = pair.split_at_mut(step);
        for (low, high) in lows.iter_mut().zip(highs) {
            (*low, *high) = (low.wrapping_add(*high), low.wrapping_sub(*high));
        }
    }
}

/// Transforms the lowest four bits, whose steps are too short for [`one_bit`] to use vectors.
#[inline(always)]
fn lowest_bits(sixteen: &mut [i32; 16]) {
    for step in [1, 2, 4, 8] {
        let before = *sixteen;
        for index in 0..16 {
            let own = if index & step == 0 { before[index] } else { before[index].wrapping_neg() };
            sixteen[index] = before[index ^ step].wrapping_add(own);
        }
    }
}

/// As [`transform_plain`]. Each bit is done as soon as a whole block for it is ready, while that is
/// still in a cache.
#[inline(always)]
fn transform(sums: &mut [i32]) {
    for end in (BLOCK..=sums.len()).step_by(BLOCK) {
        let block = &mut sums[end - BLOCK..end];
        for sixteen in block.as_chunks_mut().0 {
            lowest_bits(sixteen);
        }
        for step in [16, 32, 64, 128, 256, 512, 1024, 2048] {
            one_bit(block, step);
        }
        let mut step = BLOCK;
        while end.is_multiple_of(2 * step) {
            one_bit(&mut sums[end - 2 * step..end], step);
            step *= 2;
        }
    }
}

#[cfg(test)]
mod tests {
    use rngprobe_testing::words;

    use super::*;

    #[test]
    fn both_transforms_give_the_sum_that_defines_them() {
        let counts: Vec<i32> =
            words("chacha20", 1, 1 << 14).iter().map(|word| (word >> 24) as i32).collect();
        let (mut plain, mut tuned) = (counts.clone(), counts.clone());
        transform_plain(&mut plain);
        transform(&mut tuned);
        assert_eq!(plain, tuned);
        for xor in [0_usize, 1, 0x2A7, 0x3FFF] {
            let signed = |(pattern, count): (usize, &i32)| {
                if (pattern & xor).count_ones().is_multiple_of(2) { *count } else { -count }
            };
            assert_eq!(plain[xor], counts.iter().enumerate().map(signed).sum::<i32>());
        }
    }
}
