//! The bit-level screen. These tests see the source's own bits, all of them and no others, where
//! the physical tests see only the leading ones.

// Each of these is a test. build.rs lists them in this order.
pub(crate) mod frequency;
pub(crate) mod gap;
pub(crate) mod birthday_spacings;
pub(crate) mod collisions;
pub(crate) mod matrix_rank;
pub(crate) mod linear_complexity;
pub(crate) mod hamming_weight;
pub(crate) mod value_gaps;
pub(crate) mod drift;
