//! The parameters that the sweeps share, and the chains that they describe.

use anyhow::{Result, ensure};

use super::chain::{Chain, Schedule};
use super::judgement::Sweeps;
use super::model::Model;
use crate::framework::named::named;
use crate::framework::params::{Limits, Parameter};
use crate::framework::pattern::Pattern;
use crate::framework::test::{Context, Test};

pub(crate) const STRIDE: Parameter = Parameter {
    key: "stride",
    meaning: "pad each sweep to 2^stride numbers",
    limits: Limits::Count(4, 30),
    defaults: &[],
};
pub(crate) const OMIT: Parameter = Parameter {
    key: "omit",
    meaning: "numbers dropped after each sweep",
    limits: Limits::Count(0, 1 << 30),
    defaults: &[],
};
pub(crate) const STEPS: Parameter = Parameter {
    key: "steps",
    meaning: "couplings in a thermal sweep; 11 unless given",
    limits: Limits::Count(2, 1000),
    defaults: &[],
};
pub(crate) const CONTROLS: Parameter = Parameter {
    key: "controls",
    meaning: "whether to run the two simulations that it is compared with; without them there is no verdict",
    limits: Limits::Choice(Controls::NAMES),
    defaults: &[],
};
pub(crate) const SAMPLES: Parameter = Parameter {
    limits: Limits::Count(1, 1_000_000_000),
    ..Parameter::samples("sweeps measured at each coupling")
};

named! {
    /// Whether a sweep runs the two simulations that it is compared with.
    pub enum Controls {
        /// They run wherever no exact value is known.
        Yes = "yes",
        /// They never run.
        No = "no",
    }
}

/// The values of the parameters that the sweeps share.
pub(crate) struct SweepSettings {
    pub stride: Option<u64>,
    pub omit: Option<u64>,
    /// The last coupling of a thermal sweep.
    pub to: Option<f64>,
    pub steps: Option<u64>,
    pub controls: Option<Controls>,
    pub samples: Option<u64>,
}

impl SweepSettings {
    /// The length to which a sweep of so many `numbers` is padded.
    fn padded(&self, numbers: u64) -> u64 {
        self.stride.map_or(numbers, |k| 1 << k)
    }

    /// Checks them for a model whose sweep takes so many `numbers`.
    pub(crate) fn check(&self, numbers: u64) -> Result<()> {
        ensure!(
            self.padded(numbers) >= numbers,
            "a sweep takes {numbers} numbers, which is more than 2^stride; raise stride or lower size"
        );
        let is_thermal = self.to.is_some();
        ensure!(
            is_thermal || self.steps.is_none(),
            "steps is for a thermal sweep, so give its last coupling with to= as well"
        );
        ensure!(
            !is_thermal || self.samples.is_some(),
            "a thermal sweep needs samples=, the sweeps at each coupling"
        );
        Ok(())
    }

    /// `size` is the lattice's side, and `coupling` the first of a thermal sweep.
    pub(crate) fn start<M: Model>(
        &self,
        model: M,
        size: usize,
        coupling: f64,
        context: &Context,
    ) -> Box<dyn Test> {
        let numbers = model.numbers_per_sweep() as u64;
        let period = self.padded(numbers) + self.omit.unwrap_or(0);
        let schedule =
            Schedule::new(size, self.couplings(coupling), self.samples, context.replicas);

        let chain =
            |period| Chain::new(model.clone(), schedule.clone(), Pattern::padded(numbers, period));
        let wants_controls = model.exact(coupling).is_none() && self.controls != Some(Controls::No);
        let controls = wants_controls
            .then(|| [chain(period).with_own_numbers(context.resolution), chain(period + 1)]);
        let (main, resolution) = (chain(period), context.resolution);
        Box::new(Sweeps { main, controls, resolution, replicas: Vec::new() })
    }

    fn couplings(&self, first: f64) -> Vec<f64> {
        let Some(last) = self.to else { return vec![first] };
        let gaps = self.steps.unwrap_or(11) - 1;
        // Rounded, so that a coupling that should be 0.15 is not shown as 0.15000000000000002.
        (0..=gaps)
            .map(|step| {
                ((first + (last - first) * step as f64 / gaps as f64) * 1e12).round() / 1e12
            })
            .collect()
    }
}
