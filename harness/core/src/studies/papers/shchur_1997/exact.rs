//! The paper's exact cases. Its walks would almost never reach a long lag with these chances, and a
//! short register soon repeats. So every state of a short one is gone through, once.

use crate::results::{Agreement, Row, Section};
use crate::studies::papers::rows::{section, words};

/// A register of a few leading bits, on which a walk goes on with the chance `going / levels`.
struct Case {
    /// Longest first.
    lags: &'static [usize],
    levels: u8,
    going: u8,
    is_rule_p: bool,
}

impl Case {
    fn goes_on(&self, value: u8) -> bool {
        if self.is_rule_p { value < self.going } else { value >= self.levels - self.going }
    }

    /// Counts the walks of each length that follow these `values`, the first of which ended a walk.
    /// Those that reach the lag are all equally likely.
    fn count(&self, values: &mut Vec<u8>, lengths: &mut [u64]) {
        let step = values.len();
        if step < self.lags[0] {
            for value in (0..self.levels).filter(|&value| self.goes_on(value) == (step > 0)) {
                values.push(value);
                self.count(values, lengths);
                values.pop();
            }
            return;
        }
        let value = self.lags.iter().fold(0, |xor, lag| xor ^ values[step - lag]);
        if !self.goes_on(value) || step + 1 == lengths.len() {
            lengths[step] += 1;
            return;
        }
        values.push(value);
        self.count(values, lengths);
        values.pop();
    }

    /// Returns how many of the walks that reach a `step` end there, and how many reach it.
    fn ending_at(&self, step: usize) -> (u64, u64) {
        let mut lengths = vec![0; step + 2];
        self.count(&mut Vec::new(), &mut lengths);
        (lengths[step], lengths[step] + lengths[step + 1])
    }
}

fn fraction((above, below): (u64, u64)) -> String {
    let divisor = rngprobe_base::theory::divisors::gcd(above.into(), below.into()).max(1) as u64;
    match below / divisor {
        0 => "never reached".to_owned(),
        1 => (above / divisor).to_string(),
        below => format!("{}/{below}", above / divisor),
    }
}

/// The lags, mu, the rule, the step and the published chance that a walk ends there.
type Claim = (&'static [usize], (u8, u8), char, usize, (u64, u64));

const THREE: &[usize] = &[7, 3];
const FIVE: &[usize] = &[9, 7, 4, 2];

const CLAIMS: [Claim; 15] = [
    (THREE, (1, 2), 'P', 7, (1, 1)),
    (THREE, (1, 2), 'N', 7, (0, 1)),
    (THREE, (1, 2), 'N', 8, (1, 1)),
    (THREE, (1, 4), 'P', 7, (1, 1)),
    (THREE, (1, 4), 'N', 8, (1, 1)),
    (THREE, (1, 8), 'P', 7, (1, 1)),
    (THREE, (1, 8), 'N', 8, (1, 1)),
    (THREE, (5, 8), 'P', 7, (3, 5)),
    (THREE, (5, 8), 'P', 8, (6, 25)),
    (THREE, (5, 8), 'P', 10, (2, 5)),
    (THREE, (5, 8), 'N', 7, (2, 15)),
    (THREE, (5, 8), 'N', 8, (13, 25)),
    (THREE, (5, 8), 'N', 10, (37, 65)),
    (FIVE, (5, 8), 'P', 9, (57, 125)),
    (FIVE, (5, 8), 'P', 10, (204, 625)),
];

fn row((lags, (going, levels), rule, step, published): Claim) -> Row {
    let counted = fraction(Case { lags, levels, going, is_rule_p: rule == 'P' }.ending_at(step));
    let (lags, published): (Vec<String>, _) =
        (lags.iter().map(usize::to_string).collect(), fraction(published));
    Row {
        source: format!("xor at lags {}", lags.join(", ")),
        quantity: format!("mu = {going}/{levels}, rule {rule}, step {step}"),
        status: if counted == published { Agreement::Agrees } else { Agreement::Differs },
        published: Some(words(published)),
        theory: None,
        measured: Some(words(counted)),
    }
}

pub(super) fn exact_cases() -> Section {
    let note = "The chance that a walk ends at a step that it has reached, which should be 1 - mu. It is \
                counted over all the states of a short register, and so is exact.";
    section("Section 4: the exact cases", note.to_owned(), CLAIMS.map(row).to_vec())
}
