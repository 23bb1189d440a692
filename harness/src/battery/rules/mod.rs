//! Searches for a rule that the numbers obey.

pub mod relation;
pub mod stride;
