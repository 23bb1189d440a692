//! Lagged Fibonacci generators: x[n] = x[n - p] + x[n - q], or minus, mod 2^width, with p > q.

use std::ops::RangeInclusive;

use rngprobe_sdk::{Error, Generator, Setup};
use serde::{Deserialize, Serialize};

use super::seeding::{lags, start_words};
use super::window::Window;

#[derive(Serialize, Deserialize)]
pub(crate) struct Lfib {
    window: Window<u32>,
    lags: [usize; 2],
    subtract: bool,
    mask: u32,
}

impl Generator for Lfib {
    type Value = u32;
    const NAME: &str = "lfib";
    const DESCRIPTION: &str = "lagged Fibonacci, as lfib:lags=89+38,op=add,width=30";
    const KEYS: &[&str] = &["lags", "op", "width"];

    fn new(setup: &Setup) -> Result<Self, Error> {
        let lags: [usize; 2] =
            lags(setup)?.try_into().map_err(|_| "lags: give exactly two, as in 89+38")?;
        let subtract = match setup.text("op") {
            None | Some("add") => false,
            Some("sub" | "minus") => true,
            Some(other) => return Err(format!("op={other} is not one of add, sub").into()),
        };
        let mask = u32::MAX >> (32 - setup.count("width", 1..=32)?.unwrap_or(32));
        let mut start = start_words(setup, lags[0]);
        // Even words alone would never give an odd one.
        if start.iter().all(|word| word % 2 == 0) {
            start[0] |= 1;
        }
        Ok(Self { window: Window::after(&start), lags, subtract, mask })
    }

    fn fill(&mut self, out: &mut [u32]) {
        let mask = self.mask;
        if self.subtract {
            self.window.fill_lagged(out, self.lags, |[a, b]| a.wrapping_sub(b) & mask);
        } else {
            self.window.fill_lagged(out, self.lags, |[a, b]| a.wrapping_add(b) & mask);
        }
    }

    fn range(&self) -> RangeInclusive<u64> {
        0..=self.mask.into()
    }
}
