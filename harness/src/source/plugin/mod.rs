//! Generators in dynamic libraries.

#![allow(unsafe_code)]

mod checks;
mod instance;
mod isolation;
mod load;
mod stable;

pub use self::checks::{CHECKS, Check, CheckResult};
pub use self::isolation::{Crash, isolated};
pub use self::load::{Listing, Plugin, PluginGenerator, unload_all};
