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
mod in_a_vector;
mod interleaved;
mod lattice;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use anyhow::Result;
use rngprobe_base::os::simd::Kernels;
use rngprobe_base::stats::autocorrelation::LagSums;
use rngprobe_base::stats::batch_means::BatchMeans;
use rngprobe_base::theory::ising::{self, CRITICAL_COUPLING};
use rngprobe_base::values::resolution::{Resolution, threshold};

use self::chain::{Chain, Observations, Schedule};
use self::interleaved::{GROUP, Shape};
use self::lattice::{MAX_SIZE, SpinLattice};
use crate::framework::{
    Context, Definition, Detail, Finding, Group, Measure, Numbers, Parameter, Part, Quantity,
    SelfCheck, StateVisitor, Tally, Test, TestDefinition, Turns, Unjudged, detail, parameters,
};

pub(crate) const DEFINITION: Definition = Definition::of::<IsingWolffParams>();

parameters! {
    /// The parameters of `ising-wolff`.
    pub struct IsingWolffParams {
        size: u64 =
            Parameter::count("size", "the side L of the lattice", 3, MAX_SIZE as u64, &["16"]),
        samples: Option<u64> = Parameter::samples("clusters measured"),
    }
}

detail! {
    /// What `ising-wolff` finds.
    pub struct IsingWolffDetail {
        /// The sum of the bonds per site.
        energy: Measure,
        /// The specific heat per site.
        specific_heat: Measure,
        /// The mean square of the magnetisation per site.
        susceptibility: Measure,
        /// The mean share of the sites that a cluster holds.
        cluster_fraction: Measure,
        /// The difference of those two, which should be 0.
        cluster_gap: Measure,
        /// The autocorrelation time of the energy, in sweeps.
        tau_energy: Option<Measure>,
        /// The autocorrelation time of the susceptibility, in sweeps.
        tau_susceptibility: Option<Measure>,
        /// The autocorrelation time of the cluster fraction, in sweeps.
        tau_cluster: Option<Measure>,
    }
}

impl TestDefinition for IsingWolffParams {
    type Detail = IsingWolffDetail;

    const NAME: &str = "ising-wolff";
    const GROUP: Group = Group::Simulation;
    const SUMMARY: &str =
        "a cluster simulation of the critical Ising model, against its exact solution";
    const USUAL_NUMBERS: u64 = 1 << 30;
    const AT_RISK: &str = "cluster algorithms";

    const SELF_CHECK: SelfCheck = SelfCheck {
        cases: &["size=3", "size=9,samples=700", "size=16,samples=512"],
        rejects: "r31",
        ..SelfCheck::USUAL
    };

    fn start(&self, context: &Context) -> Result<Box<dyn Test>> {
        let size = self.size as usize;
        if let Some(skipped) = context.too_coarse_for((size * size) as u128) {
            return Ok(skipped);
        }
        let limit = context.share_of(self.samples);
        let share = |index: u64| limit.map(|limit| (limit + index) / LATTICES as u64);
        // Over forty autocorrelation times to warm up and eighty to a batch, at every size.
        let warm_up = 64 + 4 * size as u64;
        let schedule = Schedule {
            size,
            warm_up,
            batch: share(0).unwrap_or(u64::MAX).clamp(LEAST_BATCH, 2 * warm_up),
            lags: 32 + size / 2,
            usual_energy: ising::exact(size, CRITICAL_COUPLING).energy,
        };
        let shape = Arc::new(Shape::new(size));
        let lattice = |index: usize| SpinLattice::new(Chain::new(schedule, share(index as u64)));
        let groups = (0..LATTICES / GROUP).map(|index| LatticeGroup {
            lattices: (index * GROUP..).take(GROUP).map(lattice).collect(),
            turns: Turns::new(index, LATTICES / GROUP),
            shape: Arc::clone(&shape),
            kernels: context.kernels,
        });
        Ok(Box::new(IsingWolff {
            groups: groups.collect(),
            schedule,
            resolution: context.resolution,
            merged: None,
            limit,
            cut_off: 0,
        }))
    }

    /// [`Test::judge`] declines shorter replicas too, but the user should not wait to learn that.
    fn least_numbers(replicas: u64) -> u64 {
        (replicas * replicas) << 13
    }

    fn range(&self, _detail: &IsingWolffDetail) -> Option<String> {
        Some(format!("on a lattice of side {}", self.size))
    }

    fn quantities(&self, detail: &IsingWolffDetail) -> Vec<Quantity> {
        let setting = format!("Wolff clusters, {}^2 sites", self.size);
        let gap = "gap between the mean cluster size and the susceptibility";
        let quantities = [
            Quantity::new("Ising energy", &setting, detail.energy),
            Quantity::new("Ising specific heat", &setting, detail.specific_heat),
            Quantity::new(gap, &setting, detail.cluster_gap),
        ];
        quantities.into_iter().flatten().collect()
    }
}

const LATTICES: usize = 16;
const MIN_STRETCH: usize = 1 << 10;
const MAX_STRETCH: usize = 1 << 15;

/// The fewest clusters that a short `samples=` may leave in a batch.
const LEAST_BATCH: u64 = 32;

struct IsingWolff {
    groups: Vec<LatticeGroup>,
    schedule: Schedule,
    resolution: Resolution,
    /// What replicas have observed, and from how many numbers.
    merged: Option<(Observations, u64)>,
    /// The clusters that a replica measures, if it has a limit.
    limit: Option<u64>,
    /// How many of the merged replicas ran out of numbers as they were measuring.
    cut_off: u64,
}

