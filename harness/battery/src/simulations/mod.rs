//! Small physical simulations whose true answers are known.

// Each of these is a test. build.rs lists them in this order.
pub mod ising_wolff;
pub mod random_walk;
pub mod n_block;
pub mod directed_walk;
pub mod rescaled_range;
pub mod ising_sweep;
pub mod z2_gauge;
pub mod height;
pub mod sites_visited;
pub mod intersection;
pub(crate) mod hull_walk;
pub(crate) mod triplet;
pub(crate) mod langevin;
