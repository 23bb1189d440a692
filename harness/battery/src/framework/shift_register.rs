//! The shortest linear feedback shift register that gives a sequence of bits, kept up to date as
//! the bits arrive. Massey 1969, "Shift-register synthesis and BCH decoding".

use rngprobe_base::os::simd::vectorized;
use serde::{Deserialize, Serialize};

const LANES: usize = 8;

/// Room for a vector that starts in a sequence's last word, and for the word after it.
const MARGIN: usize = 2 * LANES + 2;

#[derive(Serialize, Deserialize)]
pub(crate) struct ShiftRegister {
    /// The sequence, backwards, so that the latest bits line up with `taps`.
    backwards: Vec<u64>,
    capacity: usize,
    seen: usize,
    /// Bit i is set if the bit i places back is in the rule; bit 0 always is.
    taps: Vec<u64>,
    length: usize,
    /// The rule before the length last grew, behind one empty word, and how long ago that was.
    earlier: Vec<u64>,
    earlier_length: usize,
    age: usize,
    spare: Vec<u64>,
}

/// Eight words of `bits`, from `offset` bits into the word at `index`. The kernel has plain loops, since
/// `array::from_fn` is not always inlined, and is then five times as slow.
#[inline(always)]
fn shifted(bits: &[u64], index: usize, offset: usize) -> [u64; LANES] {
    let words = &bits[index..index + LANES + 1];
    let mut moved = [0; LANES];
    for lane in 0..LANES {
        moved[lane] = words[lane] >> offset | words[lane + 1] << 1 << (63 - offset);
    }
    moved
}

impl ShiftRegister {
    /// For a sequence of at most `capacity` bits.
    pub(crate) fn new(capacity: usize) -> Self {
        let empty = vec![0; capacity / 64 + MARGIN];
        let (mut taps, mut earlier) = (empty.clone(), empty.clone());
        (taps[0], earlier[1]) = (1, 1);
        Self {
            backwards: empty.clone(),
            capacity,
            seen: 0,
            taps,
            length: 0,
            earlier,
            earlier_length: 0,
            age: 1,
            spare: empty,
        }
    }

    pub(crate) fn seen(&self) -> usize {
        self.seen
    }

    /// The linear complexity of the bits so far.
    pub(crate) fn length(&self) -> usize {
        self.length
    }

    /// The lags, from 0 up, whose bits have an even sum.
    pub(crate) fn lags(&self) -> Vec<usize> {
        (0..=self.length).filter(|lag| self.taps[lag / 64] >> (lag % 64) & 1 == 1).collect()
    }

    pub(crate) fn push(&mut self, bit: bool) {
        vectorized(
            #[inline(always)]
            || self.step(bit),
        );
    }

    #[inline(always)]
    fn step(&mut self, bit: bool) {
        self.seen += 1;
        let place = self.capacity - self.seen;
        self.backwards[place / 64] |= u64::from(bit) << (place % 64);
        let mut sums = [0; LANES];
        for (index, taps) in
            self.taps.as_chunks::<LANES>().0[..=self.length / 512].iter().enumerate()
        {
            let bits = shifted(&self.backwards, place / 64 + LANES * index, place % 64);
            for lane in 0..LANES {
                sums[lane] ^= taps[lane] & bits[lane];
            }
        }
        if sums.iter().fold(0, |all, sum| all ^ sum).count_ones() % 2 == 1 {
            self.correct();
        }
        self.age += 1;
    }

    /// Adds the earlier rule, moved back so that its own last mistake cancels this one.
    #[inline(always)]
    fn correct(&mut self) {
        let grows = 2 * self.length < self.seen;
        if grows {
            let words = self.length / 64 + 1;
            self.spare[1..=words].copy_from_slice(&self.taps[..words]);
        }
        let (first, offset) = ((self.age - 1) / 64, 63 - (self.age - 1) % 64);
        let vectors =
            &mut self.taps[first..].as_chunks_mut::<LANES>().0[..=(self.earlier_length + 64) / 512];
        for (index, taps) in vectors.iter_mut().enumerate() {
            let moved = shifted(&self.earlier, LANES * index, offset);
            for lane in 0..LANES {
                taps[lane] ^= moved[lane];
            }
        }
        if grows {
            std::mem::swap(&mut self.earlier, &mut self.spare);
            (self.earlier_length, self.length, self.age) =
                (self.length, self.seen - self.length, 0);
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use rngprobe_testing::seeded;

    use super::*;

    /// The algorithm as Massey states it.
    fn plain(bits: &[bool]) -> (usize, Vec<usize>) {
        let mut taps = vec![false; 2 * bits.len() + 2];
        taps[0] = true;
        let (mut earlier, mut length, mut age) = (taps.clone(), 0, 1);
        for n in 0..bits.len() {
            if (0..=length).fold(false, |sum, lag| sum ^ (taps[lag] && bits[n - lag])) {
                let before = taps.clone();
                (0..=n).for_each(|lag| taps[lag + age] ^= earlier[lag]);
                if 2 * length <= n {
                    (earlier, length, age) = (before, n + 1 - length, 0);
                }
            }
            age += 1;
        }
        (length, (0..=length).filter(|&lag| taps[lag]).collect())
    }

    proptest! {
        #![proptest_config(seeded(100))]

        #[test]
        fn it_equals_the_plain_algorithm(
            runs in prop::collection::vec((any::<bool>(), prop_oneof![200 => 1..3_usize, 1 => 1..900_usize]), 0..900),
        ) {
            let bits: Vec<bool> = runs.iter().flat_map(|&(bit, count)| vec![bit; count]).collect();
            let mut register = ShiftRegister::new(bits.len());
            bits.iter().for_each(|&bit| register.push(bit));
            prop_assert_eq!((register.length(), register.lags()), plain(&bits));
        }
    }
}
