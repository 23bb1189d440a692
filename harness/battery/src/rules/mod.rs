//! Searches for a rule that the numbers obey.

pub mod differences;
pub mod parities;
pub mod relation;
pub mod residues;
pub mod returns;
pub mod stride;
