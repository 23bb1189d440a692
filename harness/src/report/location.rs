//! What `locate` found, as data and in words.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::document::{Block, Cell};
use super::numbers::{count, probability};
use super::{Run, Verdict};
use crate::battery::Relation;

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

    fn with_verdict(&self, verdict: Verdict) -> Vec<u64> {
        self.decimations
            .iter()
            .filter(|tried| tried.verdict == verdict)
            .map(|tried| tried.every)
            .collect()
    }

    /// What the walks and scans came to, if they show no length.
    fn about_walks(&self, run: &Run) -> Option<String> {
        if self.estimates.iter().any(|found| found.method != "relation") {
            return None;
        }
        let walks = run.tests.iter().filter(|test| test.name != "relation");
        let verdict = |test| if run.is_spoilt(test) { Verdict::Pass } else { test.verdict };
        Some(match walks.map(verdict).max().unwrap_or(Verdict::Skipped) {
            Verdict::Pass | Verdict::Structure => format!(
                "{} at lengths up to {}, in {} numbers.",
                if run.verdict == Verdict::Pass {
                    "No correlation was found"
                } else {
                    "The walks found nothing"
                },
                self.longest,
                count(self.surveyed)
            ),
            Verdict::Suspect => {
                "A test is suspect, but shows no length. More --numbers will settle it.".to_owned()
            }
            Verdict::Fail => "The walks fail, but no single length stands out.".to_owned(),
            Verdict::Skipped | Verdict::Error => {
                "The walks had too few numbers to judge.".to_owned()
            }
        })
    }

    fn about_onset(&self, verdict: Verdict) -> Option<String> {
        if let (Some(onset), Some(error)) = (self.onset, self.onset_error) {
            let doubt =
                if verdict == Verdict::Suspect { ", if the suspect test is right" } else { "" };
            return Some(format!("Correlations set in at a length of {onset} +- {error}{doubt}."));
        }
        self.onset_at_most.map(|lag| {
            format!(
                "No onset can be given. A rule ties numbers up to {lag} apart, but nothing shows that \
                 closer ones are free of ties, so correlations may set in at any shorter length."
            )
        })
    }

    fn onset_blocks(&self, run: &Run) -> Vec<Block> {
        let row = |found: &Estimate| {
            [found.method.clone(), format!("{} +- {}", found.length, found.error)]
        };
        let table = (!self.estimates.is_empty())
            .then(|| Block::table(["method", "onset"], self.estimates.iter().map(row)));
        let sentences = self.about_onset(run.verdict).into_iter().chain(self.about_walks(run));
        table.into_iter().chain(sentences.map(Block::Paragraph)).collect()
    }

    /// One sentence, so that the cure cannot be quoted without what it leaves.
    fn about_cures(&self) -> Option<String> {
        let mut left: IndexMap<String, Vec<u64>> = IndexMap::new();
        for tried in self.decimations.iter().filter(|tried| tried.verdict == Verdict::Pass) {
            let what = match &tried.relation {
                Some(rule) if rule.is_weak => "a rule too faint to fail is left".to_owned(),
                Some(rule) => format!("{} is left", rule_of(rule.terms.len())),
                None if tried.is_search_cut_short => {
                    "the search for a rule was not finished".to_owned()
                }
                None => continue,
            };
            left.entry(what).or_default().push(tried.every);
        }
        let clauses: Vec<String> =
            left.iter().map(|(what, everies)| format!("{what} with {}", listed(everies))).collect();
        let fails = |tried: &Decimation| {
            tried.verdict == Verdict::Pass
                && tried.relation.as_ref().is_some_and(|rule| !rule.is_weak)
        };
        let but = match (clauses.join("; "), self.decimations.iter().any(fails)) {
            (left, _) if left.is_empty() => left,
            (left, true) => {
                format!(", but {left}, and `rngprobe run` fails numbers for such a rule")
            }
            (left, false) => format!(", but {left}"),
        };
        (!self.cures.is_empty())
            .then(|| format!("Cured by {} as far as the walks go{but}.", listed(&self.cures)))
    }

    fn cure_blocks(&self) -> Vec<Block> {
        let row =
            |tried @ Decimation { every, verdict, numbers, log10_p, relation, .. }: &Decimation| {
                let none = if tried.is_search_cut_short { "not known" } else { "none found" };
                let p = log10_p.map(probability).unwrap_or_default();
                let rule = relation.as_ref().map_or(none.to_owned(), |rule| {
                    format!(
                        "{} terms, norm {:.1}, longest lag {}",
                        rule.terms.len(),
                        rule.norm,
                        rule.span
                    )
                });
                [
                    every.to_string().into(),
                    Cell::verdict(*verdict),
                    p.into(),
                    count(*numbers).into(),
                    rule.into(),
                ]
            };
        let sentence = |lead: &str, everies: Vec<u64>| {
            (!everies.is_empty()).then(|| format!("{lead} {}.", listed(&everies)))
        };
        let undecided =
            [Verdict::Suspect, Verdict::Skipped].map(|verdict| self.with_verdict(verdict)).concat();
        let sentences = [
            self.about_cures(),
            sentence("Not cured by", self.with_verdict(Verdict::Fail)),
            sentence("Too few numbers to tell for", undecided),
            Some(format!("That holds for these tests alone: {}.", self.retested.join(", "))),
        ];
        let header = ["every", "verdict", "p", "numbers kept", "rule left"];
        let table = Block::table(header, self.decimations.iter().map(row));
        [table].into_iter().chain(sentences.into_iter().flatten().map(Block::Paragraph)).collect()
    }

    pub fn blocks(&self, run: &Run) -> Vec<Block> {
        let cures = (!self.decimations.is_empty()).then(|| self.cure_blocks());
        self.onset_blocks(run).into_iter().chain(cures.into_iter().flatten()).collect()
    }
}

fn listed(everies: &[u64]) -> String {
    everies.iter().map(|every| format!("every={every}")).collect::<Vec<_>>().join(", ")
}

fn rule_of(terms: usize) -> String {
    const FEW: [&str; 7] =
        ["a three", "a four", "a five", "a six", "a seven", "an eight", "a nine"];
    match FEW.get(terms.wrapping_sub(3)) {
        Some(few) => format!("{few}-term rule"),
        None => format!("a rule of {terms} terms"),
    }
}
