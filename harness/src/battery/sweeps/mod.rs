//! Lattices updated site by site in a fixed order, one number for each update, so that each site
//! always meets numbers a fixed distance apart. Filk, Marcu and Fredenhagen 1985, "Long range
//! correlations in random number generators and their influence on Monte Carlo simulations".
//!
//! Where the true value is unknown, the run is compared with two controls: the same lattice driven
//! by chacha20, and the same lattice on the same numbers with one more omitted after each sweep.

mod chain;
pub mod ising;
mod judgement;
mod spin_rows;
#[cfg(test)]
mod tests;
pub mod z2_gauge;

use anyhow::{Result, ensure};

use self::chain::{Chain, Schedule};
use self::judgement::Sweeps;
use super::definition::{Limits, Parameter};
use super::{Context, Ledger, Params, Pattern, Test};

trait Model: Clone + Send + 'static {
    /// The names of the mean and of its fluctuation.
    const MEASURES: [&'static str; 2];

    fn numbers_per_sweep(&self) -> usize;

    /// Sets the coupling that a thermal sweep varies.
    fn set_coupling(&mut self, coupling: f64);

    /// Updates everything once, and gives the quantity measured.
    fn sweep(&mut self, words: &[u32]) -> f64;

    /// Lists the state of its sites.
    fn record(&mut self, ledger: &mut Ledger) -> Result<()>;

    /// What the variance of that quantity is multiplied by.
    fn fluctuation_factor(&self, coupling: f64) -> f64;

    /// Whether it forgets within L^2 / 3 sweeps, so that its errors need a smaller allowance.
    fn is_brisk(&self) -> bool {
        false
    }

    fn exact(&self, _coupling: f64) -> Option<Exact> {
        None
    }
}

/// What is known of a model that has been solved.
struct Exact {
    mean: f64,
    fluctuation: f64,
    /// Every chance that u is compared with.
    chances: Vec<f64>,
}

/// The heat bath, as the chance of a flip that would lower the exponent of the weight by 2 `field`.
///
/// Setting the spin up with a given chance is the same Markov chain, but it does not tie the flips
/// at a site to the size of the numbers there, and so hides the paper's effect.
fn heat_bath(field: f64) -> f64 {
    (1.0 + libm::exp(2.0 * field)).recip()
}

const STRIDE: Parameter = Parameter {
    key: "stride",
    meaning: "pad each sweep to 2^stride numbers",
    limits: Limits::Count(4, 30),
    defaults: &[],
};
const OMIT: Parameter = Parameter {
    key: "omit",
    meaning: "numbers dropped after each sweep",
    limits: Limits::Count(0, 1 << 30),
    defaults: &[],
};
const STEPS: Parameter = Parameter {
    key: "steps",
    meaning: "couplings in a thermal sweep; 11 unless given",
    limits: Limits::Count(2, 1000),
    defaults: &[],
};
const CONTROLS: Parameter = Parameter {
    key: "controls",
    meaning: "no leaves them out, and with them the verdict",
    limits: Limits::Choice(&["yes", "no"]),
    defaults: &[],
};
const SAMPLES: Parameter = Parameter {
    limits: Limits::Count(1, 1_000_000_000),
    ..Parameter::samples("sweeps measured at each coupling")
};

/// `size` is the lattice's side, and `coupling` the first of a thermal sweep.
fn start<M: Model>(
    model: M,
    size: usize,
    coupling: f64,
    params: &Params,
    context: &Context,
) -> Result<Box<dyn Test>> {
    let numbers = model.numbers_per_sweep() as u64;
    let padded = params.count("stride").map_or(numbers, |k| 1 << k);
    ensure!(padded >= numbers, "a sweep takes {numbers} numbers, which is more than 2^stride");
    let period = padded + params.count("omit").unwrap_or(0);
    let schedule =
        Schedule::new(size, couplings(coupling, params)?, params.samples(), context.replicas);

    let chain =
        |period| Chain::new(model.clone(), schedule.clone(), Pattern::padded(numbers, period));
    let wants_controls =
        model.exact(coupling).is_none() && params.choice("controls").ok() != Some("no");
    let controls = wants_controls
        .then(|| [chain(period).with_own_numbers(context.resolution), chain(period + 1)]);
    let (main, resolution) = (chain(period), context.resolution);
    Ok(Box::new(Sweeps { main, controls, resolution, replicas: Vec::new() }))
}

fn couplings(first: f64, params: &Params) -> Result<Vec<f64>> {
    let Ok(last) = params.real("to") else {
        ensure!(
            params.count("steps").is_err(),
            "steps is for a thermal sweep, which needs to= as well"
        );
        return Ok(vec![first]);
    };
    ensure!(
        params.samples().is_some(),
        "a thermal sweep needs samples=, the sweeps at each coupling"
    );
    let gaps = params.count("steps").unwrap_or(11) - 1;
    // Rounded, so that a coupling that should be 0.15 is not shown as 0.15000000000000002.
    Ok((0..=gaps)
        .map(|step| ((first + (last - first) * step as f64 / gaps as f64) * 1e12).round() / 1e12)
        .collect())
}
