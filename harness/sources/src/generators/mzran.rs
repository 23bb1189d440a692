//! Marsaglia and Zaman's two generators of 1994. Each adds a congruential sequence to a short
//! subtractive one.

use rngprobe_sdk::{Error, Generator, Setup};
use serde::{Deserialize, Serialize};

/// The published start of (x, y, z), oldest first.
const START: [u32; 3] = [521_288_629, 362_436_069, 16_163_801];

fn congruential(n: u32) -> u32 {
    n.wrapping_mul(69069).wrapping_add(1_013_904_243)
}

/// The Fortran program. The seed sets n alone, so all seeds share the subtractive sequence.
#[derive(Serialize, Deserialize)]
pub(crate) struct Mzran {
    earlier: [u32; 3],
    n: u32,
}

impl Generator for Mzran {
    type Value = u32;
    const NAME: &str = "mzran";
    const DESCRIPTION: &str = "x[n-3] - x[n-1] mod (2^31 - 69), plus a congruential sequence";

    fn new(setup: &Setup) -> Result<Self, Error> {
        Ok(Self { earlier: START.map(|word| word + 1), n: setup.seed() as u32 })
    }

    fn fill(&mut self, out: &mut [u32]) {
        for value in out {
            let [x, y, z] = self.earlier;
            let t = x.wrapping_sub(z).wrapping_add(if x < z { 2_147_483_579 } else { 0 });
            self.earlier = [y, z, t];
            self.n = congruential(self.n);
            *value = t.wrapping_add(self.n);
        }
    }
}

/// The C program, with its misprinted assignment to n corrected. Seeded as in UPPAAL and Altaxo.
#[derive(Serialize, Deserialize)]
pub(crate) struct Mzran13 {
    earlier: [u32; 3],
    borrow: bool,
    n: u32,
}

impl Generator for Mzran13 {
    type Value = u32;
    const NAME: &str = "mzran13";
    const DESCRIPTION: &str = "subtract with borrow mod (2^32 - 18), plus a congruential sequence";

    fn new(setup: &Setup) -> Result<Self, Error> {
        let seed = setup.seed() as u32;
        let [x, y, z] = START.map(|word| word ^ seed);
        Ok(Self { earlier: [x, y, z], borrow: y > z, n: 1_131_199_209 ^ seed })
    }

    fn fill(&mut self, out: &mut [u32]) {
        for value in out {
            let [x, y, z] = self.earlier;
            let taken = x.wrapping_add(self.borrow.into());
            // The program borrows when the two are equal too, though the recurrence would not.
            self.borrow = y <= taken;
            let t = y.wrapping_sub(taken).wrapping_sub(18 * u32::from(self.borrow));
            self.earlier = [y, z, t];
            self.n = congruential(self.n);
            *value = t.wrapping_add(self.n);
        }
    }
}
