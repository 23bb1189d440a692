//! ran1 and ran2 of Numerical Recipes: congruential generators behind a Bays-Durham shuffle.
//! Seeded as in GSL.

use std::ops::RangeInclusive;

use rngprobe_sdk::{Error, Generator, Setup};
use serde::{Deserialize, Serialize};

use super::affine::times_modulo_mersenne;
use super::seeding::nonzero_residue;

/// Eight steps of `x` are dropped, and the next 32 fill the table from its end.
fn shuffle_table(x: &mut u32, step: fn(u32) -> u32) -> [u32; 32] {
    let mut table = [0; 32];
    for slot in (0..40).rev() {
        *x = step(*x);
        table[slot % 32] = *x;
    }
    table
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Ran1 {
    x: u32,
    table: [u32; 32],
    last: u32,
}

impl Ran1 {
    const M: u64 = (1 << 31) - 1;

    fn step(x: u32) -> u32 {
        times_modulo_mersenne(16807, x)
    }
}

impl Generator for Ran1 {
    type Value = u32;
    const NAME: &str = "ran1";
    const DESCRIPTION: &str = "ggl behind a shuffle, from Numerical Recipes";

    fn new(setup: &Setup) -> Result<Self, Error> {
        let mut x = nonzero_residue(setup, 1, Self::M)? as u32;
        let table = shuffle_table(&mut x, Self::step);
        Ok(Self { x, table, last: table[0] })
    }

    fn fill(&mut self, out: &mut [u32]) {
        for value in out {
            self.x = Self::step(self.x);
            self.last = std::mem::replace(&mut self.table[(self.last >> 26) as usize], self.x);
            *value = self.last;
        }
    }

    fn range(&self) -> RangeInclusive<u64> {
        1..=Self::M - 1
    }
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Ran2 {
    x: u32,
    y: u32,
    table: [u32; 32],
    last: u32,
}

impl Ran2 {
    const M1: u64 = 2_147_483_563;
    const M2: u64 = 2_147_483_399;

    fn step_x(x: u32) -> u32 {
        (40014 * u64::from(x) % Self::M1) as u32
    }
}

impl Generator for Ran2 {
    type Value = u32;
    const NAME: &str = "ran2";
    const DESCRIPTION: &str = "two congruential generators and a shuffle, from Numerical Recipes";

    fn new(setup: &Setup) -> Result<Self, Error> {
        let mut x = nonzero_residue(setup, 1, Self::M1)? as u32;
        let y = nonzero_residue(setup, 1, Self::M2)? as u32;
        let table = shuffle_table(&mut x, Self::step_x);
        Ok(Self { x, y, table, last: table[0] })
    }

    fn fill(&mut self, out: &mut [u32]) {
        for value in out {
            self.x = Self::step_x(self.x);
            self.y = (40692 * u64::from(self.y) % Self::M2) as u32;
            let slot = &mut self.table[(self.last / 67_108_862) as usize];
            let shuffled = std::mem::replace(slot, self.x);
            let wrap = if shuffled > self.y { 0 } else { Self::M1 as u32 - 1 };
            self.last = shuffled + wrap - self.y;
            *value = self.last;
        }
    }

    fn range(&self) -> RangeInclusive<u64> {
        1..=Self::M1 - 1
    }
}
