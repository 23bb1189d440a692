//! Tests of how streams stand to one another. They take the stream to be the beginnings of many
//! streams, one after the other, which is how `rngprobe streams` gives them.

pub mod across_streams;
pub mod copies;
pub mod overlap;
pub mod pairs;
pub mod ties;
