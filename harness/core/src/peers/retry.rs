//! How TestU01's p-values are judged. Its guide advises repeating a test with a doubtful p-value until
//! the failure is plain or the doubt is gone (L'Ecuyer and Simard 2007, "TestU01: a C library for
//! empirical testing of random number generators").

use crate::results::{PeerTest, Verdict};

/// A p-value that is closer than this to 0 or to 1 is in doubt.
const DOUBTFUL: f64 = 1e-3;

/// Tries that are all in doubt are a failure once the product of those distances is below this. Four
/// always are.
const PLAIN: f64 = 1e-10;

fn distance(p: f64) -> f64 {
    p.min(1.0 - p)
}

fn tries(test: &PeerTest) -> impl Iterator<Item = f64> {
    test.p_value.iter().chain(&test.retries).map(|&p| distance(p))
}

/// Whether another try could change the verdict, or none has been made of a p-value in doubt.
pub(super) fn is_due(test: &PeerTest) -> bool {
    let is_settled = !test.retries.is_empty() && tries(test).product::<f64>() < PLAIN;
    tries(test).all(|distance| distance < DOUBTFUL) && !is_settled
}

pub(super) fn verdict(test: &PeerTest) -> Verdict {
    if tries(test).all(|distance| distance < DOUBTFUL) {
        return if tries(test).product::<f64>() < PLAIN { Verdict::Fail } else { Verdict::Suspect };
    }
    // So small a p-value is hardly chance, although other numbers did not repeat it.
    if tries(test).any(|distance| distance < PLAIN) { Verdict::Suspect } else { Verdict::Pass }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_doubt_is_tried_again_until_it_is_gone_or_plain() {
        for (tries, expected, due) in [
            (&[0.5][..], Verdict::Pass, false),
            (&[0.9995], Verdict::Suspect, true),
            (&[0.9995, 0.2], Verdict::Pass, false),
            (&[1e-4, 1e-4], Verdict::Suspect, true),
            (&[1e-4, 1e-4, 1e-4], Verdict::Fail, false),
            (&[0.0], Verdict::Fail, true),
            (&[1.0, 1.0], Verdict::Fail, false),
            (&[1e-12, 0.4], Verdict::Suspect, false),
        ] {
            let first = PeerTest::new("", Some(tries[0]), Verdict::Pass);
            let test = PeerTest { retries: tries[1..].to_vec(), ..first };
            assert_eq!((verdict(&test), is_due(&test)), (expected, due), "{tries:?}");
        }
    }
}
