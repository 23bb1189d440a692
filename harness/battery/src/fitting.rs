//! How a battery is fitted to its source.
//!
//! A narrow or wide source has the same tests on its bits too, in 32-bit words. The same bytes then
//! fail whether they are declared as 8, 16, 32 or 64 bits wide. Discrete values and rows have the
//! tests of their law.

use rngprobe_base::values::distribution::{Distribution, Rows};
use rngprobe_base::values::resolution::{Fit, Placement, Resolution};

use super::framework::{Extent, Group, LikelyCause, Share};
use super::presets;
use super::selection::battery_among;
use super::spec::TestSpec;

/// The width that narrow numbers are packed to, and wide ones are cut to.
const PACKED: u32 = 32;

/// Returns the tests that a battery of these `tests` comes to for a source of this `resolution`.
pub fn fitted_tests(tests: &[TestSpec], resolution: Resolution) -> Vec<TestSpec> {
    let mut fitted = match resolution.distribution() {
        Some(law) => tests_for_law(tests, law),
        None => tests.to_vec(),
    };
    if resolution.is_uniform() {
        fitted.extend(packed_tests(tests, resolution));
        fitted.extend(tests_at_own_width(tests, resolution.bits().width));
    }
    fitted
}

/// Returns those of a battery's `tests` that can judge values of this `law`, and the law's own.
pub fn tests_for_law(tests: &[TestSpec], law: Distribution) -> Vec<TestSpec> {
    let mut fitted = tests.to_vec();
    let of_law: &[&str] = match law {
        Distribution::Continuous(_) => return fitted,
        Distribution::Discrete(_) => &["shares", "succession"],
        Distribution::Rows(Rows::Permutation { .. }) => &["permutations"],
        Distribution::Rows(Rows::Sphere { .. }) => &["directions"],
    };
    // `shares` does all that the battery's own count of the values would.
    fitted.retain(|test| {
        let definition = test.definition();
        definition.takes_any_law
            || (law.gives_uniform_words() && definition.cause != LikelyCause::UnevenValues)
    });
    for mut test in of_law.iter().flat_map(|name| TestSpec::parse(name)).flatten() {
        test.length = tests.iter().filter_map(|test| test.length).max();
        if !fitted.contains(&test) {
            fitted.push(test);
        }
    }
    fitted
}

/// A test that is given the source's own `width` reads 32 bits instead. This returns those of them
/// that the battery would then not run on the source's own numbers at all.
fn tests_at_own_width(tests: &[TestSpec], width: u32) -> Vec<TestSpec> {
    let kind = |test: &TestSpec| test.params.without_samples().title(test.name());
    let plain = tests.iter().filter_map(|test| test.without_width(width));
    plain.filter(|own| tests.iter().all(|test| kind(test) != kind(own))).collect()
}

/// Returns a copy on packed bits of each of the `tests` of bits and rules. There are none unless the
/// source gives integers of fewer bits than single precision has, or gives 64 bits to the `bits` battery.
fn packed_tests(tests: &[TestSpec], resolution: Resolution) -> Vec<TestSpec> {
    let bits = resolution.bits();
    let is_integer =
        resolution.placement() == Placement::Middle && resolution.continuous().is_none();
    let is_narrow = (1..Extent::LEADING_BITS).contains(&bits.width);
    // A simulation uses a wide number whole, so the batteries with simulations save this time.
    let is_wide = bits.width == 2 * PACKED && battery_among(tests) == Some(presets::BITS.name);
    if !is_integer || bits.fit == Fit::Over || !(is_narrow || is_wide) {
        return Vec::new();
    }
    let mut packed = Vec::new();
    for test in tests.iter().filter(|test| matches!(test.group(), Group::Rule | Group::Bits)) {
        // A test with the source's own width is packed already.
        let is_there = |width| test.with_width(width).is_some_and(|own| tests.contains(&own));
        if let Some(mut copy) = test.with_width(PACKED)
            && !is_there(bits.width)
            && !is_there(PACKED)
        {
            copy.share = Share { unit: PACKED.div_ceil(bits.width).into(), ..test.share };
            packed.push(copy);
        }
    }
    packed
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Selection;

    #[test]
    fn a_test_of_64_bit_numbers_is_run_on_a_source_of_them_too() {
        let tests = Selection::named("bits").unwrap().specs().unwrap();
        let has_it = |levels: u128| {
            let fitted = fitted_tests(&tests, Resolution::of_integers(levels));
            fitted.iter().any(|test| test.to_string() == "birthday-spacings:dim=1,bits=56")
        };
        assert!(has_it(1 << 64) && !has_it(1 << 32));
    }
}
