//! The tally of paths: their sums at each time, and the products that tie two times together.

use fearless_simd::prelude::*;
use fearless_simd::{i16x32, u32x16};
use rngprobe_base::os::simd::sum_each;
use serde::{Deserialize, Serialize};

use super::lanes::{Lanes, RUN};
use crate::framework::tally::{Tally, add_counts};

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Sums {
    /// For each time.
    pub values: Vec<u64>,
    pub squares: Vec<u128>,
    /// For each span.
    pub products: Vec<u128>,
}

impl Tally for Sums {
    fn merge(&mut self, other: &Self) {
        add_counts(&mut self.values, &other.values);
        add_counts(&mut self.squares, &other.squares);
        add_counts(&mut self.products, &other.products);
    }

    fn fits(&self, other: &Self) -> bool {
        self.values.fits(&other.values)
            && self.squares.fits(&other.squares)
            && self.products.fits(&other.products)
    }
}

#[inline(always)]
fn dot<const N: usize>(a: &[i16; N], b: &[i16; N]) -> u128 {
    let products = a.iter().zip(b).map(|(&a, &b)| u32::from(a as u16) * u32::from(b as u16));
    products.map(u64::from).sum::<u64>().into()
}

/// No path passes twice its time plus one, so up to this time 32 squares add up within 32 bits.
const EARLY: usize = 5792;

/// No value of a path is negative.
impl Sums {
    /// Adds `N` paths, from time `first` + 1 on.
    #[inline(always)]
    pub(crate) fn add_from<const N: usize>(&mut self, first: usize, paths: &[[i16; N]]) {
        let sums = self.values.iter_mut().zip(&mut self.squares);
        for ((sum, squares), values) in sums.zip(paths).skip(first) {
            *sum += u64::from(values.iter().map(|&value| u32::from(value as u16)).sum::<u32>());
            *squares += dot(values, values);
        }
    }

    /// Adds the early times, sixteen at once, and says how many.
    #[inline(always)]
    pub(crate) fn add_early<S: Simd>(&mut self, simd: S, paths: &[[Lanes; RUN]]) -> usize {
        let early = self.values.len().min(EARLY) / RUN * RUN;
        let values = self.values[..early].as_chunks_mut::<RUN>().0.iter_mut();
        for ((values, squares), run) in values.zip(self.squares.as_chunks_mut::<RUN>().0).zip(paths)
        {
            let [mut firsts, mut seconds] = [[u32x16::splat(simd, 0); RUN]; 2];
            for (time, lanes) in run.iter().enumerate() {
                let lanes = i16x32::load_array_ref(simd, lanes);
                firsts[time] = lanes.pairwise_dot_product(1).bitcast();
                seconds[time] = lanes.pairwise_dot_product(lanes).bitcast();
            }
            let (firsts, seconds) = (sum_each(firsts).to_array(), sum_each(seconds).to_array());
            for time in 0..RUN {
                values[time] += u64::from(firsts[time]);
            }
            for time in 0..RUN {
                squares[time] += u128::from(seconds[time]);
            }
        }
        early
    }

    #[inline(always)]
    pub(crate) fn add_spans<const N: usize>(
        &mut self,
        paths: &[[i16; N]],
        spans: &[(usize, usize)],
    ) {
        for (product, &(early, late)) in self.products.iter_mut().zip(spans) {
            *product += dot(&paths[early - 1], &paths[late - 1]);
        }
    }
}
