//! A deliberately weak generator: about one number in `odds` repeats the one before it.
//!
//! Each number is still uniform, so only a test of correlations can object. Raise `odds` to see
//! how faint a defect the battery finds from how many numbers.

#![forbid(unsafe_code)]

use rngprobe_sdk::{Error, Generator, Setup};

struct Sticky {
    state: u128,
    repeat_below: u32,
    previous: u32,
}

impl Generator for Sticky {
    type Value = u32;
    const NAME: &str = "sticky";
    const DESCRIPTION: &str = "weak on purpose: repeats one number in `odds` (default 100)";
    const KEYS: &[&str] = &["odds"];

    fn new(setup: &Setup) -> Result<Self, Error> {
        let odds = setup.count("odds", 2..=1 << 32)?.unwrap_or(100);
        Ok(Self {
            state: u128::from(setup.seed()) << 1 | 1,
            repeat_below: ((1 << 32) / odds) as u32,
            previous: 0,
        })
    }

    fn fill(&mut self, out: &mut [u32]) {
        for value in out {
            // The top half of a 128-bit congruential generator: 32 bits to output, 32 to decide.
            self.state = self.state.wrapping_mul(0x2360_ED05_1FC6_5DA4_4385_DF64_9FCC_F645);
            if (self.state >> 64) as u32 >= self.repeat_below {
                self.previous = (self.state >> 96) as u32;
            }
            *value = self.previous;
        }
    }
}

rngprobe_sdk::export!(Sticky);
