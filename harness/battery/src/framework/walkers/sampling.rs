//! How paths are counted and judged.

use std::sync::Arc;

use rngprobe_base::os::simd::Kernels;
use rngprobe_base::stats::mean::Mean;

use super::batch::Batch;
use super::curve::{Measured, checkpoints};
use super::lanes::LANES;
use super::model::Walkers;
use super::paths::Paths;
use super::sums::Sums;
use crate::framework::finding::Measure;
use crate::framework::sampled::{BatchBuilder, Sampled};

impl<W: Walkers> Sampled for Paths<W> {
    type Tally = Sums;
    type Detail = W::Detail;
    const LEAST_SAMPLES: u64 = 256;

    fn sample_length(&self) -> usize {
        self.omega * self.walkers.walkers()
    }

    /// Fewer than a vector holds when so many would take too much memory.
    fn batch(&self) -> usize {
        ((1 << 21) / self.sample_length()).clamp(1, LANES)
    }

    fn empty_tally(&self) -> Sums {
        Sums {
            values: vec![0; self.omega],
            squares: vec![0; self.omega],
            products: vec![0; self.spans.len()],
        }
    }

    fn builder(self: &Arc<Self>) -> Option<Box<dyn BatchBuilder<Sums>>> {
        match self.kernels {
            Kernels::Plain => None,
            Kernels::Tuned(level) => Some(Box::new(Batch::new(Arc::clone(self), level))),
        }
    }

    /// The plain twin.
    fn count(&self, words: &[u32], sums: &mut Sums) {
        let mut path = vec![[0]; self.omega];
        for sample in words.chunks(self.sample_length()) {
            let blocks: Vec<&[u32]> = sample.chunks(self.omega).collect();
            self.walkers.follow_plain(&blocks, path.as_flattened_mut());
            sums.add_from(0, &path);
            sums.add_spans(&path, &self.spans);
        }
    }

    fn judge(&self, sums: &Sums, samples: u64) -> W::Detail {
        let moments = sums.values.iter().zip(&sums.squares);
        let means: Vec<Mean> = moments
            .map(|(&sum, &squares)| Mean::from_sums(samples, sum as f64, squares as f64))
            .collect();
        let products: Vec<f64> =
            sums.products.iter().map(|&sum| sum as f64 / samples as f64).collect();
        let expected = self.walkers.exact(self.omega, samples * self.sample_length() as u64);
        let curve = Measured {
            means: &means,
            expected: &expected,
            products: &products,
            reference_samples: f64::INFINITY,
            sign: 1.0,
        };
        let judged = |t: usize| {
            curve
                .point(t)
                .judged(expected[t - 1], means[t - 1].compare(expected[t - 1], 0.0, 1.0))
                .at(t)
        };
        let worst = Measure::worst_of(checkpoints(self.omega).into_iter().map(judged));
        W::detail(curve.describe(worst))
    }
}
