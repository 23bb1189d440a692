//! rngprobe tells whether a random number generator will corrupt a simulation, and why.
//!
//! This library is the body of the `rngprobe` command, and its one entry point is [`main`]. To put
//! a generator of your own through the battery, see the `rngprobe-sdk` crate.
//!
//! Data goes one way: spec, source, words, tallies, report.

mod battery;
mod cli;
mod engine;
mod feed;
mod generators;
mod keys;
mod os;
mod report;
mod resolution;
mod simd;
mod source;
mod stats;
mod studies;
mod suggest;
#[cfg(test)]
mod testing;
mod theory;

pub use cli::main;
