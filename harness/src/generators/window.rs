//! A sliding window over a sequence, so that a generator can make its terms in bulk, in a loop
//! that vectorises, and still hand out any number at a time.

use std::array;

use serde::{Deserialize, Serialize};

use crate::simd::vectorized;

/// The terms that one vector step makes.
pub const LANES: usize = 16;

#[derive(Serialize, Deserialize)]
pub struct Window<T> {
    /// `order` earlier terms, then a batch of new ones.
    terms: Vec<T>,
    order: usize,
    /// The first term not yet handed out.
    next: usize,
}

impl<T: Copy + Default> Window<T> {
    /// A window whose first output is the term after `start`, which is given oldest first.
    pub fn after(start: &[T]) -> Self {
        let order = start.len();
        // Long enough that sliding costs little, short enough to stay in the first-level cache.
        let batch = (2 * order).max(2048).next_multiple_of(256);
        let mut terms = vec![T::default(); batch];
        terms.extend_from_slice(start);
        Self { next: terms.len(), terms, order }
    }

    /// A window whose first outputs are `start` itself.
    pub fn starting_with(start: &[T]) -> Self {
        let mut window = Self::after(start);
        window.next -= start.len();
        window
    }

    /// Fills `out`. When terms run out, `extend` gets a slice that begins with the latest `order`
    /// terms and must compute the rest, a multiple of 256 of them.
    #[inline(always)]
    pub fn fill(&mut self, mut out: &mut [T], mut extend: impl FnMut(&mut [T])) {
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
    pub fn fill_lagged<const N: usize>(
        &mut self,
        out: &mut [T],
        lags: [usize; N],
        rule: impl Fn([T; N]) -> T + Copy,
    ) {
        let order = self.order;
        self.fill(out, |terms| {
            if lags.iter().all(|&lag| lag >= LANES) {
                vectorized(
                    #[inline(always)]
                    || extend_lagged::<T, N, LANES>(terms, order, lags, rule),
                );
            } else {
                extend_lagged::<T, N, 1>(terms, order, lags, rule);
            }
        });
    }
}

/// Makes `WIDTH` terms at a time, so no lag may be shorter than that.
#[inline(always)]
fn extend_lagged<T: Copy + Default, const N: usize, const WIDTH: usize>(
    terms: &mut [T],
    order: usize,
    lags: [usize; N],
    rule: impl Fn([T; N]) -> T,
) {
    for n in (order..terms.len()).step_by(WIDTH) {
        let mut earlier = [[T::default(); WIDTH]; N];
        for (copy, lag) in earlier.iter_mut().zip(lags) {
            copy.copy_from_slice(&terms[n - lag..][..WIDTH]);
        }
        for (lane, term) in terms[n..][..WIDTH].iter_mut().enumerate() {
            *term = rule(array::from_fn(|tap| earlier[tap][lane]));
        }
    }
}

/// Replaces each term by `rule` of it.
#[inline(always)]
pub fn temper<T: Copy>(terms: &mut [T], rule: impl Fn(T) -> T) {
    vectorized(
        #[inline(always)]
        || {
            for term in terms {
                *term = rule(*term);
            }
        },
    );
}
