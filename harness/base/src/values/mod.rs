//! A source's own values, and how finely they divide [0, 1).

pub mod distribution;
pub mod feed;
pub mod resolution;
pub mod rounding;
pub mod seeds;
