//! Small physical simulations whose true answers are known.

pub mod directed_walk;
pub mod height;
pub mod hull_walk;
pub mod intersection;
pub mod ising_sweep;
pub mod ising_wolff;
pub mod langevin;
pub mod n_block;
pub mod random_walk;
pub mod rescaled_range;
pub mod sites_visited;
pub mod triplet;
pub mod z2_gauge;

pub use self::intersection::{MAX_OMEGA, Trails};
