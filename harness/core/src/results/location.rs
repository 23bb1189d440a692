//! What `locate` found.

use rngprobe_battery::Relation;
use serde::{Deserialize, Serialize};

use super::verdict::Verdict;

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Location {
    /// The least of the estimates. Each method sees a correlation only once it is strong enough, so
    /// each errs on the long side.
    pub onset: Option<u64>,
    pub onset_error: Option<u64>,
    /// With no onset: the longest lag of a rule that leaves open whether a shorter range is tied.
    #[serde(default)]
    pub onset_at_most: Option<u64>,
    pub estimates: Vec<Estimate>,
    pub relation: Option<Relation>,
    /// How many numbers the survey read, and the greatest length that it could judge.
    pub surveyed: u64,
    pub longest: u64,
    /// The decimations that passed.
    pub cures: Vec<u64>,
    pub decimations: Vec<Decimation>,
    /// The tests that each decimation was given.
    pub retested: Vec<String>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Estimate {
    pub method: String,
    pub length: f64,
    pub error: f64,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Decimation {
    pub every: u64,
    /// `skipped` when it passed on too few numbers to tell.
    pub verdict: Verdict,
    pub numbers: u64,
    pub log10_p: Option<f64>,
    /// A rule that the kept numbers still obey.
    pub relation: Option<Relation>,
    /// Whether the search for one ran out of time or numbers.
    #[serde(default, rename = "search_cut_short")]
    pub is_search_cut_short: bool,
}

impl Location {
    /// The estimate whose range ends soonest, so that a wide one does not outrank a sharp one.
    pub fn earliest(&self) -> Option<&Estimate> {
        self.estimates.iter().min_by(|a, b| (a.length + a.error).total_cmp(&(b.length + b.error)))
    }

    /// Fills in the fields that follow from the others. `tied` is the shortest range within which a
    /// confirmed rule ties the leading bits.
    pub fn conclude(&mut self, tied: Option<u64>) {
        let is_possible =
            |found: &&Estimate| tied.is_none_or(|tied| found.length - found.error <= tied as f64);
        let onset = self.earliest().filter(is_possible);
        (self.onset, self.onset_error) =
            onset.map(|found| (found.length as u64, found.error as u64)).unzip();
        self.onset_at_most = tied.filter(|_| self.onset.is_none());
        self.cures = self.with_verdict(Verdict::Pass);
    }

    pub fn with_verdict(&self, verdict: Verdict) -> Vec<u64> {
        self.decimations
            .iter()
            .filter(|tried| tried.verdict == verdict)
            .map(|tried| tried.every)
            .collect()
    }
}
