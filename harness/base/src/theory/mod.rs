//! What a perfect generator would give: exact values at finite size, computed here.

pub mod divisors;
pub mod hurst;
pub mod ising;
mod jet;
pub mod potency;
pub mod quadrants;
pub mod reference;
pub mod walkers;
