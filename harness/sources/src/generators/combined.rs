//! L'Ecuyer's combined multiple recursive generators: the difference of two recurrences of order
//! three with different prime moduli.

use std::array;
use std::ops::RangeInclusive;

use rngprobe_sdk::{Error, Generator, Setup};

use super::seeding::powers_of_69069;

/// The last three terms, oldest first, of x[n] = (A x[n - LAG] - B x[n - 3]) mod M.
struct Component<const A: u64, const LAG: usize, const B: u64, const M: u64>([u64; 3]);

impl<const A: u64, const LAG: usize, const B: u64, const M: u64> Component<A, LAG, B, M> {
    #[inline(always)]
    fn step(&mut self) -> u64 {
        let [oldest, older, newest] = self.0;
        let term = (A * self.0[3 - LAG] + B * (M - oldest)) % M;
        self.0 = [older, newest, term];
        term
    }

    /// The step is a matrix, held here as the images of the three unit states.
    fn jump(&mut self, steps: u64) {
        let apply = |images: [[u64; 3]; 3], state: [u64; 3]| {
            array::from_fn(|term| {
                (0..3).map(|unit| images[unit][term] * state[unit] % M).sum::<u64>() % M
            })
        };
        let mut images = [[1, 0, 0], [0, 1, 0], [0, 0, 1]].map(|unit| {
            let mut unit = Self(unit);
            unit.step();
            unit.0
        });
        for power in 0..64 - steps.leading_zeros() {
            if steps >> power & 1 == 1 {
                self.0 = apply(images, self.0);
            }
            images = images.map(|image| apply(images, image));
        }
    }
}

/// The generator of 1996, seeded as in GSL.
pub(crate) struct Cmrg {
    x: Component<63308, 2, 183_326, { Cmrg::M1 }>,
    y: Component<86098, 1, 539_608, { Cmrg::M2 }>,
}

impl Cmrg {
    const M1: u64 = (1 << 31) - 1;
    const M2: u64 = 2_145_483_479;
}

impl Generator for Cmrg {
    type Value = u32;
    const NAME: &str = "cmrg";
    const DESCRIPTION: &str = "L'Ecuyer's combined multiple recursive generator of 1996";

    fn new(setup: &Setup) -> Result<Self, Error> {
        let words: Vec<u64> = powers_of_69069(setup, 1)?.map(u64::from).take(7).collect();
        let mut generator = Self {
            x: Component(array::from_fn(|age| words[3 - age] % Self::M1)),
            y: Component(array::from_fn(|age| words[6 - age] % Self::M2)),
        };
        generator.fill(&mut [0; 7]);
        Ok(generator)
    }

    fn fill(&mut self, out: &mut [u32]) {
        for value in out {
            let (x, y) = (self.x.step(), self.y.step());
            *value = (x + Self::M1 * u64::from(x < y) - y) as u32;
        }
    }

    fn jump(&mut self, steps: u64) -> bool {
        self.x.jump(steps);
        self.y.jump(steps);
        true
    }

    fn range(&self) -> RangeInclusive<u64> {
        0..=Self::M1 - 1
    }
}

/// The generator of 1999. It has no published rule for one integer, so the seed is all six words.
pub(crate) struct Mrg32k3a {
    x: Component<1_403_580, 2, 810_728, { Mrg32k3a::M1 }>,
    y: Component<527_612, 1, 1_370_589, { Mrg32k3a::M2 }>,
}

impl Mrg32k3a {
    const M1: u64 = 4_294_967_087;
    const M2: u64 = 4_294_944_443;
}

impl Generator for Mrg32k3a {
    type Value = u32;
    const NAME: &str = "mrg32k3a";
    const DESCRIPTION: &str = "L'Ecuyer's combined multiple recursive generator of 1999";

    fn new(setup: &Setup) -> Result<Self, Error> {
        let word = match setup.seed() % Self::M2 {
            0 => 12345,
            word => word,
        };
        Ok(Self { x: Component([word; 3]), y: Component([word; 3]) })
    }

    fn fill(&mut self, out: &mut [u32]) {
        for value in out {
            let (x, y) = (self.x.step(), self.y.step());
            *value = (x + Self::M1 * u64::from(x <= y) - y) as u32;
        }
    }

    fn jump(&mut self, steps: u64) -> bool {
        self.x.jump(steps);
        self.y.jump(steps);
        true
    }

    fn range(&self) -> RangeInclusive<u64> {
        1..=Self::M1
    }
}
