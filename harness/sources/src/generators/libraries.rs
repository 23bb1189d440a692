//! Generators that people know by their library's name, each seeded as that library seeds it.

use std::ops::RangeInclusive;

use rngprobe_sdk::{Error, Generator, Setup};
use serde::{Deserialize, Serialize};

use super::affine::{Affine, Congruential, MERSENNE_31, Sequence, times_modulo_mersenne};
use super::mersenne::Mt19937;
use super::pcg::Pcg64;
use super::seeding::nonzero_residue;
use super::window::{Window, temper};

pub(crate) struct MinstdRand(Sequence);

impl Congruential for MinstdRand {
    fn sequence(&self) -> &Sequence {
        &self.0
    }
}

impl Generator for MinstdRand {
    type Value = u32;
    const NAME: &str = "minstd_rand";
    const DESCRIPTION: &str = "x <- 48271 x mod (2^31 - 1), of C++";

    fn new(setup: &Setup) -> Result<Self, Error> {
        let step = Affine { a: 48271, c: 0, m: MERSENNE_31.into() };
        Ok(Self(Sequence::after(step, nonzero_residue(setup, 1, MERSENNE_31)?)))
    }

    fn fill(&mut self, out: &mut [u32]) {
        self.0.fill_by(out, |map, x| times_modulo_mersenne(map.a as u32, x as u32));
    }

    fn range(&self) -> RangeInclusive<u64> {
        1..=MERSENNE_31 - 1
    }

    fn jump(&mut self, steps: u64) -> bool {
        self.0.jump(steps)
    }
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Glibc(Window<u32>);

impl Generator for Glibc {
    type Value = u32;
    const NAME: &str = "glibc";
    const DESCRIPTION: &str = "rand() and random() of the GNU C library, x[n-31] + x[n-3]";

    fn new(setup: &Setup) -> Result<Self, Error> {
        let mut start = [(setup.seed() as u32).max(1); 31];
        for i in 1..31 {
            // The library takes the seed as a signed word.
            let product = 16807 * i64::from(start[i - 1] as i32);
            start[i] = product.rem_euclid(MERSENNE_31 as i64) as u32;
        }
        start.rotate_left(3);
        let mut generator = Self(Window::after(&start));
        generator.fill(&mut [0; 310]);
        Ok(generator)
    }

    fn fill(&mut self, out: &mut [u32]) {
        self.0.fill_lagged(out, [31, 3], |[a, b]| a.wrapping_add(b));
        temper(out, |sum| sum >> 1);
    }

    fn range(&self) -> RangeInclusive<u64> {
        0..=MERSENNE_31
    }
}

pub(crate) struct JavaRandom(Sequence);

impl Generator for JavaRandom {
    type Value = u32;
    const NAME: &str = "java.util.Random";
    const DESCRIPTION: &str = "Java's nextInt(), the top 32 bits of drand48's recurrence";

    fn new(setup: &Setup) -> Result<Self, Error> {
        let step = Affine { a: 25_214_903_917, c: 11, m: 1 << 48 };
        Ok(Self(Sequence::after(step, (setup.seed() ^ step.a) % (1 << 48))))
    }

    fn fill(&mut self, out: &mut [u32]) {
        let mut states = [0_u64; 1024];
        for piece in out.chunks_mut(states.len()) {
            self.0.fill(&mut states[..piece.len()]);
            for (value, state) in piece.iter_mut().zip(&states) {
                *value = (state >> 16) as u32;
            }
        }
    }

    fn jump(&mut self, steps: u64) -> bool {
        self.0.jump(steps)
    }
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Python(Mt19937);

impl Generator for Python {
    type Value = u32;
    const NAME: &str = "python";
    const DESCRIPTION: &str = "Python's random.getrandbits(32), mt19937 with another seeding";

    fn new(setup: &Setup) -> Result<Self, Error> {
        let halves = [setup.seed() as u32, (setup.seed() >> 32) as u32];
        Ok(Self(Mt19937::from_key(if halves[1] == 0 { &halves[..1] } else { &halves })))
    }

    fn fill(&mut self, out: &mut [u32]) {
        self.0.fill(out);
    }
}

pub(crate) struct Numpy(Pcg64);

/// A hash of words whose key changes with each one, as NumPy's `SeedSequence` has two.
fn running_hash(mut key: u32, multiplier: u32) -> impl FnMut(u32) -> u32 {
    move |word| {
        let masked = word ^ key;
        key = key.wrapping_mul(multiplier);
        let product = masked.wrapping_mul(key);
        product ^ product >> 16
    }
}

/// The first four 64-bit words that a `SeedSequence` makes of a seed.
fn seed_sequence(seed: u64) -> [u128; 4] {
    let mut hash = running_hash(0x43B0_D7E5, 0x931E_8875);
    let mut pool = [seed as u32, (seed >> 32) as u32, 0, 0].map(&mut hash);
    for from in 0..4 {
        for to in (0..4).filter(|&to| to != from) {
            let other = hash(pool[from]).wrapping_mul(0x4973_F715);
            let mixed = pool[to].wrapping_mul(0xCA01_F9DD).wrapping_sub(other);
            pool[to] = mixed ^ mixed >> 16;
        }
    }
    let mut hash = running_hash(0x8B51_F9DD, 0x58F3_8DED);
    [0, 2, 0, 2].map(|low| u128::from(hash(pool[low])) | u128::from(hash(pool[low + 1])) << 32)
}

impl Generator for Numpy {
    type Value = u64;
    const NAME: &str = "numpy";
    const DESCRIPTION: &str = "NumPy's default_rng(seed), pcg64 with another seeding";

    fn new(setup: &Setup) -> Result<Self, Error> {
        let [a, b, c, d] = seed_sequence(setup.seed());
        Ok(Self(Pcg64::seeded(a << 64 | b, (c << 64 | d) << 1 | 1)))
    }

    fn fill(&mut self, out: &mut [u64]) {
        self.0.fill(out);
    }

    fn jump(&mut self, steps: u64) -> bool {
        self.0.jump(steps)
    }
}
