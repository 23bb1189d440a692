//! rngprobe tells whether a random number generator will corrupt a simulation, and why.
//!
//! A [`Battery`] tests a generator from within its own `cargo test`. Any version of `rand_core` will
//! do, or none, since it takes a closure:
//!
//! ```
//! use rand_chacha::ChaCha8Rng;
//! use rand_chacha::rand_core::*;
//!
//! let mut rng = ChaCha8Rng::seed_from_u64(1);
//! let report = rngprobe::Battery::named("quick").numbers(1 << 22).run(|| rng.next_u64())?;
//! assert!(report.passed(), "{report}");
//! # Ok::<(), rngprobe::Error>(())
//! ```
//!
//! Unoptimised, the tests and the generator are far too slow. Put this in the workspace's `Cargo.toml`:
//!
//! ```toml
//! [profile.test]
//! opt-level = 2
//! ```
//!
//! A [`Request`] can do all that the `rngprobe` command can, which is itself built on it. An
//! [`Observer`] follows the work, and an [`Error`] has a [kind](ErrorKind) to match on.
//!
//! ```
//! use rngprobe::{Request, Status};
//!
//! let report = Request::run("r89").tests(["directed-walk"]).numbers(1 << 22).replicas(2).perform()?;
//! assert_eq!(report.status(), Status::Failed);
//! # Ok::<(), rngprobe::Error>(())
//! ```
//!
//! [`main`] is the whole `rngprobe` command. For a plugin, see the `rngprobe-sdk` crate.

#![warn(missing_docs, unreachable_pub)]

mod cli;
#[cfg(test)]
mod tests;

pub use cli::{main, main_with, set_own_command};
pub use rngprobe_core::{
    Battery, Calibration, Error, ErrorKind, FailOn, Number, Observer, Progress, Report,
    ReportFiles, Request, SchemeKind, Source, Status, tools,
};
