//! Generators in dynamic libraries.

#![allow(unsafe_code)]

mod checks;
mod generator;
mod host;
mod instance;
mod isolation;
mod load;
mod stable;

pub use self::checks::{CHECKS, Check, CheckResult};
pub use self::generator::Generator;
pub use self::host::{is_hosted, serve_plugin};
pub use self::isolation::{Crash, Isolated};
pub use self::load::{Listing, unload_all};
