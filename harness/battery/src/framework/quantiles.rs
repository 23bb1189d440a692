//! Turns words back into variates, by cells that grow finer towards both ends of the distribution.

use rngprobe_base::values::distribution::{End, Family};
use rngprobe_base::values::resolution::WORDS;

/// With fewer values, the cells far out in a tail would not have their true chances.
pub(crate) const LEAST_LEVELS: u128 = 1 << 24;

/// Each halving of the distance from an end has 2 to this power cells.
const FINENESS: u32 = 7;

const CELLS_OF_HALF: usize = 32 << FINENESS;
pub(crate) const CELLS: usize = 2 * CELLS_OF_HALF;

/// By the exponent and the leading bits of the word's distance from the nearer end.
#[inline(always)]
pub(crate) fn cell(word: u32) -> usize {
    let distance = (word ^ (word as i32 >> 31) as u32) as i32;
    let place = (f64::from(distance) + 1.0).to_bits() >> (52 - FINENESS);
    (place as usize - (1023 << FINENESS)) % CELLS_OF_HALF + (word >> 31) as usize * CELLS_OF_HALF
}

/// The chance of each cell, and the standard value in its middle. Some cells hold no word.
pub(crate) fn cells(family: Family) -> Vec<(f64, f64)> {
    // How many words lie nearer to the end than this cell.
    let nearer = |cell: usize| {
        let least = f64::from_bits((cell as u64 + (1023 << FINENESS)) << (52 - FINENESS));
        (least.ceil() - 1.0).min(WORDS / 2.0)
    };
    let of = |end, cell| {
        let (from, to) = (nearer(cell) / WORDS, nearer(cell + 1) / WORDS);
        (to - from, if to > from { family.quantile(end, f64::midpoint(from, to)) } else { 0.0 })
    };
    End::BOTH
        .into_iter()
        .flat_map(|end| (0..CELLS_OF_HALF).map(move |cell| of(end, cell)))
        .collect()
}

#[cfg(test)]
mod tests {
    use rngprobe_testing::{assert_close, words};

    use super::*;

    #[test]
    fn a_words_cell_has_its_value_and_the_cells_have_the_moments() {
        let uniform = cells(Family::Uniform);
        for word in words("chacha20", 1, 1000).into_iter().chain([
            0,
            1,
            300,
            1 << 31,
            (1 << 31) - 1,
            u32::MAX,
        ]) {
            let (chance, middle) = uniform[cell(word)];
            assert!((middle - (f64::from(word) + 0.5) / WORDS).abs() < chance / 2.0, "{word}");
        }
        let moment =
            |order| cells(Family::Normal).iter().map(|(p, z)| p * z.powi(order)).sum::<f64>();
        assert_eq!(moment(0), 1.0);
        assert_close(moment(2), 1.0, 1e-4);
        assert_close(moment(4), 3.0, 1e-3);
    }
}
