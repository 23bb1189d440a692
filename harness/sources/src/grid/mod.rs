//! The resolution of reals, found from the first of them, so that coarse but good data passes.

mod coarse;
mod ends;
mod lattice;
mod reals;
mod spacing;

pub(crate) use self::coarse::coarse_lattice;
pub(crate) use self::ends::log_odds_of_whole_ends;
pub(crate) use self::lattice::RealLattice;
pub(crate) use self::reals::{EVIDENCE, Grid};
