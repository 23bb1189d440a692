//! Searches for a rule that the numbers obey.

// Each of these is a test. build.rs lists them in this order.
pub mod stride;
pub mod relation;
pub(crate) mod returns;
pub(crate) mod parities;
pub(crate) mod xor_spectrum;
pub(crate) mod bit_rules;
pub(crate) mod differences;
pub(crate) mod residues;
pub(crate) mod residue_spectrum;
pub(crate) mod recent_copies;
