//! Generalised feedback shift registers: x[n] is the xor of x[n - lag] over the lags.

use rngprobe_base::os::simd::vectorized;
use rngprobe_sdk::{Error, Generator, Setup};
use serde::{Deserialize, Serialize};

use super::seeding::{lags, powers_of_69069, refuse_multiple_of_two_to, start_words, words_of_ggl};
use super::window::{LANES, Window};

/// Any lags, with start words from splitmix64 or from ggl.
#[derive(Serialize, Deserialize)]
pub(crate) struct Gfsr {
    window: Window<u32>,
    /// Longest first.
    lags: Vec<usize>,
}

#[inline(always)]
fn extend<const WIDTH: usize>(terms: &mut [u32], lags: &[usize]) {
    for n in (lags[0]..terms.len()).step_by(WIDTH) {
        let mut new = [0; WIDTH];
        for lag in lags {
            for (term, earlier) in new.iter_mut().zip(&terms[n - lag..][..WIDTH]) {
                *term ^= earlier;
            }
        }
        terms[n..][..WIDTH].copy_from_slice(&new);
    }
}

impl Generator for Gfsr {
    type Value = u32;
    const NAME: &str = "gfsr";
    const DESCRIPTION: &str = "the xor of earlier words, as gfsr:lags=89+38";
    const KEYS: &[&str] = &["lags", "start"];

    fn new(setup: &Setup) -> Result<Self, Error> {
        let lags = lags(setup)?;
        let mut start = match setup.text("start") {
            None | Some("splitmix64") => start_words(setup, lags[0]),
            Some("ggl") => words_of_ggl(setup, lags[0])?,
            Some(other) => return Err(format!("start={other}: choose splitmix64 or ggl").into()),
        };
        // A column of zeros would stay zero for ever.
        start[0] |= !start.iter().fold(0, |seen, word| seen | word);
        Ok(Self { window: Window::after(&start), lags })
    }

    fn fill(&mut self, out: &mut [u32]) {
        match self.lags[..] {
            [p, q] => self.window.fill_xored(out, [p, q]),
            [.., shortest] if shortest >= LANES => self.window.fill(out, |terms| {
                vectorized(
                    #[inline(always)]
                    || extend::<LANES>(terms, &self.lags),
                );
            }),
            _ => self.window.fill(out, |terms| extend::<1>(terms, &self.lags)),
        }
    }
}

/// Gives 32 of the words a triangle of bits, which makes the columns linearly independent.
fn fix_diagonal(words: &mut [u32], first: usize, spacing: usize) {
    for (i, word) in words[first..].iter_mut().step_by(spacing).take(32).enumerate() {
        *word = *word & u32::MAX >> i | 1 << (31 - i);
    }
}

/// Lags 250 and `Q`, with the start words of GSL's r250.
#[derive(Serialize, Deserialize)]
pub(crate) struct Lag250<const Q: usize>(Window<u32>);

/// Kirkpatrick and Stoll's lags.
pub(crate) type R250 = Lag250<103>;
/// GSL's lags: the time reversal of R250, with its three-point dependence at other distances.
pub(crate) type GslR250 = Lag250<147>;

impl<const Q: usize> Generator for Lag250<Q> {
    type Value = u32;
    const NAME: &str = if Q == 103 { "r250" } else { "gsl-r250" };
    const DESCRIPTION: &str = if Q == 103 {
        "x[n-250] xor x[n-103], Kirkpatrick and Stoll's R250"
    } else {
        "x[n-250] xor x[n-147], GSL's r250"
    };

    fn new(setup: &Setup) -> Result<Self, Error> {
        refuse_multiple_of_two_to(21, setup)?;
        let mut start: Vec<u32> = powers_of_69069(setup, 1)?.skip(1).take(250).collect();
        fix_diagonal(&mut start, 3, 7);
        Ok(Self(Window::after(&start)))
    }

    fn fill(&mut self, out: &mut [u32]) {
        self.0.fill_xored(out, [250, Q]);
    }
}

/// Ziff's rules with lags 9689, `Q`, `R` and `S`, with the start words of GSL's gfsr4.
#[derive(Serialize, Deserialize)]
pub(crate) struct Lag9689<const Q: usize, const R: usize, const S: usize>(Window<u32>);

pub(crate) type Gfsr4 = Lag9689<6988, 1586, 471>;
pub(crate) type Ziff9689 = Lag9689<471, 314, 157>;

impl<const Q: usize, const R: usize, const S: usize> Generator for Lag9689<Q, R, S> {
    type Value = u32;
    const NAME: &str = if Q == 6988 { "gfsr4" } else { "ziff9689" };
    const DESCRIPTION: &str = if Q == 6988 {
        "xor at lags 9689, 6988, 1586 and 471, Ziff's rule of 1998"
    } else {
        "xor at lags 9689, 471, 314 and 157, Ziff's rule of 1992"
    };

    fn new(setup: &Setup) -> Result<Self, Error> {
        refuse_multiple_of_two_to(16, setup)?;
        let mut top_bits = powers_of_69069(setup, 4357)?.skip(1).map(|word| word >> 31);
        let mut word = || top_bits.by_ref().take(32).fold(0, |word, bit| word << 1 | bit);
        let mut ring: Vec<u32> = (0..1 << 14).map(|_| word()).collect();
        fix_diagonal(&mut ring, 7, 3);
        // GSL's ring stands with its newest word at index 32.
        ring.rotate_left(33);
        Ok(Self(Window::after(&ring[ring.len() - 9689..])))
    }

    fn fill(&mut self, out: &mut [u32]) {
        self.0.fill_xored(out, [9689, Q, R, S]);
    }
}
