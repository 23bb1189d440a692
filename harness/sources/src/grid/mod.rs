//! The resolution of reals, found from the first of them, so that coarse but good data passes.

mod ends;
mod lattice;
mod reals;
mod spacing;

pub(crate) use self::reals::{EVIDENCE, Grid};
