//! The resolution of reals, found from the first of them, so that coarse but good data passes.

mod ends;
mod lattice;
mod reals;
mod spacing;

pub use self::reals::{EVIDENCE, Grid};
