//! Seeding rules and parameters that several families share.

use std::iter;

use rngprobe_sdk::{Error, Setup, parse_count};

use super::splitmix::SplitMix64;

const MAX_LAG: usize = 1_000_000;

pub(crate) fn degenerate(setup: &Setup, because: &str) -> Error {
    format!("seed {} is degenerate: {because}; choose another with --seed", setup.seed()).into()
}

/// The seed, or `default` in place of 0, modulo `modulus`. A zero state is refused.
pub(crate) fn nonzero_residue(setup: &Setup, default: u64, modulus: u64) -> Result<u64, Error> {
    let seed = if setup.seed() == 0 { default } else { setup.seed() };
    match seed % modulus {
        0 => Err(degenerate(setup, &format!("a multiple of {modulus} gives a zero state"))),
        residue => Ok(residue),
    }
}

/// 69069^k s mod 2^32 for k = 0, 1, 2, ..., from which GSL seeds most generators.
pub(crate) fn powers_of_69069(
    setup: &Setup,
    default: u64,
) -> Result<impl Iterator<Item = u32>, Error> {
    let start = nonzero_residue(setup, default, 1 << 32)? as u32;
    Ok(iter::successors(Some(start), |word| Some(word.wrapping_mul(69069))))
}

/// Refuses a multiple of 2^`power`, for a generator whose table is filled by [`powers_of_69069`].
/// Each factor of 2 in the seed clears a bit of those words and halves their period.
pub(crate) fn refuse_multiple_of_two_to(power: u32, setup: &Setup) -> Result<(), Error> {
    if setup.seed() != 0 && setup.seed().trailing_zeros() >= power {
        let because = format!("a multiple of 2^{power} fills the state with a simple pattern");
        return Err(degenerate(setup, &because));
    }
    Ok(())
}

/// The start words of the families with parameters: top halves of splitmix64's outputs.
pub(crate) fn start_words(setup: &Setup, count: usize) -> Vec<u32> {
    SplitMix64::outputs(setup.seed()).map(|value| (value >> 32) as u32).take(count).collect()
}

/// Start words as Vattulainen, Ala-Nissila and Kankaala 1994 make them: ggl's numbers, scaled to 32 bits.
pub(crate) fn words_of_ggl(setup: &Setup, count: usize) -> Result<Vec<u32>, Error> {
    const MODULUS: u64 = (1 << 31) - 1;
    let seed = nonzero_residue(setup, 1, MODULUS)?;
    let states = iter::successors(Some(seed), |state| Some(16807 * state % MODULUS));
    Ok(states.skip(1).take(count).map(|state| ((state << 32) / MODULUS) as u32).collect())
}

/// The parameter `lags=89+38`, longest first.
pub(crate) fn lags(setup: &Setup) -> Result<Vec<usize>, Error> {
    let text = setup.text("lags").ok_or("the key lags is needed, as in lags=89+38")?;
    let mut lags = Vec::new();
    for part in text.split('+') {
        let lag = parse_count(part).map_err(|error| format!("lags: {error}"))?;
        if !(1..=MAX_LAG as u128).contains(&lag) {
            return Err(format!("lags: {part} is outside its limits, 1 to {MAX_LAG}").into());
        }
        lags.push(lag as usize);
    }
    lags.sort_unstable_by(|a, b| b.cmp(a));
    if lags.len() < 2 || lags.windows(2).any(|pair| pair[0] == pair[1]) {
        return Err(format!("lags={text}: give two or more different lags, as in 89+38").into());
    }
    Ok(lags)
}
