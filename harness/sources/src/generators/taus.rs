//! taus88, L'Ecuyer's xor of three Tausworthe generators. Seeded as GSL's taus.

use rngprobe_sdk::{Error, Generator, Setup};

use super::seeding::{degenerate, powers_of_69069};
use super::xor_jump::XorJump;

/// The bits of each word that are state.
const MASKS: [u32; 3] = [!1, !7, !15];

pub(crate) struct Taus88([u32; 3]);

fn step([a, b, c]: [u32; 3]) -> [u32; 3] {
    [
        (a & MASKS[0]) << 12 ^ (a << 13 ^ a) >> 19,
        (b & MASKS[1]) << 4 ^ (b << 2 ^ b) >> 25,
        (c & MASKS[2]) << 17 ^ (c << 3 ^ c) >> 11,
    ]
}

impl Generator for Taus88 {
    type Value = u32;
    const NAME: &str = "taus88";
    const DESCRIPTION: &str = "L'Ecuyer's three combined Tausworthe generators";

    fn new(setup: &Setup) -> Result<Self, Error> {
        let mut words = [0; 3];
        for ((word, mask), start) in
            words.iter_mut().zip(MASKS).zip(powers_of_69069(setup, 1)?.skip(1))
        {
            if start & mask == 0 {
                return Err(degenerate(setup, "one of the three components would stay zero"));
            }
            *word = start;
        }
        let mut generator = Self(words);
        generator.fill(&mut [0; 6]);
        Ok(generator)
    }

    fn fill(&mut self, out: &mut [u32]) {
        for value in out {
            self.0 = step(self.0);
            *value = self.0[0] ^ self.0[1] ^ self.0[2];
        }
    }

    fn jump(&mut self, steps: u64) -> bool {
        static JUMP: XorJump<3> = XorJump::new();
        let widened = |words: [u64; 3]| step(words.map(|word| word as u32)).map(u64::from);
        self.0 = JUMP.jump(self.0.map(u64::from), steps, widened).map(|word| word as u32);
        true
    }
}
