//! sfc64, Doty-Humphrey's "small fast chaotic" generator, with its seeding for one integer.

#![forbid(unsafe_code)]

use rngprobe_sdk::{Error, Generator, Setup};

#[derive(Clone, Copy)]
struct Sfc64 {
    a: u64,
    b: u64,
    c: u64,
    counter: u64,
}

impl Sfc64 {
    fn step(&mut self) -> u64 {
        let Self { a, b, c, counter } = *self;
        let output = a.wrapping_add(b).wrapping_add(counter);
        *self = Self {
            a: b ^ (b >> 11),
            b: c.wrapping_mul(9),
            c: c.rotate_left(24).wrapping_add(output),
            counter: counter.wrapping_add(1),
        };
        output
    }
}

impl Generator for Sfc64 {
    type Value = u64;
    const NAME: &str = "sfc64";
    const DESCRIPTION: &str = "Doty-Humphrey's small fast chaotic generator";

    fn new(setup: &Setup) -> Result<Self, Error> {
        let seed = setup.seed();
        let mut generator = Self { a: seed, b: seed, c: seed, counter: 1 };
        generator.fill(&mut [0; 12]);
        Ok(generator)
    }

    fn fill(&mut self, out: &mut [u64]) {
        out.fill_with(|| self.step());
    }
}

rngprobe_sdk::export!(Sfc64);
