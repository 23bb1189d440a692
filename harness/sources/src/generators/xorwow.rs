//! Marsaglia's XORWOW, the default of cuRAND: a xorshift of five words plus a counter. Seeded as
//! `curand_init` seeds subsequence 0.

use rngprobe_sdk::{Error, Generator, Setup};
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub(crate) struct Xorwow {
    words: [u32; 5],
    counter: u32,
}

impl Generator for Xorwow {
    type Value = u32;
    const NAME: &str = "xorwow";
    const DESCRIPTION: &str = "Marsaglia's xorshift with a counter, the default of cuRAND";

    fn new(setup: &Setup) -> Result<Self, Error> {
        let low = (setup.seed() as u32 ^ 0xAAD2_6B49).wrapping_mul(1_099_087_573);
        let high = ((setup.seed() >> 32) as u32 ^ 0xF7DC_EFDD).wrapping_mul(2_591_861_531);
        let words = [
            low.wrapping_add(123_456_789),
            low ^ 362_436_069,
            high.wrapping_add(521_288_629),
            high ^ 88_675_123,
            low.wrapping_add(5_783_321),
        ];
        Ok(Self { words, counter: low.wrapping_add(high).wrapping_add(6_615_241) })
    }

    fn fill(&mut self, out: &mut [u32]) {
        let Self { mut words, mut counter } = *self;
        for value in out {
            let [a, b, c, d, e] = words;
            let t = a ^ a >> 2;
            words = [b, c, d, e, e ^ e << 4 ^ t ^ t << 1];
            counter = counter.wrapping_add(362_437);
            *value = words[4].wrapping_add(counter);
        }
        *self = Self { words, counter };
    }
}
