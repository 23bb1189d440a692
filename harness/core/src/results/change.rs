//! How a run differs from its baseline.

use rngprobe_base::text::numbers::listed;
use serde::{Deserialize, Serialize};

use super::simulations::SimulationVerdict;

/// How a run differs from the same source's in the baseline.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Change {
    /// What fails now, and did not then.
    pub new_failures: Vec<String>,
    /// What failed then too.
    pub known_failures: Vec<String>,
    /// The answer for simulations then. None if the baseline has no run of this source.
    pub earlier_answer: Option<SimulationVerdict>,
    /// None if that cannot be told, as with another seed.
    pub numbers_changed: Option<bool>,
}

impl Change {
    /// Whether `answer` is worse than the baseline's. A source that it lacks had nothing against it.
    pub(crate) fn is_worse(&self, answer: SimulationVerdict) -> bool {
        answer > self.earlier_answer.unwrap_or(SimulationVerdict::NotTested)
    }

    /// What has changed, in sentences. `answer` is the run's own.
    pub(crate) fn in_words(&self, answer: SimulationVerdict) -> String {
        const MOST_NAMED: usize = 5;
        let mut words = match &self.new_failures[..] {
            [] => "no new failure".to_owned(),
            [only] => format!("NEW FAILURE: {only}"),
            all if all.len() <= MOST_NAMED => format!("NEW FAILURES: {}", listed(all)),
            all => {
                let (named, more) = (all[..MOST_NAMED].join(", "), all.len() - MOST_NAMED);
                format!("NEW FAILURES: {named} and {more} more")
            }
        };
        let Some(earlier) = self.earlier_answer else {
            return format!("{words}. The baseline has no run of this source.");
        };
        words += &match self.known_failures.len() {
            0 => ".".to_owned(),
            1 => "; 1 failure was known.".to_owned(),
            known => format!("; {known} failures were known."),
        };
        if earlier != answer {
            let way = if self.is_worse(answer) { "WORSE" } else { "better" };
            words +=
                &format!(" The answer is {way}: {}, and it was {}.", answer.word(), earlier.word());
        }
        words
            + match self.numbers_changed {
                Some(true) => " The numbers have CHANGED.",
                Some(false) => " The numbers are the same.",
                None => " With another seed or length, the numbers could not be compared.",
            }
    }
}
