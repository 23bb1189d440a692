//! What a perfect generator would give: exact values at finite size, computed here.

pub mod ising;
mod jet;
pub mod quadrants;
