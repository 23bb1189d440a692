//! Counts of discrete values, as a finding keeps them and tells of them.

use rngprobe_base::stats::counts::Count;
use rngprobe_base::text::numbers::{percent, roughly};

use crate::framework::{Detail, Finding, Measure};

/// The values from one to another. The least and the greatest double stand for no limit.
#[derive(Clone, Copy)]
pub(crate) struct Stretch {
    pub from: f64,
    pub to: f64,
}

impl Detail for Stretch {
    fn store(self, name: &str, finding: &mut Finding) {
        for (end, value) in [("from", self.from), ("to", self.to)] {
            if value.abs() < f64::MAX {
                value.store(&format!("{name}_{end}"), finding);
            }
        }
    }

    fn load(name: &str, finding: &Finding) -> Option<Self> {
        match ["from", "to"].map(|end| f64::load(&format!("{name}_{end}"), finding)) {
            [None, None] => None,
            [from, to] => Some(Self { from: from.unwrap_or(f64::MIN), to: to.unwrap_or(f64::MAX) }),
        }
    }
}

impl Stretch {
    /// Names it as "the value 3" or as "a value of 12 or more".
    pub(super) fn in_words(self) -> String {
        let Self { from, to } = self;
        if from == to {
            format!("the value {from}")
        } else if from == f64::MIN {
            format!("a value of {to} or less")
        } else if to == f64::MAX {
            format!("a value of {from} or more")
        } else {
            format!("a value from {from} to {to}")
        }
    }
}

/// Returns a count as a measure, beside its mean.
pub(super) fn counted(count: Count, log10_p: f64) -> Measure {
    Measure::plain(count.hits as f64).judged(count.expected(), log10_p)
}

/// Says how a count is off, as in "12% too often (560 times, where 500 were expected)".
pub(super) fn how_often(count: Measure) -> Option<String> {
    let expected = count.expected?;
    let how = match count.value / expected {
        0.0 => return Some(format!("never, where {} were expected", roughly(expected))),
        1e6.. => return Some(format!("{} times, where none was expected", roughly(count.value))),
        ratio @ 2.0.. => format!("{} times too often", roughly(ratio)),
        ratio @ 1.0.. => format!("{} too often", percent(ratio - 1.0)),
        ratio => format!("{} too seldom", percent(1.0 - ratio)),
    };
    Some(format!(
        "{how} ({} times, where {} were expected)",
        roughly(count.value),
        roughly(expected)
    ))
}

/// Says whether a fit is too good or too poor, as a word for how things come.
pub(super) fn evenness(fit: Measure) -> Option<&'static str> {
    Some(if fit.value < fit.expected? { "more evenly than chance allows" } else { "unevenly" })
}
