//! One lattice, taken through its couplings.

use anyhow::Result;
use rngprobe_base::cipher::ChaCha20;
use rngprobe_base::stats::growing_batches::GrowingBatches;
use rngprobe_base::values::resolution::Resolution;
use rngprobe_sdk::{Generator, Setup};

use super::model::Model;
use crate::framework::pattern::Pattern;
use crate::framework::test::{Numbers, Part};
use crate::framework::turns::Turns;
use crate::framework::visitor::StateVisitor;

/// The fewest batches that are judged.
pub(crate) const LEAST_BATCHES: u64 = 8;

#[derive(Clone)]
pub(crate) struct Schedule {
    pub couplings: Vec<f64>,
    /// At each coupling.
    pub samples: Option<u64>,
    pub warm_up: u64,
    /// The shortest batch that can be trusted: two autocorrelation times of the slowest model.
    pub batch: u64,
    /// The length that batches begin with: shorter in a run that is too short to be judged.
    first_batch: u64,
}

impl Schedule {
    pub(crate) fn new(
        size: usize,
        couplings: Vec<f64>,
        samples: Option<u64>,
        replicas: u64,
    ) -> Self {
        let batch = (size * size).max(64) as u64;
        // A run too short to be judged still gives its curve, and need not wait as long.
        let warm_up = (2 * batch).min(samples.unwrap_or(u64::MAX) / 2);
        let first_batch =
            batch.min(samples.map_or(u64::MAX, |samples| (samples / LEAST_BATCHES).max(1)));
        let samples = samples.map(|samples| samples.div_ceil(replicas));
        Self { couplings, samples, warm_up, batch, first_batch }
    }

    fn sweeps_per_coupling(&self) -> Option<u64> {
        Some(self.warm_up + self.samples?)
    }
}

pub(crate) struct Chain<M> {
    pub model: M,
    pub schedule: Schedule,
    pub pattern: Pattern,
    /// One for each coupling reached.
    pub series: Vec<GrowingBatches>,
    sweeps: u64,
    turns: Turns,
    own_numbers: Option<OwnNumbers>,
}

/// What a control uses in place of the source's numbers.
struct OwnNumbers {
    /// From the source's first words, so that different runs get independent controls.
    key: Option<u64>,
    resolution: Resolution,
    words: Vec<u32>,
}

impl OwnNumbers {
    /// `sweeps` have come before these words.
    fn in_place_of(&mut self, words: &[u32], sweeps: u64) -> &[u32] {
        let key = *self.key.get_or_insert_with(|| {
            words.iter().fold(0x5EED_u64, |key, &word| {
                key.rotate_left(23).wrapping_mul(0x9E37_79B9_7F4A_7C15) ^ u64::from(word)
            })
        });
        self.words.resize(words.len(), 0);
        if let Ok(mut generator) = ChaCha20::new(&Setup::new(key)) {
            generator.jump(sweeps * words.len() as u64);
            generator.fill(&mut self.words);
        }
        self.resolution.coarsen(&mut self.words);
        &self.words
    }
}

impl<M: Model> Chain<M> {
    pub(crate) fn new(model: M, schedule: Schedule, pattern: Pattern) -> Self {
        Self {
            model,
            schedule,
            pattern,
            series: Vec::new(),
            sweeps: 0,
            turns: Turns::new(0, 1),
            own_numbers: None,
        }
    }

    pub(crate) fn visit_state(&mut self, visitor: &mut StateVisitor) -> Result<()> {
        self.model.visit_state(visitor)?;
        visitor.keep("series", &mut self.series)?;
        visitor.keep("sweeps", &mut self.sweeps)?;
        self.own_numbers.iter_mut().try_for_each(|own| visitor.keep("key", &mut own.key))?;
        if let Some(&coupling) = self.schedule.couplings.iter().take(self.series.len()).next_back()
        {
            self.model.set_coupling(coupling);
        }
        self.turns.visit_state(visitor)
    }

    /// The autocorrelation time that the errors allow for. A run too short to be judged has shorter
    /// batches, and no allowance could make its errors right.
    pub(crate) fn tau(&self) -> f64 {
        self.model.autocorrelation_time() * self.schedule.first_batch as f64
    }

    /// Makes it a control that chacha20 drives, in step with the source.
    pub(crate) fn with_own_numbers(self, resolution: Resolution) -> Self {
        Self { own_numbers: Some(OwnNumbers { key: None, resolution, words: Vec::new() }), ..self }
    }
}

impl<M: Model> Part for Chain<M> {
    fn take(&mut self, Numbers { words, .. }: Numbers) -> usize {
        let numbers = self.model.numbers_per_sweep();
        self.turns.take(words, numbers, numbers, |words| {
            let at_coupling = self.sweeps % self.schedule.sweeps_per_coupling().unwrap_or(u64::MAX);
            if at_coupling == 0 {
                self.model.set_coupling(self.schedule.couplings[self.series.len()]);
                self.series.push(GrowingBatches::new(self.schedule.first_batch));
            }
            let value = self.model.sweep(
                self.own_numbers.as_mut().map_or(words, |own| own.in_place_of(words, self.sweeps)),
            );
            if let Some(series) =
                self.series.last_mut().filter(|_| at_coupling >= self.schedule.warm_up)
            {
                series.push(value);
            }
            self.sweeps += 1;
        })
    }

    fn remaining(&self) -> Option<u64> {
        let sweeps = self.schedule.sweeps_per_coupling()? * self.schedule.couplings.len() as u64;
        Some(sweeps.saturating_mul(self.model.numbers_per_sweep() as u64) - self.turns.position())
    }

    fn pattern(&self) -> Pattern {
        self.pattern
    }
}
