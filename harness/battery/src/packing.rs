//! The further tests that a battery gives a narrow or wide source: the same ones on its bits, in 32-bit words.
//! The same bytes then fail whether they are declared as 8, 16, 32 or 64 bits wide.

use rngprobe_base::values::resolution::{Fit, Placement, Resolution};

use super::framework::{Extent, Group, Share};
use super::presets;
use super::selection::battery_among;
use super::spec::TestSpec;

/// The width that narrow numbers are packed to, and wide ones are cut to.
const PACKED: u32 = 32;

/// Returns a copy on packed bits of each of the `tests` of bits and rules. There are none unless the
/// source gives integers of fewer bits than single precision has, or gives 64 bits to the `bits` battery.
pub fn packed_tests(tests: &[TestSpec], resolution: Resolution) -> Vec<TestSpec> {
    let bits = resolution.bits();
    let is_integer =
        resolution.placement() == Placement::Middle && resolution.distribution().is_none();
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
