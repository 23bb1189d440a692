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

    fn save_state(&self) -> Option<Vec<u8>> {
        Some([self.a, self.b, self.c, self.counter].map(u64::to_le_bytes).concat())
    }

    fn restore_state(&mut self, saved: &[u8]) -> Result<(), Error> {
        let (&[a, b, c, counter], []) = saved.as_chunks() else {
            return Err("a state has 32 bytes".into());
        };
        let [a, b, c, counter] = [a, b, c, counter].map(u64::from_le_bytes);
        *self = Self { a, b, c, counter };
        Ok(())
    }

    /// The answer is from NumPy's SFC64, started from the same state.
    fn self_test() -> Option<Result<(), Error>> {
        Some(Self::new(&Setup::new(12345)).and_then(|mut generator| match generator.step() {
            6_304_042_213_753_759_400 => Ok(()),
            other => Err(format!("seed 12345 begins with {other}").into()),
        }))
    }
}

rngprobe_sdk::export!(Sfc64);
