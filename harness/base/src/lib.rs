//! What the other crates of rngprobe share: values, statistics, theory, text and the system.
//!
//! This is an inner part of the `rngprobe` crate, and its items may change in any release.

#![warn(missing_docs, unreachable_pub)]

pub mod cipher;
pub mod os;
pub mod stats;
pub mod text;
pub mod theory;
pub mod values;
