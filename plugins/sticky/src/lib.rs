//! A deliberately weak generator: about one number in `odds` repeats the one before it.
//!
//! Each number is still uniform, so only a test of correlations can object. Raise `odds` to see
//! how faint a defect the battery finds from how many numbers.

#![forbid(unsafe_code)]

use rngprobe_sdk::{Error, Generator, Setup};

struct Sticky {
    state: u64,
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
        Ok(Self { state: setup.seed(), repeat_below: ((1 << 32) / odds) as u32, previous: 0 })
    }

    fn fill(&mut self, out: &mut [u32]) {
        for value in out {
            // A counter through MurmurHash3's finaliser: 32 bits to output, and 32 to decide.
            self.state = self.state.wrapping_add(0x9E37_79B9_7F4A_7C15);
            let rounds = [0xFF51_AFD7_ED55_8CCD, 0xC4CE_B9FE_1A85_EC53, 1];
            let mixed =
                rounds.into_iter().fold(self.state, |z, odd| (z ^ z >> 33).wrapping_mul(odd));
            if mixed as u32 >= self.repeat_below {
                self.previous = (mixed >> 32) as u32;
            }
            *value = self.previous;
        }
    }
}

rngprobe_sdk::export!(Sticky);
