//! TT800, Matsumoto and Kurita's tempered twisted shift register, in its form of 1996.
//! Seeded as in GSL.

use rngprobe_sdk::{Error, Generator, Setup};
use serde::{Deserialize, Serialize};

use super::seeding::{powers_of_69069, refuse_multiple_of_two_to};
use super::window::{Window, temper};

/// The authors' start words, which seed 0 selects.
#[rustfmt::skip]
const PUBLISHED_START: [u32; 25] = [
    0x95F24DAB, 0x0B685215, 0xE76CCAE7, 0xAF3EC239, 0x715FAD23, 0x24A590AD, 0x69E4B5EF,
    0xBF456141, 0x96BC1B7B, 0xA7BDF825, 0xC1DE75B7, 0x8858A9C9, 0x2DA87693, 0xB657F9DD,
    0xFFDC8A9F, 0x8121DA71, 0x8B823ECB, 0x885D05F5, 0x4E20CD47, 0x5A9AD5D9, 0x512C0C03,
    0xEA857CCD, 0x4CC1D30F, 0x8891A8A1, 0xA6B7AADB,
];

#[derive(Serialize, Deserialize)]
pub(crate) struct Tt800(Window<u32>);

impl Generator for Tt800 {
    type Value = u32;
    const NAME: &str = "tt800";
    const DESCRIPTION: &str = "Matsumoto and Kurita's tempered twisted shift register";

    fn new(setup: &Setup) -> Result<Self, Error> {
        refuse_multiple_of_two_to(21, setup)?;
        let start: Vec<u32> = match setup.seed() {
            0 => PUBLISHED_START.into(),
            _ => powers_of_69069(setup, 1)?.take(25).collect(),
        };
        Ok(Self(Window::starting_with(&start)))
    }

    fn fill(&mut self, out: &mut [u32]) {
        self.0.fill_lagged(out, [25, 18], |[x, later]| later ^ (x >> 1) ^ ((x & 1) * 0x8EBF_D028));
        temper(out, |mut y| {
            y ^= y << 7 & 0x2B5B_2500;
            y ^= y << 15 & 0xDB8B_0000;
            y ^ y >> 16
        });
    }
}
