//! The tuned kernel of the paths. It keeps a bit for each comparison of a number, and follows 32
//! samples at once, one in each lane.

use std::sync::Arc;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, u32x16};
use rngprobe_base::values::resolution::threshold;

use super::lanes::{LANES, Lanes, RUN};
use super::model::Walkers;
use super::paths::Paths;
use super::sums::Sums;
use crate::framework::sampled::BatchBuilder;

pub(crate) struct Batch<W> {
    test: Arc<Paths<W>>,
    level: Level,
    /// For each run, each walker and each bound: bit i of a lane says whether that sample's i-th
    /// number of the run is below the bound.
    planes: Vec<Lanes>,
    samples: usize,
    paths: Vec<[Lanes; RUN]>,
}

impl<W: Walkers> Batch<W> {
    pub(crate) fn new(test: Arc<Paths<W>>, level: Level) -> Self {
        Self { test, level, planes: Vec::new(), samples: 0, paths: Vec::new() }
    }

    fn planes_of_a_run(&self) -> usize {
        self.test.walkers.walkers() * W::BOUNDS.len()
    }

    #[inline(always)]
    fn compare<S: Simd>(&mut self, simd: S, sample: &[u32]) {
        let (lane, width) = (self.samples % LANES, self.planes_of_a_run());
        let mut bounds = [0; 2];
        bounds.iter_mut().zip(W::BOUNDS).for_each(|(bound, &p)| *bound = threshold(p));
        for (walker, block) in sample.chunks(self.test.omega).enumerate() {
            let (runs, rest) = block.as_chunks::<RUN>();
            let mut last = [0; RUN];
            last[..rest.len()].copy_from_slice(rest);
            for (index, planes) in self.planes.chunks_exact_mut(width).enumerate() {
                let run = u32x16::load_array_ref(simd, runs.get(index).unwrap_or(&last));
                let planes = &mut planes[walker * W::BOUNDS.len()..][..W::BOUNDS.len()];
                for (plane, bound) in planes.iter_mut().zip(bounds) {
                    plane[lane] = run.simd_lt(bound).to_bitmask() as i16;
                }
            }
        }
    }

    #[inline(always)]
    fn follow<S: Simd>(&mut self, simd: S, sums: &mut Sums) {
        self.test.walkers.follow(simd, &self.planes, &mut self.paths);
        if self.samples < LANES {
            self.paths
                .as_flattened_mut()
                .iter_mut()
                .for_each(|lanes| lanes[self.samples..].fill(0));
        }
        let early = sums.add_early(simd, &self.paths);
        sums.add_from(early, self.paths.as_flattened());
        sums.add_spans(self.paths.as_flattened(), &self.test.spans);
    }
}

impl<W: Walkers> BatchBuilder<Sums> for Batch<W> {
    fn samples(&self) -> usize {
        self.samples
    }

    fn add(&mut self, sample: &[u32]) {
        let runs = self.test.omega.div_ceil(RUN);
        self.planes.resize(runs * self.planes_of_a_run(), [0; LANES]);
        self.paths.resize(runs, [[0; LANES]; RUN]);
        dispatch!(self.level, simd => self.compare(simd, sample));
        self.samples += 1;
    }

    fn count(&mut self, sums: &mut Sums) {
        dispatch!(self.level, simd => self.follow(simd, sums));
        self.samples = 0;
    }

    /// Each word is the highest bound that its number reached, or 0.
    fn take_words(&mut self) -> Vec<u32> {
        let mut words = Vec::new();
        for lane in 0..std::mem::take(&mut self.samples) {
            for first in (0..self.planes_of_a_run()).step_by(W::BOUNDS.len()) {
                words.extend((0..self.test.omega).map(|time| {
                    let planes = &self.planes[time / RUN * self.planes_of_a_run() + first..];
                    let mut bounds = W::BOUNDS.iter().zip(planes).rev();
                    let reached = bounds.find(|(_, plane)| plane[lane] >> (time % RUN) & 1 == 0);
                    reached.map_or(0, |(&bound, _)| threshold(bound))
                }));
            }
        }
        words
    }
}
