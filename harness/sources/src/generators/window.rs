//! A sliding window over a sequence, so that a generator can make its terms in bulk, in a loop
//! that vectorises, and still hand out any number at a time.

use std::array;

use rngprobe_base::os::simd::vectorized;
use serde::{Deserialize, Serialize};

/// The terms that one vector step makes.
pub(crate) const LANES: usize = 16;

#[derive(Serialize, Deserialize)]
pub(crate) struct Window<T> {
    /// `order` earlier terms, then a batch of new ones.
    terms: Vec<T>,
    order: usize,
    /// The first term not yet handed out.
    next: usize,
}

impl<T: Copy + Default> Window<T> {
    /// A window whose first output is the term after `start`, which is given oldest first.
    pub(crate) fn after(start: &[T]) -> Self {
        let order = start.len();
        // Long enough that sliding costs little, short enough to stay in the first-level cache.
        let batch = (2 * order).max(2048).next_multiple_of(256);
        let mut terms = vec![T::default(); batch];
        terms.extend_from_slice(start);
        Self { next: terms.len(), terms, order }
    }

    /// A window that keeps no earlier terms.
    pub(crate) fn of_batches(batch: usize) -> Self {
        Self { terms: vec![T::default(); batch], order: 0, next: batch }
    }

    /// A window whose first outputs are `start` itself.
    pub(crate) fn starting_with(start: &[T]) -> Self {
        let mut window = Self::after(start);
        window.next -= start.len();
        window
    }

    /// For a window of batches: drops up to `steps` of the terms that are ready. It gives the whole
    /// batches, and the terms of one more, that are still to be dropped.
    pub(crate) fn drop_ready(&mut self, steps: u128) -> (u64, usize) {
        let batch = self.terms.len();
        let ready = steps.min((batch - self.next) as u128);
        self.next += ready as usize;
        (((steps - ready) / batch as u128) as u64, ((steps - ready) % batch as u128) as usize)
    }

    /// Fills `out`. When terms run out, `extend` gets a slice that begins with the latest `order`
    /// terms and must compute the rest, a multiple of 256 of them.
    #[inline(always)]
    pub(crate) fn fill(&mut self, mut out: &mut [T], mut extend: impl FnMut(&mut [T])) {
        while !out.is_empty() {
            if self.next == self.terms.len() {
                self.terms.copy_within(self.next - self.order.., 0);
                extend(&mut self.terms);
                self.next = self.order;
            }
            let ready = &self.terms[self.next..];
            let count = ready.len().min(out.len());
            let (now, later) = out.split_at_mut(count);
            now.copy_from_slice(&ready[..count]);
            self.next += count;
            out = later;
        }
    }

    /// Fills `out` with x[n] = `rule`([x[n - lag] for each lag]).
    #[inline(always)]
    pub(crate) fn fill_lagged<const N: usize>(
        &mut self,
        out: &mut [T],
        lags: [usize; N],
        rule: impl Fn([T; N]) -> T + Copy,
    ) {
        self.fill_stretching(out, lags, rule, 1);
    }

    /// The same for a rule that also holds with its lags doubled, up to `most` times their length.
    #[inline(always)]
    fn fill_stretching<const N: usize>(
        &mut self,
        out: &mut [T],
        lags: [usize; N],
        rule: impl Fn([T; N]) -> T + Copy,
        most: usize,
    ) {
        let order = self.order;
        if lags.iter().any(|&lag| lag < LANES) {
            return self.fill(out, |terms| extend_lagged::<T, N, 1>(terms, order, lags, rule));
        }
        let extend = |terms: &mut [T], from: usize, stretch: usize| {
            vectorized(
                #[inline(always)]
                || extend_lagged::<T, N, LANES>(terms, from, lags.map(|lag| lag * stretch), rule),
            );
        };
        let (ready, head) = (self.terms.len() - self.next, order.next_multiple_of(LANES));
        if out.len() < ready + 2 * head {
            return self.fill(out, |terms| extend(terms, order, 1));
        }
        // A long slice is its own window once it has `order` terms, which spares a copy.
        let (before, out) = out.split_at_mut(ready);
        before.copy_from_slice(&self.terms[self.next..]);
        self.next = self.terms.len();
        self.terms.copy_within(self.next - order.., 0);
        extend(&mut self.terms[..order + head], order, 1);
        out[..head].copy_from_slice(&self.terms[order..][..head]);
        let mut stretch = 1;
        while stretch < most && 4 * stretch * head <= out.len() {
            extend(&mut out[..2 * stretch * head], stretch * head, stretch);
            stretch *= 2;
        }
        extend(out, stretch * head, stretch);
        self.terms[self.next - order..].copy_from_slice(&out[out.len() - order..]);
    }
}

impl Window<u32> {
    /// Fills `out` with the xor of x[n - lag] over the lags. Squaring its polynomial doubles the lags,
    /// and long ones spare each load from waiting for a store.
    #[inline(always)]
    pub(crate) fn fill_xored<const N: usize>(&mut self, out: &mut [u32], lags: [usize; N]) {
        let xor = |earlier: [u32; N]| earlier.into_iter().fold(0, |all, term| all ^ term);
        self.fill_stretching(out, lags, xor, LANES);
    }
}

/// Makes the terms from `from` on, `WIDTH` at a time. No lag may be shorter than that, and there must
/// be that many to make.
#[inline(always)]
fn extend_lagged<T: Copy + Default, const N: usize, const WIDTH: usize>(
    terms: &mut [T],
    from: usize,
    lags: [usize; N],
    rule: impl Fn([T; N]) -> T,
) {
    // No term of a piece depends on another, so its bounds are checked once.
    let piece = lags.into_iter().min().unwrap_or(WIDTH) / WIDTH * WIDTH;
    let mut n = from;
    while n < terms.len() {
        // The last step overlaps the one before, and makes some terms again.
        n = n.min(terms.len() - WIDTH);
        let (earlier, later) = terms.split_at_mut(n);
        let steps = piece.min(later.len()) / WIDTH;
        let mut taps: [&[[T; WIDTH]]; N] = [&[]; N];
        for (tap, lag) in taps.iter_mut().zip(lags) {
            *tap = &earlier[n - lag..].as_chunks().0[..steps];
        }
        for (step, new) in later.as_chunks_mut::<WIDTH>().0[..steps].iter_mut().enumerate() {
            let mut earlier = [[T::default(); WIDTH]; N];
            for (copy, tap) in earlier.iter_mut().zip(taps) {
                *copy = tap[step];
            }
            for (lane, term) in new.iter_mut().enumerate() {
                *term = rule(array::from_fn(|tap| earlier[tap][lane]));
            }
        }
        n += steps * WIDTH;
    }
}

/// Replaces each term by `rule` of it.
#[inline(always)]
pub(crate) fn temper<T: Copy>(terms: &mut [T], rule: impl Fn(T) -> T) {
    vectorized(
        #[inline(always)]
        || {
            for term in terms {
                *term = rule(*term);
            }
        },
    );
}
