//! MIXMAX with N = 17 (Savvidy and Savvidy), the default of Geant4: a vector is multiplied by a fixed
//! matrix modulo 2^61 - 1, and all its entries but the first are given. Seeded as in Boost.

use std::array;
use std::ops::RangeInclusive;
use std::sync::LazyLock;

use rngprobe_sdk::{Error, Generator, Setup};
use serde::{Deserialize, Serialize};

use super::seeding::degenerate;

const N: usize = 17;
const MODULUS: u64 = (1 << 61) - 1;

/// The seeds are 2 to this power steps apart, and the stream number is the high half of a seed.
const SEED_SPACING: usize = 512;

type Vector = [u64; N];

/// By columns.
type Matrix = [Vector; N];

#[derive(Serialize, Deserialize)]
pub(crate) struct Mixmax {
    vector: Vector,
    next: usize,
}

/// For a sum below 2^122.
fn reduced(sum: u128) -> u64 {
    let folded = (sum as u64 & MODULUS) + (sum >> 61) as u64;
    folded.min(folded.wrapping_sub(MODULUS))
}

/// The first entry is the sum of the old ones. Each later one is the one before, its own old value, and
/// 2^36 + 1 times the old ones between.
fn step(vector: &mut Vector) {
    let (mut entry, mut between) = (vector.iter().map(|&old| u128::from(old)).sum(), 0_u128);
    vector[0] = reduced(entry);
    for place in &mut vector[1..] {
        let old = u128::from(*place);
        entry += old + between + (between << 36);
        between += old;
        *place = reduced(entry);
    }
}

fn times(matrix: &Matrix, vector: &Vector) -> Vector {
    let product = |row: usize, column: usize| {
        reduced(u128::from(matrix[column][row]) * u128::from(vector[column]))
    };
    array::from_fn(|row| reduced((0..N).map(|column| u128::from(product(row, column))).sum()))
}

/// What each bit of the seed and the stream number does.
static LEAPS: LazyLock<Vec<Matrix>> = LazyLock::new(|| {
    let mut one_step: Matrix =
        array::from_fn(|column| array::from_fn(|row| u64::from(row == column)));
    one_step.iter_mut().for_each(step);
    let squared = |matrix: &Matrix| Some(matrix.map(|column| times(matrix, &column)));
    std::iter::successors(Some(one_step), squared).skip(SEED_SPACING).take(128).collect()
});

impl Generator for Mixmax {
    type Value = u64;
    const NAME: &str = "mixmax17";
    const DESCRIPTION: &str = "the matrix generator of Geant4 and Boost, with N = 17";

    fn new(setup: &Setup) -> Result<Self, Error> {
        let seed = u128::from(setup.stream()) << 64 | u128::from(setup.seed());
        if seed == 0 {
            return Err(degenerate(
                setup,
                "it starts from a unit vector, and gives zeros at first",
            ));
        }
        let leaps = LEAPS.iter().enumerate().filter(|(bit, _)| seed >> bit & 1 == 1);
        let start = array::from_fn(|row| u64::from(row == 0));
        Ok(Self { vector: leaps.fold(start, |vector, (_, leap)| times(leap, &vector)), next: 1 })
    }

    fn fill(&mut self, out: &mut [u64]) {
        for value in out {
            if self.next >= N {
                step(&mut self.vector);
                self.next = 1;
            }
            *value = self.vector[self.next];
            self.next += 1;
        }
    }

    fn range(&self) -> RangeInclusive<u64> {
        0..=MODULUS - 1
    }
}
