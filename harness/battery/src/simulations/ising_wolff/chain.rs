//! The measurements along one lattice's Markov chain.

use anyhow::Result;
use rngprobe_base::stats::autocorrelation::{LagSums, Series};
use rngprobe_base::stats::batch_means::BatchMeans;
use serde::{Deserialize, Serialize};

use crate::framework::{StateVisitor, Tally};

#[derive(Clone, Copy)]
pub(crate) struct Schedule {
    pub size: usize,
    /// The clusters flipped before any is measured.
    pub warm_up: u64,
    pub batch: u64,
    pub lags: usize,
    /// What the energy's spread is measured about.
    pub usual_energy: f64,
}

/// A lattice just after a cluster has been flipped.
pub(crate) struct Sample {
    pub bond_sum: i64,
    pub magnetisation: i64,
    pub cluster: i64,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Observations {
    pub clusters: u64,
    pub energy: BatchMeans,
    /// The square of the energy's distance from `usual_energy`.
    pub spread: BatchMeans,
    pub susceptibility: BatchMeans,
    /// The share of the lattice that a cluster covers.
    pub fraction: BatchMeans,
    /// `fraction` less `susceptibility`.
    pub gap: BatchMeans,
    /// Of the energy, the susceptibility and the fraction.
    pub lags: [LagSums; 3],
}

impl Tally for Observations {
    fn merge(&mut self, other: &Self) {
        self.clusters += other.clusters;
        self.energy.merge(&other.energy);
        self.spread.merge(&other.spread);
        self.susceptibility.merge(&other.susceptibility);
        self.fraction.merge(&other.fraction);
        self.gap.merge(&other.gap);
        self.lags.iter_mut().zip(&other.lags).for_each(|(mine, theirs)| mine.merge(theirs));
    }
}

pub(crate) struct Chain {
    schedule: Schedule,
    /// How many clusters it may measure.
    share: Option<u64>,
    flipped: u64,
    /// In the order of the fields of [`Observations`].
    means: [BatchMeans; 5],
    open_sums: [f64; 5],
    open_count: u64,
    series: [Series; 3],
}

impl Chain {
    pub(crate) fn new(schedule: Schedule, share: Option<u64>) -> Self {
        Self {
            schedule,
            share,
            flipped: 0,
            means: Default::default(),
            open_sums: [0.0; 5],
            open_count: 0,
            series: [(); 3].map(|()| Series::new(schedule.lags)),
        }
    }

    pub(crate) fn size(&self) -> usize {
        self.schedule.size
    }

    /// The clusters that it has still to flip, if it has a limit.
    pub(crate) fn lacking(&self) -> Option<u64> {
        Some(self.share? + self.schedule.warm_up - self.flipped)
    }

    /// Counts a flipped cluster, and takes its `sample` if that is to be measured.
    #[inline(always)]
    pub(crate) fn record(&mut self, sample: impl FnOnce() -> Sample) {
        if self.lacking() == Some(0) {
            return;
        }
        self.flipped += 1;
        if self.flipped <= self.schedule.warm_up {
            return;
        }
        let Sample { bond_sum, magnetisation, cluster } = sample();
        let per_site = ((self.size() * self.size()) as f64).recip();
        let energy = bond_sum as f64 * per_site;
        let deviation = energy - self.schedule.usual_energy;
        let susceptibility = (magnetisation as f64 * per_site).powi(2);
        let fraction = cluster as f64 * per_site;

        for (series, x) in
            self.series.iter_mut().zip([deviation, susceptibility - 0.5, fraction - 0.5])
        {
            series.push(x);
        }
        let values =
            [energy, deviation * deviation, susceptibility, fraction, fraction - susceptibility];
        self.open_sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += value);
        self.open_count += 1;
        if self.open_count == self.schedule.batch {
            for (means, sum) in self.means.iter_mut().zip(std::mem::take(&mut self.open_sums)) {
                means.add_batch(sum, self.open_count);
            }
            self.open_count = 0;
        }
    }

    pub(crate) fn visit_state(&mut self, visitor: &mut StateVisitor) -> Result<()> {
        visitor.keep("flipped", &mut self.flipped)?;
        visitor.keep("means", &mut self.means)?;
        visitor.keep("open sums", &mut self.open_sums)?;
        visitor.keep("open count", &mut self.open_count)?;
        visitor.keep("series", &mut self.series)
    }

    pub(crate) fn observations(&self) -> Observations {
        let mut means = self.means;
        means
            .iter_mut()
            .zip(self.open_sums)
            .for_each(|(means, sum)| means.add_remainder(sum, self.open_count));
        let [energy, spread, susceptibility, fraction, gap] = means;
        let clusters = self.flipped.saturating_sub(self.schedule.warm_up);
        let lags = self.series.each_ref().map(Series::sums);
        Observations { clusters, energy, spread, susceptibility, fraction, gap, lags }
    }
}
