//! A finding about the xor of some bits of nearby numbers, in words.

use std::f64::consts::LOG10_2;

use rngprobe_base::text::numbers::{listed, percent_apart};

use crate::framework::evidence::{Extent, Flaw, LOG10_REACH};
use crate::framework::finding::Curve;

/// More bits than this are counted, and not listed.
pub(crate) const MOST_LISTED: usize = 9;

/// Names a bit of a window that begins at x[n].
pub(crate) fn bit_in_words(number: f64, bit: f64) -> String {
    if number == 0.0 { format!("bit {bit} of x[n]") } else { format!("bit {bit} of x[n+{number}]") }
}

/// Says where a flaw lies that ties these `bits` of numbers that have `width`.
pub(crate) fn extent_of_bits(bits: &[f64], width: f64, is_exact: bool) -> Extent {
    let depths = || bits.iter().map(|bit| width - bit);
    // An interval that fixes a bit is no longer than that bit's weight, as for any xor rule.
    let log10_samples = libm::log10(25.0) + depths().sum::<f64>() * LOG10_2;
    if is_exact && bits.len() > 1 && log10_samples > LOG10_REACH {
        return Extent::RemoteRule;
    }
    match Extent::of_depth(depths().fold(f64::MAX, f64::min) as u32) {
        Extent::Low => Extent::Low,
        _ => Extent::Leading(depths().fold(0.0, f64::max) as u32),
    }
}

/// The flaw of an xor that is 1 in `share` of the cases. `terms` has the number and the bit of each
/// term, and `place` is a clause that says at which n, or else empty.
pub(crate) fn xor_flaw(terms: &Curve, width: f64, share: f64, place: &str) -> Flaw {
    let named: Vec<String> =
        terms.points().map(|(number, bit)| bit_in_words(number, bit.value)).collect();
    let what = match named.len() {
        ..=1 => listed(&named),
        2..=MOST_LISTED => format!("the xor of {}", listed(&named)),
        many => {
            let numbers = terms.x.last().map_or(1.0, |last| last + 1.0);
            format!("the xor of {many} bits of {numbers} numbers in a row")
        }
    };
    let is_exact = share == 0.0 || share == 1.0;
    let how = if is_exact {
        format!("always {share}")
    } else {
        let [seen, _] = percent_apart(share, 0.5);
        format!("1 in {seen} of the cases, not 50%")
    };
    Flaw::new(format!("{what} is {how}{place}"), extent_of_bits(&terms.y, width, is_exact))
}
