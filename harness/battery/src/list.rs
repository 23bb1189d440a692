//! Every test, in the order in which they are listed.

use std::sync::LazyLock;

use super::framework::Definition;
use super::rules::stride;
use super::simulations::{directed_walk, ising_wolff, n_block, random_walk, rescaled_range};

/// The tests in the order of the `mod` lines in the groups' folders, from which build.rs gathers them.
const BY_GROUP: &[&Definition] = include!(concat!(env!("OUT_DIR"), "/definitions.rs"));

/// The best-known tests of the papers, which head the list whatever their groups.
const FIRST: [&Definition; 6] = [
    &ising_wolff::DEFINITION,
    &random_walk::DEFINITION,
    &n_block::DEFINITION,
    &directed_walk::DEFINITION,
    &rescaled_range::DEFINITION,
    &stride::DEFINITION,
];

/// Every test, in the order in which they are shown to the user.
pub static ALL: LazyLock<Vec<&Definition>> = LazyLock::new(|| {
    let mut all = BY_GROUP.to_vec();
    all.sort_by_key(|test| FIRST.iter().all(|first| first.name != test.name));
    all
});

/// Returns the test of this name, if this release has one.
pub fn find(name: &str) -> Option<&'static Definition> {
    BY_GROUP.iter().copied().find(|definition| definition.name == name)
}
