//! The weights of a stream, summed by the classes of the weights before each.

use anyhow::Result;
use rngprobe_base::os::simd::vectorized;

use crate::framework::StateVisitor;

pub(crate) const DEPTH: u32 = 8;
pub(crate) const HISTORIES: usize = 3_usize.pow(DEPTH);

/// The weights that the kernel takes at a time.
const PIECE: usize = 512;

/// A recent sum has its count from this bit up. The count overflows before the weights can.
const ONE: u32 = 1 << 23;

type Recent = [u32; HISTORIES.next_power_of_two()];

pub(crate) struct Histories {
    /// The least and the greatest middling weight.
    middling: [u16; 2],
    /// The latest classes as digits in base 4, the latest last.
    digits: usize,
    /// By history: how many values followed it, and their set bits.
    sums: Vec<[u64; 2]>,
    /// More of those, in a quarter of the memory. Any index fits once it has been masked.
    recent: Box<Recent>,
}

/// 0 for few set bits, 1 for a middling number, and 2 for many.
#[inline(always)]
fn class(weight: u16, [least, greatest]: [u16; 2]) -> u8 {
    u8::from(weight >= least) + u8::from(weight > greatest)
}

#[cold]
fn carry(sum: &mut [u64; 2], recent: &mut u32) {
    *sum = [sum[0] + (1 << 32) / u64::from(ONE), sum[1] + u64::from(std::mem::take(recent))];
}

#[inline(always)]
fn add_steps(recent: &mut Recent, sums: &mut [[u64; 2]], histories: &[u16], steps: &[u32]) {
    for (&history, &step) in histories.iter().zip(steps) {
        let history = usize::from(history) % recent.len();
        let has_overflowed;
        (recent[history], has_overflowed) = recent[history].overflowing_add(step);
        if has_overflowed {
            carry(&mut sums[history], &mut recent[history]);
        }
    }
}

impl Histories {
    pub(crate) fn new(least: u16, greatest: u16) -> Self {
        let (sums, recent) = (vec![[0; 2]; HISTORIES], bytemuck::zeroed_box());
        Self { middling: [least, greatest], digits: 0, sums, recent }
    }

    /// The oldest first.
    fn classes(&self) -> [u8; DEPTH as usize] {
        std::array::from_fn(|index| (self.digits >> (2 * (DEPTH as usize - 1 - index)) & 3) as u8)
    }

    /// Those classes as the digits of a number in base 3.
    fn history(&self) -> usize {
        self.classes().into_iter().fold(0, |history, class| 3 * history + usize::from(class))
    }

    fn remember(&mut self, weight: u16) {
        let digits = self.digits << 2 | usize::from(class(weight, self.middling));
        self.digits = digits % 4_usize.pow(DEPTH);
    }

    pub(crate) fn add_plain(&mut self, weights: &[u16]) {
        for &weight in weights {
            let history = self.history();
            let [count, set] = &mut self.sums[history];
            (*count, *set) = (*count + 1, *set + u64::from(weight));
            self.remember(weight);
        }
    }

    /// Works out the histories first, since then none waits for the one before.
    pub(crate) fn add(&mut self, weights: &[u16]) {
        let (mut classes, mut histories) = ([0; PIECE + 8], [0; PIECE]);
        let (mut fours, mut steps) = ([0; PIECE + 4], [0; PIECE]);
        for weights in weights.chunks(PIECE) {
            let (middling, count) = (self.middling, weights.len());
            classes[..8].copy_from_slice(&self.classes());
            vectorized(
                #[inline(always)]
                || {
                    for ((own, step), &weight) in
                        classes[8..].iter_mut().zip(&mut steps).zip(weights)
                    {
                        (*own, *step) = (class(weight, middling), ONE + u32::from(weight));
                    }
                    for (four, of) in fours[..count + 4].iter_mut().zip(classes.windows(4)) {
                        *four = 9 * (3 * of[0] + of[1]) + 3 * of[2] + of[3];
                    }
                    for (history, of) in histories[..count].iter_mut().zip(fours.windows(5)) {
                        *history = 81 * u16::from(of[0]) + u16::from(of[4]);
                    }
                },
            );
            let (sums, recent) = (&mut self.sums[..], &mut *self.recent);
            let (eights, rest) = histories[..count].as_chunks::<8>();
            for (eight, steps) in eights.iter().zip(steps.as_chunks::<8>().0) {
                add_steps(recent, sums, eight, steps);
            }
            add_steps(recent, sums, rest, &steps[8 * eights.len()..]);
            let latest = &weights[count.saturating_sub(DEPTH as usize)..];
            latest.iter().for_each(|&weight| self.remember(weight));
        }
    }

    pub(crate) fn sums(&self) -> Vec<[u64; 2]> {
        let sum = |(&[count, set], recent): (&[u64; 2], &u32)| {
            [count + u64::from(recent / ONE), set + u64::from(recent % ONE)]
        };
        self.sums.iter().zip(self.recent.iter()).map(sum).collect()
    }

    pub(crate) fn visit_state(&mut self, visitor: &mut StateVisitor) -> Result<()> {
        let (mut sums, mut history) = (self.sums().into_flattened(), (self.history(), self.digits));
        visitor.sum("sums", &mut sums)?;
        visitor.keep("history", &mut history)?;
        (self.sums, self.digits) = (sums.as_chunks().0.to_vec(), history.1);
        self.recent.fill(0);
        Ok(())
    }
}
