//! Tests of how streams stand to one another. They take the stream to be the beginnings of many
//! streams, one after the other, which is how `rngprobe streams` gives them.

mod positions;

// Each of these is a test. build.rs lists them in this order.
pub mod across_streams;
pub mod overlap;
pub mod copies;
pub mod ties;
pub mod pairs;
pub mod start_bits;
