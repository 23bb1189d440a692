//! Sorting points, and counting the equal ones, in less time than comparisons take. Both expect values
//! that are spread evenly, and fall back on comparisons when they are not.

use std::mem::swap;

/// More values would need too much memory beside them.
const LONGEST: usize = 1 << 22;

/// Unlike the number of repeats, the number of pairs has a simple exact mean.
pub(crate) fn equal_pairs_plain(values: &mut [u64]) -> u64 {
    values.sort_unstable();
    values.chunk_by(u64::eq).map(|run| run.len() as u64).map(|count| count * (count - 1) / 2).sum()
}

/// The values whose hashes are worked out at a time, with vectors.
const PIECE: usize = 256;

#[inline(always)]
fn hash(value: u64) -> u32 {
    ((value ^ value >> 29) as u32).wrapping_mul(0x9E37_79B1)
}

/// All the hashes that have come before, and a few others. Each hash sets three bits in one word of a
/// Bloom filter, so it waits for memory only once.
#[inline(always)]
fn repeated_hashes(values: &[u64]) -> Vec<u32> {
    let mut filter = vec![0_u32; (values.len() / 2).next_power_of_two().max(2)];
    let (shift, last, mut repeated) = (32 - filter.len().ilog2(), filter.len() - 1, Vec::new());
    let [mut places, mut bits] = [[0; PIECE]; 2];
    for values in values.chunks(PIECE) {
        for ((place, bits), &value) in places.iter_mut().zip(&mut bits).zip(values) {
            let first = hash(value);
            let second = (first ^ first >> 15).wrapping_mul(0x85EB_CA6B);
            *place = first >> shift;
            *bits = 1 << (second >> 27) | 1 << (second >> 22 & 31) | 1 << (second >> 17 & 31);
        }
        let mut unseen = [0; PIECE];
        for ((&place, bits), unseen) in places[..values.len()].iter().zip(&bits).zip(&mut unseen) {
            let word = &mut filter[place as usize & last];
            (*unseen, *word) = (bits & !*word, bits | *word);
        }
        for (unseen, values) in unseen.as_chunks::<16>().0.iter().zip(values.chunks(16)) {
            if unseen.iter().fold(false, |any, &bits| any | (bits == 0)) {
                let seen = unseen.iter().zip(values).filter(|&(&bits, _)| bits == 0);
                seen.for_each(|(_, &value)| repeated.push(hash(value)));
            }
        }
    }
    repeated
}

/// Sorts only the few values whose hashes come twice.
#[inline(always)]
pub(crate) fn equal_pairs(values: &mut [u64]) -> u64 {
    let repeated = if values.len() <= LONGEST { repeated_hashes(values) } else { Vec::new() };
    if values.len() > LONGEST || repeated.len() > values.len() / 16 {
        return equal_pairs_plain(values);
    }
    let mut marks = vec![0_u32; (8 * repeated.len()).next_power_of_two().max(2)];
    let (shift, last) = (32 - marks.len().ilog2(), marks.len() - 1);
    let mark = |hash: u32| ((hash >> shift) as usize & last, 1 << (hash >> (shift - 5) & 31));
    repeated.into_iter().map(mark).for_each(|(word, bit)| marks[word] |= bit);
    let (mut hashes, mut kept) = ([0; PIECE], Vec::new());
    for values in values.chunks(PIECE) {
        hashes.iter_mut().zip(values).for_each(|(own, &value)| *own = hash(value));
        for (&hash, &value) in hashes.iter().zip(values) {
            let (word, bit) = mark(hash);
            if marks[word] & bit != 0 {
                kept.push(value);
            }
        }
    }
    equal_pairs_plain(&mut kept)
}

/// For values of `width` bits. Two passes of a radix sort put the leading bits in order, and there are
/// so many of those that an insertion sort has little left to do.
#[inline(always)]
pub(crate) fn sort(values: &mut [u64], width: u32) {
    const DIGITS: usize = 1 << 12;
    if values.len() > LONGEST {
        return values.sort_unstable();
    }
    let bits = (values.len().max(1).ilog2() / 2 + 3).min(DIGITS.ilog2()).min(width / 2);
    let (shifts, mask) = ([width - 2 * bits, width - bits], (1 << bits) - 1);
    let digit = |value: u64, pass: usize| (value >> shifts[pass]) as usize & mask & (DIGITS - 1);
    let mut places = [[0_u32; DIGITS]; 2];
    for &value in &*values {
        (0..2).for_each(|pass| places[pass][digit(value, pass)] += 1);
    }
    let mut other = vec![0; values.len()];
    let (mut from, mut to) = (&mut *values, &mut other[..]);
    for (pass, places) in places.iter_mut().enumerate() {
        places[..=mask].iter_mut().fold(0, |first, count| first + std::mem::replace(count, first));
        for &value in &*from {
            let place = &mut places[digit(value, pass)];
            to[*place as usize] = value;
            *place += 1;
        }
        swap(&mut from, &mut to);
    }
    if !sort_by_insertion(values) {
        values.sort_unstable();
    }
}

/// Gives up, and says so, once it has moved more values than there are.
fn sort_by_insertion(values: &mut [u64]) -> bool {
    let mut moves = 0;
    for index in 1..values.len() {
        let (value, mut place) = (values[index], index);
        if values[index - 1] <= value {
            continue;
        }
        while place > 0 && values[place - 1] > value {
            values[place] = values[place - 1];
            place -= 1;
        }
        values[place] = value;
        moves += index - place;
        if moves > values.len() {
            return false;
        }
    }
    true
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use rngprobe_testing::seeded;

    use super::*;

    proptest! {
        #![proptest_config(seeded(300))]

        /// Stuck bits make the values uneven, and many of them equal.
        #[test]
        fn both_agree_with_comparisons(
            values in prop::collection::vec(any::<u64>(), 0..3000),
            width in 1..=64_u32,
            copies in 0..40_usize,
            free in prop_oneof![Just(u64::MAX), any::<u64>(), 0..5000_u64],
        ) {
            let values: Vec<u64> =
                values.iter().chain(values.iter().take(copies)).map(|value| value & free & u64::MAX >> (64 - width)).collect();
            let [mut sorted, mut expected, mut counted] = [(); 3].map(|()| values.clone());
            sort(&mut sorted, width);
            prop_assert_eq!(equal_pairs(&mut counted), equal_pairs_plain(&mut expected));
            prop_assert_eq!(sorted, expected);
        }
    }
}
