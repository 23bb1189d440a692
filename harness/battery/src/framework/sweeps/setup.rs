//! The parameters that the sweeps share, and the chains that they describe.

use anyhow::{Result, ensure};

use super::chain::{Chain, Schedule};
use super::judgement::Sweeps;
use super::model::Model;
use crate::framework::params::{Limits, Parameter, Params};
use crate::framework::pattern::Pattern;
use crate::framework::test::{Context, Test};

pub const STRIDE: Parameter = Parameter {
    key: "stride",
    meaning: "pad each sweep to 2^stride numbers",
    limits: Limits::Count(4, 30),
    defaults: &[],
};
pub const OMIT: Parameter = Parameter {
    key: "omit",
    meaning: "numbers dropped after each sweep",
    limits: Limits::Count(0, 1 << 30),
    defaults: &[],
};
pub const STEPS: Parameter = Parameter {
    key: "steps",
    meaning: "couplings in a thermal sweep; 11 unless given",
    limits: Limits::Count(2, 1000),
    defaults: &[],
};
pub const CONTROLS: Parameter = Parameter {
    key: "controls",
    meaning: "whether to run the two simulations that it is compared with; without them there is no verdict",
    limits: Limits::Choice(&["yes", "no"]),
    defaults: &[],
};
pub const SAMPLES: Parameter = Parameter {
    limits: Limits::Count(1, 1_000_000_000),
    ..Parameter::samples("sweeps measured at each coupling")
};

/// For a model whose sweep takes so many `numbers`.
pub fn check_sweeps(numbers: u64, params: &Params) -> Result<()> {
    let padded = params.count("stride").map_or(numbers, |k| 1 << k);
    ensure!(
        padded >= numbers,
        "a sweep takes {numbers} numbers, which is more than 2^stride; raise stride or lower size"
    );
    let is_thermal = params.real("to").is_ok();
    ensure!(
        is_thermal || params.count("steps").is_err(),
        "steps is for a thermal sweep, so give its last coupling with to= as well"
    );
    ensure!(
        !is_thermal || params.samples().is_some(),
        "a thermal sweep needs samples=, the sweeps at each coupling"
    );
    Ok(())
}

/// `size` is the lattice's side, and `coupling` the first of a thermal sweep.
pub fn start_sweeps<M: Model>(
    model: M,
    size: usize,
    coupling: f64,
    params: &Params,
    context: &Context,
) -> Result<Box<dyn Test>> {
    let numbers = model.numbers_per_sweep() as u64;
    let padded = params.count("stride").map_or(numbers, |k| 1 << k);
    let period = padded + params.count("omit").unwrap_or(0);
    let schedule =
        Schedule::new(size, couplings(coupling, params), params.samples(), context.replicas);

    let chain =
        |period| Chain::new(model.clone(), schedule.clone(), Pattern::padded(numbers, period));
    let wants_controls =
        model.exact(coupling).is_none() && params.choice("controls").ok() != Some("no");
    let controls = wants_controls
        .then(|| [chain(period).with_own_numbers(context.resolution), chain(period + 1)]);
    let (main, resolution) = (chain(period), context.resolution);
    Ok(Box::new(Sweeps { main, controls, resolution, replicas: Vec::new() }))
}

pub fn couplings(first: f64, params: &Params) -> Vec<f64> {
    let Ok(last) = params.real("to") else { return vec![first] };
    let gaps = params.count("steps").unwrap_or(11) - 1;
    // Rounded, so that a coupling that should be 0.15 is not shown as 0.15000000000000002.
    (0..=gaps)
        .map(|step| ((first + (last - first) * step as f64 / gaps as f64) * 1e12).round() / 1e12)
        .collect()
}
