//! Integers that were never meant to be independent and uniform over the range that they were taken
//! to have.

use std::collections::HashSet;

use rngprobe_base::text::numbers::{count, plain};
use rngprobe_base::theory::divisors::gcd;
use rngprobe_base::values::distribution::{End, Family};

use super::note::Doubt;
use super::sample::{LOG10_SURE, Sample, fits, range_keys};
use crate::variates::guess::Guess;

const NOT_UNIFORM: &str = "these are not independent uniform numbers";

const TEST_THE_GENERATOR: &str =
    "test the uniform numbers that they were made from, as they come from the generator";

/// The range that the integers were taken to have, in the user's own terms.
#[derive(Clone, Copy)]
pub(crate) struct Range {
    pub min: i128,
    pub max: i128,
    /// Whether the source's keys can change it, as those of a file or a pipe can.
    pub has_keys: bool,
}

/// Returns the first account of the `values` that fits them better than `range` does.
pub(crate) fn doubt(values: Vec<i128>, range: Range) -> Option<Doubt> {
    let sample = Sample::of(values)?;
    if sample.is_counter() {
        return None;
    }
    if sample.values.is_sorted() || sample.values.iter().rev().is_sorted() {
        return Some(sorted());
    }
    if sample.is_even() {
        return narrower(&sample, range).or_else(|| shuffles(&sample));
    }
    half_ends(&sample).or_else(|| of_counts(&sample))
}

/// Returns the doubt about values that never fall, or never rise.
pub(crate) fn sorted() -> Doubt {
    Doubt::new(
        format!("{NOT_UNIFORM}: they are sorted, or they are running sums"),
        "give the numbers themselves, in the order in which they were drawn",
    )
}

/// The values are even over only a part of the range.
fn narrower(sample: &Sample, Range { min, max, has_keys }: Range) -> Option<Doubt> {
    let Sample { least, most, step, .. } = *sample;
    // With the 24 bits of single precision left, a step is only a flaw of the low bits.
    if step > 1 && sample.levels() <= 1 << 23 {
        return Some(Doubt::new(
            format!(
                "the values are evenly spread, but only in steps of {step}, from {least} to {most}"
            ),
            format!(
                "if they were scaled, divide them by {step} and declare the range that is left"
            ),
        ));
    }
    if !sample.is_narrower_than(max - min + 1) {
        return None;
    }
    let Some((low, high)) = sample.exact_range() else {
        return Some(Doubt::new(
            format!(
                "the values are evenly spread from about {least} to {most}, and not from {min} to {max}"
            ),
            if has_keys {
                "give their exact range with min= and max="
            } else {
                "declare their exact range"
            },
        ));
    };
    let keys = range_keys(low, high);
    let declare =
        if has_keys { format!("try {keys}") } else { format!("declare the range {low} to {high}") };
    let spread = format!("the values are evenly spread from {low} to {high}");
    let missing = match (low - min, max - high) {
        (0, 1) => Some(format!("{max} never comes")),
        (1, 0) => Some(format!("{min} never comes")),
        (1, 1) => Some(format!("{min} and {max} never come")),
        _ => None,
    };
    let doubt = match missing {
        Some(missing) => Doubt::new(
            format!("{missing}, and {spread}"),
            format!(
                "mend the mapping to the range, which is off by one; or if that is as meant, {declare}"
            ),
        ),
        None => Doubt::new(format!("{spread}, and not from {min} to {max}"), declare),
    };
    Some(Doubt { keys: if has_keys { Some(keys) } else { None }, ..doubt })
}

/// Uniform reals were rounded to the nearest integer.
fn half_ends(sample: &Sample) -> Option<Doubt> {
    let levels = usize::try_from(sample.levels()).ok()?;
    if levels < 3 || levels > sample.values.len() / 10 {
        return None;
    }
    let mut weights = vec![1.0; levels];
    (weights[0], weights[levels - 1]) = (0.5, 0.5);
    if !fits(&sample.counts(levels), &weights) {
        return None;
    }
    let Sample { least, most, .. } = sample;
    Some(Doubt::new(
        format!(
            "the ends come half as often as the other values, so {least} and {most} are too rare"
        ),
        format!(
            "mend the mapping to the range: it rounds to the nearest value, where it should round \
             down; or if these are rounded reals, give dist=uniform,min={least},max={most}"
        ),
    ))
}

