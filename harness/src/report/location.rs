//! What `locate` found, as data and in words.

use serde::{Deserialize, Serialize};

use super::Verdict;
use super::document::{Block, Cell};
use super::numbers::{count, probability};
use crate::battery::Relation;

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Location {
    /// The least of the estimates. Each method sees a correlation only once it is strong enough, so
    /// each errs on the long side.
    pub onset: Option<u64>,
    pub onset_error: Option<u64>,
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
}

impl Location {
    /// The estimate whose range ends soonest, so that a wide one does not outrank a sharp one.
    pub fn earliest(&self) -> Option<&Estimate> {
        self.estimates.iter().min_by(|a, b| (a.length + a.error).total_cmp(&(b.length + b.error)))
    }

    /// Fills in the fields that follow from the others.
    pub fn conclude(&mut self) {
        self.onset = self.earliest().map(|estimate| estimate.length as u64);
        self.onset_error = self.earliest().map(|estimate| estimate.error as u64);
        self.cures = self.with_verdict(Verdict::Pass);
    }

    fn with_verdict(&self, verdict: Verdict) -> Vec<u64> {
        self.decimations
            .iter()
            .filter(|tried| tried.verdict == verdict)
            .map(|tried| tried.every)
            .collect()
    }

    /// Why there is no onset.
    fn lack(&self, verdict: Verdict) -> String {
        match verdict {
            Verdict::Pass | Verdict::Structure => format!(
                "No correlation was found at lengths up to {}, in {} numbers.",
                self.longest,
                count(self.surveyed)
            ),
            Verdict::Suspect => {
                "A test is suspect, but shows no length. More --numbers will settle it.".to_owned()
            }
            Verdict::Fail => "The source fails, but no single length stands out.".to_owned(),
            Verdict::Skipped | Verdict::Error => "There is no verdict.".to_owned(),
        }
    }

    fn onset_blocks(&self, verdict: Verdict) -> Vec<Block> {
        let (Some(onset), Some(error)) = (self.onset, self.onset_error) else {
            return vec![Block::Paragraph(self.lack(verdict))];
        };
        let row = |found: &Estimate| {
            [found.method.clone(), format!("{} +- {}", found.length, found.error)]
        };
        let doubt = if verdict == Verdict::Suspect { ", if the suspect test is right" } else { "" };
        vec![
            Block::table(["method", "onset"], self.estimates.iter().map(row)),
            Block::Paragraph(format!(
                "Correlations set in at a length of {onset} +- {error}{doubt}."
            )),
        ]
    }

    fn cure_blocks(&self) -> Vec<Block> {
        let row = |Decimation { every, verdict, numbers, log10_p, relation }: &Decimation| {
            let p = log10_p.map(probability).unwrap_or_default();
            let rule = relation.as_ref().map_or("none found".to_owned(), |rule| {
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
            let listed: Vec<String> =
                everies.iter().map(|every| format!("every={every}")).collect();
            (!listed.is_empty()).then(|| format!("{lead} {}.", listed.join(", ")))
        };
        let undecided =
            [Verdict::Suspect, Verdict::Skipped].map(|verdict| self.with_verdict(verdict)).concat();
        let sentences = [
            sentence("Cured by", self.cures.clone()),
            sentence("Not cured by", self.with_verdict(Verdict::Fail)),
            sentence("Too few numbers to tell for", undecided),
            Some(format!("That holds for these tests alone: {}.", self.retested.join(", "))),
        ];
        let header = ["every", "verdict", "p", "numbers kept", "rule left"];
        let table = Block::table(header, self.decimations.iter().map(row));
        [table].into_iter().chain(sentences.into_iter().flatten().map(Block::Paragraph)).collect()
    }

    /// `verdict` is its run's.
    pub fn blocks(&self, verdict: Verdict) -> Vec<Block> {
        let cures = (!self.decimations.is_empty()).then(|| self.cure_blocks());
        self.onset_blocks(verdict).into_iter().chain(cures.into_iter().flatten()).collect()
    }
}
