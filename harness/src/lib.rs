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
//! [`main`] is the whole `rngprobe` command. For a plugin, see the `rngprobe-sdk` crate.

mod cli;

pub use cli::{main, main_with, set_own_command};
pub use rngprobe_core::{Battery, Error, Number, Report, Source};
