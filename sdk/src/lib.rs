//! Turn a random number generator into a plugin for the rngprobe test battery.
//!
//! The one design choice here is that a generator **fills a buffer**. The fastest tests spend a
//! tenth of a nanosecond on a number, and a call across a library boundary costs twenty times
//! that. With a buffer the boundary is crossed once in thousands of numbers, and the compiler sees
//! the generator's whole loop.
//!
//! Implement [`Generator`], call [`export!`], and build with `crate-type = ["cdylib"]`:
//!
//! ```
//! use rngprobe_sdk::{Error, Generator, Setup};
//!
//! struct Lcg(u32);
//!
//! impl Generator for Lcg {
//!     type Value = u32;
//!     const NAME: &str = "lcg69069";
//!
//!     fn new(setup: &Setup) -> Result<Self, Error> {
//!         Ok(Self(setup.seed() as u32))
//!     }
//!
//!     fn fill(&mut self, out: &mut [u32]) {
//!         for value in out {
//!             self.0 = self.0.wrapping_mul(69069).wrapping_add(1);
//!             *value = self.0;
//!         }
//!     }
//! }
//!
//! rngprobe_sdk::export!(Lcg);
//! # fn main() {
//! # let mut first = [0; 2];
//! # Lcg::new(&Setup::new(1)).unwrap().fill(&mut first);
//! # assert_eq!(first, [69070, 475628535]);
//! # }
//! ```
//!
//! Then `rngprobe run ./libmine.so` tests it. The harness's built-in generators implement the same
//! trait. Authors in C, C++ or Fortran use `include/rngprobe.h`, which declares the [`abi`] table.

#![warn(missing_docs)]

pub mod abi;
mod count;
mod error;
mod export;
#[doc(hidden)]
pub mod files;
mod generator;
mod rng;
mod setup;
#[doc(hidden)]
pub mod stable;

pub use count::parse_count;
pub use error::Error;
pub use generator::{Generator, Value};
pub use setup::Setup;

/// What [`export!`] expands to. Not part of the public interface.
#[doc(hidden)]
pub mod __private {
    pub use crate::export::Exports;
}