/// The longest row that is searched for, apart from one that holds every value.
const LONGEST_ROW: usize = 1024;

fn are_all_different(values: &[i128]) -> bool {
    let mut seen = HashSet::new();
    values.iter().all(|value| seen.insert(value))
}

/// Says whether each value is a multiple of the one before, plus a constant, modulo some number.
fn is_congruential(sample: &Sample) -> bool {
    let mut modulus = 0;
    for four in sample.values.windows(4).take(100) {
        let [a, b, c] = [0, 1, 2].map(|at| four[at + 1] - four[at]);
        modulus = gcd((b * b).abs_diff(a * c), modulus as u128) as i128;
    }
    modulus > sample.most - sample.least
}

/// No value comes twice within a row.
fn shuffles(sample: &Sample) -> Option<Doubt> {
    let values = &sample.values;
    // Among so many values none would come twice anyway.
    let levels = u32::try_from(sample.levels()).ok()? as usize;
    let is_telling = |row: usize| {
        let pairs = (values.len() / row * row * (row - 1) / 2) as f64;
        pairs / levels as f64 * std::f64::consts::LOG10_E > -LOG10_SURE
    };
    let shuffled = |how: String| {
        let finding =
            format!("{NOT_UNIFORM}: {how}, as in a shuffle or a draw without replacement");
        Some(Doubt::new(finding, TEST_THE_GENERATOR))
    };
    if are_all_different(values) {
        // A generator whose output is its whole state gives no value twice either, which is a flaw.
        let is_near_a_power_of_two = (levels.next_power_of_two() - levels) * 1000 < levels;
        let may_be_a_state = is_near_a_power_of_two || is_congruential(sample);
        if may_be_a_state || !is_telling(values.len()) {
            return None;
        }
        return shuffled("no value comes twice".to_owned());
    }
    let has_rows_of = |row: usize| values.chunks_exact(row).all(are_all_different);
    let mut rows = std::iter::once(levels).chain((2..=levels.min(LONGEST_ROW)).rev());
    let row = rows.find(|&row| 2 * row <= values.len() && is_telling(row) && has_rows_of(row))?;
    // A short cycle gives such rows too, but they are all the same or go on without a repeat.
    let is_cycle = values[row..] == values[..values.len() - row] || has_rows_of(2 * row);
    if is_cycle {
        return None;
    }
    let doubt = shuffled(format!("they come in rows of {} different values", count(row as u64)))?;
    if row < levels {
        return Some(doubt);
    }
    let keys = format!("dist=permutation,row={row}");
    Some(Doubt {
        advice: format!("to test the shuffle, add the key {keys}"),
        keys: Some(keys),
        ..doubt
    })
}

/// Says what the values look like, if they have the bell or the falling shape of counts.
fn shape_of_counts(sample: &Sample) -> Option<&'static str> {
    let levels =
        usize::try_from(sample.levels()).ok().filter(|levels| (4..1 << 20).contains(levels))?;
    let (counts, total) = (sample.counts(levels), sample.count());
    let mean = sample.values.iter().sum::<i128>() as f64 / total;
    let squares: f64 = sample.values.iter().map(|&value| (value as f64 - mean).powi(2)).sum();
    let (least, step, variance) = (sample.least as f64, sample.step as f64, squares / total);
    // Kolmogorov's distance from a law, which gives the chance of each level or a lower one.
    let distance = |up_to: &dyn Fn(f64) -> f64| {
        let (mut seen, mut furthest) = (0, 0.0_f64);
        for (level, count) in counts.iter().enumerate() {
            seen += count;
            furthest = furthest.max((seen as f64 / total - up_to(level as f64)).abs());
        }
        furthest
    };
    let bell = distance(&|level| {
        Family::Normal.tail(End::Lower, (least + step * (level + 0.5) - mean) / variance.sqrt())
    });
    let falling =
        distance(&|level| 1.0 - libm::pow(1.0 - step / (mean - least + step), level + 1.0));
    let even = distance(&|level| (level + 1.0) / levels as f64);

    let tolerance = (0.03 + 1.5 / total.sqrt()).min(even / 3.0);
    if even < 0.07 {
        None
    } else if bell < tolerance {
        Some("like counts or sums, which are commonest near their mean")
    } else if falling < tolerance {
        Some("like geometric counts, which grow rarer as they grow")
    } else {
        None
    }
}

