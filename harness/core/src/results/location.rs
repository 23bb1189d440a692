//! What `locate` found.

use rngprobe_battery::Relation;
use serde::{Deserialize, Serialize};

use super::verdict::Verdict;

/// How far apart the correlated numbers of a source are, and which decimations cure it.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Location {
    /// The distance at which correlations begin. It is the least of the estimates, because each
    /// method sees a correlation only once it is strong enough, and so errs on the long side.
    pub onset: Option<u64>,
    pub onset_error: Option<u64>,
    /// If there is no onset: the longest lag of a rule that was found. Correlations begin there at
    /// the latest.
    #[serde(default)]
    pub onset_at_most: Option<u64>,
    pub estimates: Vec<Estimate>,
    pub relation: Option<Relation>,
    /// How many numbers the survey read.
    pub surveyed: u64,
    /// The greatest distance that the survey could judge.
    pub longest: u64,
    /// The decimations that passed.
    pub cures: Vec<u64>,
    pub decimations: Vec<Decimation>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub xor: Option<Xored>,
    /// The tests that each decimation was given.
    pub retested: Vec<String>,
}

/// The onset of correlations, as one method measured it.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Estimate {
    pub method: String,
    pub length: f64,
    pub error: f64,
}

/// What the tests found when only one number in `every` was kept.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Decimation {
    pub every: u64,
    /// The verdict is `skipped` when it passed on too few numbers to tell.
    pub verdict: Verdict,
    pub numbers: u64,
    pub log10_p: Option<f64>,
    /// A rule that the kept numbers still obey.
    pub relation: Option<Relation>,
    /// Whether the search for such a rule ran out of time or numbers.
    #[serde(default, rename = "search_cut_short")]
    pub is_search_cut_short: bool,
}

/// What the tests found when the numbers were xored with those of a shift register.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Xored {
    /// That generator.
    pub with: String,
    /// Its `every` is 1.
    #[serde(flatten)]
    pub tried: Decimation,
}

impl Location {
    /// The estimate whose range ends soonest, so that a wide one does not outrank a sharp one.
    pub(crate) fn earliest(&self) -> Option<&Estimate> {
        self.estimates.iter().min_by(|a, b| (a.length + a.error).total_cmp(&(b.length + b.error)))
    }

    /// Fills in the fields that follow from the others. `tied` is the shortest range within which a
    /// confirmed rule ties the leading bits.
    pub(crate) fn conclude(&mut self, tied: Option<u64>) {
        let mut onset = self.earliest().cloned();
        if let (Some(estimate), Some(tied)) = (&onset, tied)
            && estimate.length - estimate.error > tied as f64
        {
            // The rule proves that correlations begin sooner than this.
            onset = None;
        }
        self.onset = onset.as_ref().map(|estimate| estimate.length as u64);
        self.onset_error = onset.as_ref().map(|estimate| estimate.error as u64);
        self.onset_at_most = if onset.is_none() { tied } else { None };
        self.cures = self.with_verdict(Verdict::Pass);
    }

    /// The steps of the decimations that got this verdict.
    pub(crate) fn with_verdict(&self, verdict: Verdict) -> Vec<u64> {
        self.decimations
            .iter()
            .filter(|tried| tried.verdict == verdict)
            .map(|tried| tried.every)
            .collect()
    }
}