/// The lattices that one thread grows together.
struct LatticeGroup {
    lattices: Vec<SpinLattice>,
    turns: Turns,
    shape: Arc<Shape>,
    kernels: Kernels,
}

/// The chance that a bond between like spins is active.
fn bond_chance() -> f64 {
    1.0 - libm::exp(-2.0 * CRITICAL_COUPLING)
}

/// A cluster takes about 1.9 L^(7/4) numbers.
fn numbers_for(clusters: u64, size: usize) -> u64 {
    (clusters as f64 * 1.9 * libm::pow(size as f64, 1.75)) as u64
}

impl Part for LatticeGroup {
    fn take(&mut self, Numbers { words, .. }: Numbers) -> usize {
        // Short stretches at first let a short input be used; long ones later make it rare for a
        // cluster to span two.
        let eighth = self.turns.position() / (8 * LATTICES as u64);
        let stretch = 1 << eighth.clamp(MIN_STRETCH as u64, MAX_STRETCH as u64).ilog2();
        self.turns.take(words, GROUP * stretch, GROUP * stretch, |words| {
            let threshold = threshold(bond_chance());
            match (self.kernels, self.lattices.first_chunk_mut()) {
                (Kernels::Tuned(level), Some(lattices)) if self.shape.size == in_a_vector::SIZE => {
                    in_a_vector::grow(level, lattices, words, threshold)
                }
                (Kernels::Tuned(level), Some(lattices)) => {
                    interleaved::grow(level, lattices, words, &self.shape, threshold)
                }
                _ => {
                    for (lattice, words) in self.lattices.iter_mut().zip(words.chunks(stretch)) {
                        lattice.grow_plain(words, &self.shape.neighbours, threshold);
                    }
                }
            }
        })
    }

    fn remaining(&self) -> Option<u64> {
        let lacking = self.lattices.iter().map(|lattice| lattice.chain.lacking()).max()??;
        let estimate = numbers_for(lacking * LATTICES as u64, self.shape.size);
        Some(estimate.next_multiple_of((LATTICES * MIN_STRETCH) as u64))
    }
}

impl IsingWolff {
    /// With the numbers that they took.
    fn observations(&self) -> (Observations, u64) {
        if let Some(merged) = &self.merged {
            return merged.clone();
        }
        let mut all = self.groups[0].lattices[0].chain.observations();
        for lattice in self.groups.iter().flat_map(|group| &group.lattices).skip(1) {
            all.merge(&lattice.chain.observations());
        }
        (all, self.groups[0].turns.position())
    }
}

impl Test for IsingWolff {
    fn parts(&mut self) -> Vec<&mut dyn Part> {
        self.groups.iter_mut().map(|group| group as &mut dyn Part).collect()
    }

    fn visit_state(&mut self, visitor: &mut StateVisitor) -> Result<()> {
        for group in &mut self.groups {
            group.lattices.iter_mut().try_for_each(|lattice| lattice.visit_state(visitor))?;
            group.turns.visit_state(visitor)?;
        }
        if let Some((theirs, their_numbers)) =
            visitor.outcome("observations", || self.observations())?
        {
            let (mut all, numbers) = self.observations();
            all.merge(&theirs);
            self.cut_off +=
                u64::from((1..self.limit.unwrap_or(u64::MAX)).contains(&theirs.clusters));
            self.merged = Some((all, numbers + their_numbers));
        }
        Ok(())
    }

    fn judge(&self) -> Result<Finding, Unjudged> {
        let Schedule { size, warm_up, batch, usual_energy, .. } = self.schedule;
        let (seen, numbers) = self.observations();
        if seen.energy.batches() < LATTICES as u64 {
            let samples = batch * LATTICES as u64;
            // A quarter more, for the lattice with the largest clusters.
            let numbers = numbers_for((samples + warm_up * LATTICES as u64) * 5 / 4, size);
            return Err(Unjudged::too_few(samples, numbers));
        }
        // The cluster that the end cuts off on each lattice is likelier to be a large one. With this
        // many others, leaving those out shifts no mean by more than about one standard error.
        let least = (self.cut_off * LATTICES as u64 / 2).pow(2);
        if seen.clusters < least {
            let clusters = least + self.cut_off * LATTICES as u64 * warm_up;
            let reason = format!(
                "the ends of {} replicas would bias it; needs fewer --replicas, or {least} samples",
                self.cut_off
            );
            return Err(Unjudged {
                reason,
                ..Unjudged::too_few(least, numbers_for(clusters, size))
            });
        }
        // A coarse source simulates a slightly different temperature, and is held to that one.
        let coupling = -0.5 * libm::log(1.0 - self.resolution.chance_below(bond_chance(), numbers));
        let exact = ising::exact(size, coupling);
        let sites = (size * size) as f64;
        let judged = |means: &BatchMeans, expected: f64| {
            Measure::mean_of(means).judged(expected, means.compare(expected, sites.powi(-2)))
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
                libm::hypot(error * fraction, time * seen.fraction.error()),
            ))
        });
        let detail = IsingWolffDetail {
            energy: judged(&seen.energy, exact.energy),
            specific_heat,
            susceptibility: Measure::mean_of(&seen.susceptibility),
            cluster_fraction: Measure::mean_of(&seen.fraction),
            cluster_gap: judged(&seen.gap, 0.0),
            tau_energy,
            tau_susceptibility,
            tau_cluster,
        };
        Ok(detail.into_finding(seen.clusters))
    }
}