/// Returns the doubt about values that look like counts, or like the rows of a shuffle.
pub(crate) fn of_counts(sample: &Sample) -> Option<Doubt> {
    let reals: Vec<f64> = sample.values.iter().map(|&value| value as f64).collect();
    let mean = plain(reals.iter().sum::<f64>() / sample.count());
    let like = |look: &str| format!("{NOT_UNIFORM}: they look {look}, with a mean of {mean}");
    match Guess::of_discrete(&reals) {
        Some(guess) if guess.has_rows() => shuffles(sample),
        Some(guess) => Some(Doubt { finding: like(&guess.look()), ..guess.doubt() }),
        None => Some(Doubt::new(
            like(shape_of_counts(sample)?),
            format!("declare their law with dist=table, or {TEST_THE_GENERATOR}"),
        )),
    }
}

#[cfg(test)]
mod tests {
    use rngprobe_testing::uniforms;

    use super::*;

    fn note(values: impl IntoIterator<Item = i128>, min: i128, max: i128) -> Option<String> {
        let range = Range { min, max, has_keys: true };
        doubt(values.into_iter().collect(), range).map(|doubt| doubt.note())
    }

    fn made(make: impl Fn(f64) -> f64) -> Vec<i128> {
        uniforms(1, 6000).map(|u| make(u).floor() as i128).collect()
    }

    /// Rows of the first `length` of `items`, each in a random order.
    fn rows(items: i128, length: usize) -> Vec<i128> {
        let keys: Vec<f64> = uniforms(2, 12_000).collect();
        let row = |keys: &[f64]| {
            let mut row: Vec<i128> = (1..=items).collect();
            row.sort_by(|&a, &b| keys[a as usize - 1].total_cmp(&keys[b as usize - 1]));
            row[..length].to_vec()
        };
        keys.chunks_exact(items as usize).flat_map(row).collect()
    }

    #[test]
    fn each_other_account_is_named() {
        let dice = made(|u| 1.0 + 6.0 * u);
        let sums = dice.chunks(2).map(|two| two[0] + two[1]).collect();
        let mut sorted = dice.clone();
        sorted.sort_unstable();
        for (values, min, max, words) in [
            (made(|u| 2.0 + 3.0 * u), 2, 5, "5 never comes"),
            (dice.clone(), 0, 6, "0 never comes"),
            (dice, 0, 255, "try min=1,max=6"),
            (made(|u| 32_768.0 * u), 0, u32::MAX.into(), "try bits=15"),
            (made(|u| 1e9 * u), 0, u32::MAX.into(), "try min=0,max=1000000000"),
            (made(|u| 10.0 * (20.0 * u).floor()), 0, 190, "in steps of 10"),
            (made(|u| 9.0 * u + 0.5), 0, 9, "the ends come half as often"),
            (rows(3, 3), 1, 3, "rows of 3 different"),
            (rows(52, 52), 1, 52, "rows of 52 different"),
            (rows(20, 6), 1, 20, "rows of 6 different"),
            (rows(12_000, 12_000), 1, 12_000, "no value comes twice"),
            (sums, 2, 12, "counts or sums"),
            (made(|u| -3.0 * libm::log(u)), 0, 99, "geometric counts"),
            (sorted, 1, 6, "sorted"),
        ] {
            let note = note(values, min, max).expect(words);
            assert!(note.contains(words), "{note}");
        }
    }

    #[test]
    fn good_values_and_a_generators_own_flaws_raise_no_doubt() {
        let congruential = |a: i128, c: i128, m: i128| {
            std::iter::successors(Some(1), move |x| Some((a * x + c) % m)).take(20_000)
        };
        assert_eq!(note(made(|u| 1.0 + 6.0 * u), 1, 6), None);
        assert_eq!(note(made(|u| 1e9 * u), 0, 999_999_999), None);
        assert_eq!(note(made(|u| 1.0 + (10.0 * u).min(5.0)), 1, 6), None);
        assert_eq!(note(made(|u| u * u * 2_f64.powi(64)), 0, u64::MAX.into()), None);
        assert_eq!(note(0..1000, 0, 65_535), None);
        assert_eq!(note(congruential(5, 1, 256), 0, 255), None);
        assert_eq!(note(congruential(25_173, 13_849, 65_536), 0, 65_535), None);
        assert_eq!(note(congruential(421, 1663, 7875), 0, 7874), None);
        assert_eq!(note(congruential(1366, 150_889, 714_025), 0, 714_024), None);
    }
}
