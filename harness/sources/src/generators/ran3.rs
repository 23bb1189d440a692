//! Knuth's subtractive generator as ran3 of Numerical Recipes has it:
//! x[n] = x[n - 55] - x[n - 24] mod 10^9. Seeded as in GSL.

use std::ops::RangeInclusive;

use rngprobe_sdk::{Error, Generator, Setup};
use serde::{Deserialize, Serialize};

use super::window::Window;

const M: u32 = 1_000_000_000;

#[inline(always)]
fn minus(a: u32, b: u32) -> u32 {
    let difference = a.wrapping_sub(b);
    difference.min(difference.wrapping_add(M))
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Ran3(Window<u32>);

impl Generator for Ran3 {
    type Value = u32;
    const NAME: &str = "ran3";
    const DESCRIPTION: &str =
        "x[n-55] - x[n-24] mod 10^9, from Numerical Recipes; .NET's new Random(seed) is like it";

    fn new(setup: &Setup) -> Result<Self, Error> {
        let first = (161_803_398_u64.wrapping_sub(setup.seed().max(1)) % u64::from(M)) as u32;
        // Numbered from 1, as published.
        let mut table = [0; 56];
        table[55] = first;
        let (mut older, mut newer) = (first, 1);
        for i in 1..55 {
            table[21 * i % 55] = newer;
            (older, newer) = (newer, minus(older, newer));
        }
        for _ in 0..4 {
            for i in 1..=55 {
                table[i] = minus(table[i], table[1 + (i + 30) % 55]);
            }
        }
        Ok(Self(Window::after(&table[1..])))
    }

    fn fill(&mut self, out: &mut [u32]) {
        self.0.fill_lagged(out, [55, 24], |[a, b]| minus(a, b));
    }

    fn range(&self) -> RangeInclusive<u64> {
        0..=u64::from(M) - 1
    }
}
