//! Wolff's single-cluster simulation of the critical Ising model on a periodic square lattice.
//!
//! The energy and the specific heat are known exactly, and the mean cluster fraction equals the
//! susceptibility. It catches dependence among the few hundred numbers that grow one cluster, which
//! is how R250 once spoiled published results. Vattulainen, Ala-Nissila and Kankaala 1994, "Physical
//! tests for random numbers in simulations".
//!
//! Sixteen independent lattices take turns at stretches of the stream. That number is part of the
//! test's definition, so results do not depend on how many threads or kernels share the work.

mod chain;
mod interleaved;
mod lattice;
#[cfg(test)]
mod tests;

use anyhow::Result;
use rayon::prelude::*;

use self::chain::{Chain, Observations, Schedule};
use self::interleaved::{GROUP, Shape};
use self::lattice::{Lattice, MAX_SIZE, MAX_STRETCH};
use super::carry::Carry;
use super::definition::{Limits, Parameter};
use super::{Context, Definition, Finding, Measure, Params, Tally, Test, Unjudged};
use crate::resolution::threshold;
use crate::simd::Kernels;
use crate::stats::autocorrelation::LagSums;
use crate::stats::batch_means::BatchMeans;
use crate::theory::ising::{self, CRITICAL_COUPLING};

pub const DEFINITION: Definition = Definition {
    name: "ising-wolff",
    summary: "a cluster simulation of the critical Ising model, against its exact solution",
    parameters: &[
        Parameter {
            key: "size",
            meaning: "the side L of the lattice",
            limits: Limits::Count(3, MAX_SIZE as u64),
            defaults: &["16"],
        },
        Parameter::samples("clusters measured"),
    ],
    start,
};

const LATTICES: usize = 16;
const MIN_STRETCH: usize = 1 << 10;

/// The fewest clusters that a short `samples=` may leave in a batch.
const LEAST_BATCH: u64 = 32;

struct IsingWolff {
    lattices: Vec<Lattice>,
    shape: Shape,
    schedule: Schedule,
    limit: Option<u64>,
    /// The numbers that the lattices have been given.
    used: u64,
    carry: Carry,
    context: Context,
}

/// The chance that a bond between like spins is active.
fn bond_chance() -> f64 {
    1.0 - (-2.0 * CRITICAL_COUPLING).exp()
}

fn start(params: &Params, context: &Context) -> Result<Box<dyn Test>> {
    let size = params.count("size")? as usize;
    if let Some(skipped) = context.too_coarse_for((size * size) as u128) {
        return Ok(skipped);
    }
    let limit = params.samples();
    let share = |index: u64| limit.map_or(u64::MAX, |limit| (limit + index) / LATTICES as u64);
    // Over forty autocorrelation times to warm up and eighty to a batch, at every size.
    let warm_up = 64 + 4 * size as u64;
    let schedule = Schedule {
        size,
        warm_up,
        batch: share(0).clamp(LEAST_BATCH, 2 * warm_up),
        lags: 32 + size / 2,
        usual_energy: ising::exact(size, CRITICAL_COUPLING).energy,
    };
    let chains = (0..LATTICES as u64).map(|index| Chain::new(schedule, share(index)));
    Ok(Box::new(IsingWolff {
        lattices: chains.map(Lattice::new).collect(),
        shape: Shape::new(size),
        schedule,
        limit,
        used: 0,
        carry: Carry::default(),
        context: *context,
    }))
}

impl IsingWolff {
    /// The numbers that each lattice gets in its next turn. Short turns at first let a short input
    /// be used; long ones later make it rare for a cluster to span two.
    fn stretch(&self) -> usize {
        let eighth =
            (self.used / (8 * LATTICES as u64)).clamp(MIN_STRETCH as u64, MAX_STRETCH as u64);
        1 << eighth.ilog2()
    }

    /// A cluster takes about 1.9 L^(7/4) numbers.
    fn numbers_for(&self, clusters: u64) -> u64 {
        (clusters as f64 * 1.9 * (self.schedule.size as f64).powf(1.75)) as u64
    }

