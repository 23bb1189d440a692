//! Every test, in the order in which they are listed.

use super::bits::{
    birthday_spacings, collisions, frequency, gap, hamming_weight, linear_complexity, matrix_rank,
    value_gaps,
};
use super::distribution::{moments, shape, tails};
use super::framework::Definition;
use super::rules::{differences, parities, relation, residues, returns, stride};
use super::simulations::{
    directed_walk, height, hull_walk, intersection, ising_sweep, ising_wolff, langevin, n_block,
    random_walk, rescaled_range, sites_visited, triplet, z2_gauge,
};
use super::streams::{across_streams, copies, overlap, pairs, ties};

pub const ALL: &[Definition] = &[
    ising_wolff::DEFINITION,
    random_walk::DEFINITION,
    n_block::DEFINITION,
    directed_walk::DEFINITION,
    rescaled_range::DEFINITION,
    stride::DEFINITION,
    ising_sweep::DEFINITION,
    z2_gauge::DEFINITION,
    height::DEFINITION,
    sites_visited::DEFINITION,
    intersection::DEFINITION,
    hull_walk::DEFINITION,
    triplet::DEFINITION,
    langevin::DEFINITION,
    relation::DEFINITION,
    returns::DEFINITION,
    parities::DEFINITION,
    differences::DEFINITION,
    residues::DEFINITION,
    frequency::DEFINITION,
    gap::DEFINITION,
    birthday_spacings::DEFINITION,
    collisions::DEFINITION,
    matrix_rank::DEFINITION,
    linear_complexity::DEFINITION,
    hamming_weight::DEFINITION,
    value_gaps::DEFINITION,
    tails::DEFINITION,
    moments::DEFINITION,
    shape::DEFINITION,
    across_streams::DEFINITION,
    overlap::DEFINITION,
    copies::DEFINITION,
    ties::DEFINITION,
    pairs::DEFINITION,
];

pub fn find(name: &str) -> Option<&'static Definition> {
    ALL.iter().find(|definition| definition.name == name)
}
