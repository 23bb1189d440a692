//! Matsumoto and Nishimura's Mersenne Twisters, as the C++ standard defines and seeds them.

use rngprobe_sdk::{Error, Generator, Setup};
use serde::{Deserialize, Serialize};

use super::window::{Window, temper};

#[derive(Serialize, Deserialize)]
pub(crate) struct Mt19937(Window<u32>);

impl Mt19937 {
    fn start_words(seed: u32) -> [u32; 624] {
        let mut start = [seed; 624];
        for i in 1..624 {
            let mixed = start[i - 1] ^ start[i - 1] >> 30;
            start[i] = mixed.wrapping_mul(1_812_433_253).wrapping_add(i as u32);
        }
        start
    }

    /// The authors' seeding from several words. It goes twice round all of the state but its first word.
    pub(super) fn from_key(key: &[u32]) -> Self {
        let mut start = Self::start_words(19_650_218);
        let mut before = start[0];
        for (step, at) in (1..624).cycle().take(624 + 623).enumerate() {
            let mixed = before ^ before >> 30;
            start[at] = if step < 624 {
                let place = step % key.len();
                let added = key[place].wrapping_add(place as u32);
                (start[at] ^ mixed.wrapping_mul(1_664_525)).wrapping_add(added)
            } else {
                (start[at] ^ mixed.wrapping_mul(1_566_083_941)).wrapping_sub(at as u32)
            };
            before = start[at];
        }
        start[0] = 1 << 31;
        Self(Window::after(&start))
    }
}

impl Generator for Mt19937 {
    type Value = u32;
    const NAME: &str = "mt19937";
    const DESCRIPTION: &str = "the 32-bit Mersenne Twister";

    fn new(setup: &Setup) -> Result<Self, Error> {
        Ok(Self(Window::after(&Self::start_words(setup.seed() as u32))))
    }

    fn fill(&mut self, out: &mut [u32]) {
        const LOW: u32 = (1 << 31) - 1;
        self.0.fill_lagged(out, [624, 623, 624 - 397], |[oldest, next, middle]| {
            let y = oldest & !LOW | next & LOW;
            middle ^ (y >> 1) ^ ((y & 1) * 0x9908_B0DF)
        });
        temper(out, |mut y| {
            y ^= y >> 11;
            y ^= y << 7 & 0x9D2C_5680;
            y ^= y << 15 & 0xEFC6_0000;
            y ^ y >> 18
        });
    }
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Mt19937x64(Window<u64>);

impl Generator for Mt19937x64 {
    type Value = u64;
    const NAME: &str = "mt19937-64";
    const DESCRIPTION: &str = "the 64-bit Mersenne Twister";

    fn new(setup: &Setup) -> Result<Self, Error> {
        let mut start = [setup.seed(); 312];
        for i in 1..312 {
            let mixed = start[i - 1] ^ start[i - 1] >> 62;
            start[i] = mixed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(i as u64);
        }
        Ok(Self(Window::after(&start)))
    }

    fn fill(&mut self, out: &mut [u64]) {
        const LOW: u64 = (1 << 31) - 1;
        self.0.fill_lagged(out, [312, 311, 312 - 156], |[oldest, next, middle]| {
            let y = oldest & !LOW | next & LOW;
            middle ^ (y >> 1) ^ ((y & 1) * 0xB502_6F5A_A966_19E9)
        });
        temper(out, |mut y| {
            y ^= y >> 29 & 0x5555_5555_5555_5555;
            y ^= y << 17 & 0x71D6_7FFF_EDA6_0000;
            y ^= y << 37 & 0xFFF7_EEE0_0000_0000;
            y ^ y >> 43
        });
    }
}