    fn observations(&self) -> Observations {
        let mut all = self.lattices[0].chain.observations();
        self.lattices[1..].iter().for_each(|lattice| all.merge(&lattice.chain.observations()));
        all
    }
}

impl Test for IsingWolff {
    fn take(&mut self, words: &[u32]) -> usize {
        let (stretch, threshold) = (self.stretch(), threshold(bond_chance()));
        self.carry.take(words, LATTICES * stretch, 1, |words| {
            let groups = self.lattices.as_chunks_mut::<GROUP>().0.par_iter_mut();
            groups.zip(words.par_chunks(GROUP * stretch)).for_each(|(group, words)| {
                match self.context.kernels {
                    Kernels::Tuned(level) => {
                        interleaved::grow(level, group, words, &self.shape, threshold)
                    }
                    Kernels::Plain => {
                        for (lattice, words) in group.iter_mut().zip(words.chunks(stretch)) {
                            lattice.grow_plain(words, &self.shape.neighbours, threshold);
                        }
                    }
                }
            });
            self.used += words.len() as u64;
        })
    }

    fn remaining(&self) -> Option<u64> {
        self.limit?;
        Some(match self.lattices.iter().map(|lattice| lattice.chain.lacking()).max()? {
            0 => 0,
            clusters => {
                let rounded = self
                    .numbers_for(clusters * LATTICES as u64)
                    .next_multiple_of((LATTICES * self.stretch()) as u64);
                rounded - self.carry.len() as u64
            }
        })
    }

    fn judge(&self) -> Result<Finding, Unjudged> {
        let Schedule { size, warm_up, batch, usual_energy, .. } = self.schedule;
        let seen = self.observations();
        if seen.energy.batches() < LATTICES as u64 {
            let samples = batch * LATTICES as u64;
            // A quarter more, for the lattice with the largest clusters.
            let numbers = self.numbers_for((samples + warm_up * LATTICES as u64) * 5 / 4);
            return Err(Unjudged::TooFew { samples, numbers });
        }
        // A coarse source simulates a slightly different temperature, and is held to that one.
        let coupling =
            -0.5 * (1.0 - self.context.resolution.chance_below(bond_chance(), self.used)).ln();
        let exact = ising::exact(size, coupling);
        let sites = (size * size) as f64;
        let estimate = |means: &BatchMeans| Measure::estimate(means.mean(), means.error());
        let judged = |means: &BatchMeans, expected: f64| {
            estimate(means).judged(expected, means.compare(expected, sites.powi(-2)))
        };

        // The spread about a fixed energy is a plain mean, which the variance is not.
        let heat_per_variance = coupling * coupling * sites;
        let offset = |energy: f64| (energy - usual_energy).powi(2);
        let expected_spread = exact.specific_heat / heat_per_variance + offset(exact.energy);
        let specific_heat = Measure::estimate(
            heat_per_variance * (seen.spread.mean() - offset(seen.energy.mean())),
            heat_per_variance * seen.spread.error(),
        )
        .judged(exact.specific_heat, seen.spread.compare(expected_spread, sites.powi(-2)));

        // All three series share the slowest mode, so the window that it needs serves them all.
        let window = seen.lags.iter().map(LagSums::window).max().unwrap_or(1);
        let fraction = seen.fraction.mean();
        let [tau_energy, tau_susceptibility, tau_cluster] = seen.lags.each_ref().map(|sums| {
            let (time, error) = sums.time(window)?;
            Some(Measure::estimate(
                time * fraction,
                (error * fraction).hypot(time * seen.fraction.error()),
            ))
        });
        Ok(Finding::of(seen.clusters)
            .with("energy", judged(&seen.energy, exact.energy))
            .with("specific_heat", specific_heat)
            .with("susceptibility", estimate(&seen.susceptibility))
            .with("cluster_fraction", estimate(&seen.fraction))
            .with("cluster_gap", judged(&seen.gap, 0.0))
            .with("tau_energy", tau_energy)
            .with("tau_susceptibility", tau_susceptibility)
            .with("tau_cluster", tau_cluster))
    }
}
