//! Linear congruential generators, x <- (a x + c) mod m: the family `lcg` and four famous members.

use std::ops::RangeInclusive;

use rngprobe_sdk::{Error, Generator, Setup, parse_count};

use super::affine::{
    Affine, Congruential, MERSENNE_31, Sequence, modulo_power_of_two, times_modulo_mersenne,
};
use super::seeding::{degenerate, nonzero_residue};

/// Lewis, Goodman and Miller's "minimal standard", seeded as GSL's minstd.
pub(crate) struct Ggl(Sequence);

impl Congruential for Ggl {
    fn sequence(&self) -> &Sequence {
        &self.0
    }
}

impl Generator for Ggl {
    type Value = u32;
    const NAME: &str = "ggl";
    const DESCRIPTION: &str = "x <- 16807 x mod (2^31 - 1), the minimal standard";

    fn new(setup: &Setup) -> Result<Self, Error> {
        let step = Affine { a: 16807, c: 0, m: MERSENNE_31.into() };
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

/// IBM's RANDU, seeded as in GSL.
pub(crate) struct Randu(Sequence);

impl Congruential for Randu {
    fn sequence(&self) -> &Sequence {
        &self.0
    }
}

impl Generator for Randu {
    type Value = u32;
    const NAME: &str = "randu";
    const DESCRIPTION: &str = "x <- 65539 x mod 2^31, IBM's RANDU";

    fn new(setup: &Setup) -> Result<Self, Error> {
        let x = nonzero_residue(setup, 1, 1 << 31)?;
        // Each factor of 2 in the seed halves the period of 2^29.
        if x.trailing_zeros() >= 19 {
            return Err(degenerate(setup, "a multiple of 2^19 gives a period of at most 1024"));
        }
        Ok(Self(Sequence::after(Affine { a: 65539, c: 0, m: 1 << 31 }, x)))
    }

    fn fill(&mut self, out: &mut [u32]) {
        self.0.fill_by(out, |map, x| modulo_power_of_two(map, x) as u32);
    }

    fn range(&self) -> RangeInclusive<u64> {
        1..=(1 << 31) - 1
    }

    fn jump(&mut self, steps: u64) -> bool {
        self.0.jump(steps)
    }
}

/// The CDC and Cray generator, seeded as in GSL, with all 48 bits.
pub(crate) struct Ranf(Sequence);

impl Congruential for Ranf {
    fn sequence(&self) -> &Sequence {
        &self.0
    }
}

impl Generator for Ranf {
    type Value = u64;
    const NAME: &str = "ranf";
    const DESCRIPTION: &str = "x <- 44485709377909 x mod 2^48, of CDC and Cray";

    fn new(setup: &Setup) -> Result<Self, Error> {
        let first = match setup.seed() {
            0 => 0x9482_53FC_9CD1,
            seed => u64::from(seed as u32 | 1),
        };
        Ok(Self(Sequence::starting_at(Affine { a: 44_485_709_377_909, c: 0, m: 1 << 48 }, first)))
    }

    fn fill(&mut self, out: &mut [u64]) {
        self.0.fill(out);
    }

    fn range(&self) -> RangeInclusive<u64> {
        1..=(1 << 48) - 1
    }

    fn jump(&mut self, steps: u64) -> bool {
        self.0.jump(steps)
    }
}

/// The POSIX generator, seeded as by srand48, with all 48 bits.
pub(crate) struct Drand48(Sequence);

impl Congruential for Drand48 {
    fn sequence(&self) -> &Sequence {
        &self.0
    }
}

impl Generator for Drand48 {
    type Value = u64;
    const NAME: &str = "drand48";
    const DESCRIPTION: &str = "x <- (25214903917 x + 11) mod 2^48, of POSIX";

    fn new(setup: &Setup) -> Result<Self, Error> {
        let x = u64::from(setup.seed() as u32) << 16 | 0x330E;
        Ok(Self(Sequence::after(Affine { a: 25_214_903_917, c: 11, m: 1 << 48 }, x)))
    }

    fn fill(&mut self, out: &mut [u64]) {
        self.0.fill(out);
    }

    fn range(&self) -> RangeInclusive<u64> {
        0..=(1 << 48) - 1
    }

    fn jump(&mut self, steps: u64) -> bool {
        self.0.jump(steps)
    }
}

/// Any multiplier, increment and modulus.
pub(crate) struct Lcg(Sequence);

impl Congruential for Lcg {
    fn sequence(&self) -> &Sequence {
        &self.0
    }
}

impl Generator for Lcg {
    type Value = u64;
    const NAME: &str = "lcg";
    const DESCRIPTION: &str = "x <- (a x + c) mod m, as lcg:a=69069,c=1,m=2^32";
    const KEYS: &[&str] = &["a", "c", "m"];

    fn new(setup: &Setup) -> Result<Self, Error> {
        const NEEDED: &str = "the keys a and m are needed, as in lcg:a=69069,c=1,m=2^32";
        let text = setup.text("m").ok_or(NEEDED)?;
        let m = parse_count(text).map_err(|error| format!("m: {error}"))?;
        if !(2..=1 << 64).contains(&m) {
            return Err(format!("m={text} is outside its limits, 2 to 2^64").into());
        }
        let largest = (m - 1) as u64;
        let a = setup.count("a", 1..=largest)?.ok_or(NEEDED)?;
        let c = setup.count("c", 0..=largest)?.unwrap_or(0);
        let step = Affine { a, c, m };
        let x = (u128::from(setup.seed()) % m) as u64;
        // Any run-in to a cycle is over within 64 steps, since m has at most 64 prime factors.
        let settled = step.repeated(64).apply(x);
        if step.apply(settled) == settled {
            return Err(degenerate(
                setup,
                &format!("with these a, c and m, x sticks at {settled}"),
            ));
        }
        Ok(Self(Sequence::after(step, x)))
    }

    fn fill(&mut self, out: &mut [u64]) {
        self.0.fill(out);
    }

    fn range(&self) -> RangeInclusive<u64> {
        0..=(self.0.step.m - 1) as u64
    }

    fn jump(&mut self, steps: u64) -> bool {
        self.0.jump(steps)
    }
}
