//! The bit-level screen. These tests see the source's own bits, all of them and no others, where
//! the physical tests see only the leading ones.

pub mod birthday_spacings;
pub mod collisions;
pub mod frequency;
pub mod gap;
pub mod hamming_weight;
pub mod linear_complexity;
pub mod matrix_rank;
pub mod value_gaps;
