//! Generators in dynamic libraries.

#![allow(unsafe_code)]

mod calls;
mod checks;
mod generator;
mod host;
mod instance;
mod isolation;
mod load;
mod stable;

pub use self::checks::CheckResult;
pub(crate) use self::checks::{CHECKS, Check};
pub(crate) use self::generator::Generator;
pub(crate) use self::host::is_hosted;
pub use self::host::serve_plugin;
pub use self::isolation::{Crash, Isolated};
pub use self::load::Listing;
pub(crate) use self::load::unload_all;
