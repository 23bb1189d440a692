//! Lattices updated site by site in a fixed order, one number for each update, so that each site
//! always meets numbers a fixed distance apart. Filk, Marcu and Fredenhagen 1985, "Long range
//! correlations in random number generators and their influence on Monte Carlo simulations".
//!
//! Where the true value is unknown, the run is compared with two controls: the same lattice driven
//! by chacha20, and the same lattice on the same numbers with one more omitted after each sweep.

mod chain;
mod evidence;
mod judgement;
mod model;

mod setup;
mod swept;
#[cfg(test)]
mod tests;

pub(crate) use self::evidence::{sweep_plot, sweep_quantities};
pub(crate) use self::model::{Exact, Model, heat_bath};
pub use self::setup::Controls;
pub(crate) use self::setup::{CONTROLS, OMIT, SAMPLES, STEPS, STRIDE, SweepSettings};
pub use self::swept::Swept;
