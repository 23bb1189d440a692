//! What `locate` found, in words.

use indexmap::IndexMap;
use rngprobe_base::text::numbers::{count, probability};
use rngprobe_battery::{self as battery, Group};

use super::document::{Block, Cell};
use crate::results::{Decimation, Estimate, Location, Run, Verdict, Xored};

/// Whether the test of this name looks for a rule, as the walks and the scans do not.
fn is_search_for_rules(name: &str) -> bool {
    battery::find(name).is_some_and(|test| test.group == Group::Rule)
}

/// What the walks and scans came to, if they show no length.
fn about_walks(location: &Location, run: &Run) -> Option<String> {
    if location.estimates.iter().any(|found| !is_search_for_rules(&found.method)) {
        return None;
    }
    let walks = run.tests.iter().filter(|test| !is_search_for_rules(&test.name));
    let verdict = |test| if run.failed_on_repeats(test) { Verdict::Pass } else { test.verdict };
    Some(match walks.map(verdict).max().unwrap_or(Verdict::Skipped) {
        Verdict::Pass | Verdict::Structure => format!(
            "{} at lengths up to {}, in {} numbers.",
            if run.verdict == Verdict::Pass {
                "No correlation was found"
            } else {
                "The walks found nothing"
            },
            location.longest,
            count(location.surveyed)
        ),
        Verdict::Suspect => {
            "A test is suspect, but shows no length. More --numbers will settle it.".to_owned()
        }
        Verdict::Fail => "The walks fail, but no single length stands out.".to_owned(),
        Verdict::Skipped | Verdict::Error => "The walks had too few numbers to judge.".to_owned(),
    })
}

fn about_onset(location: &Location, verdict: Verdict) -> Option<String> {
    if let (Some(onset), Some(error)) = (location.onset, location.onset_error) {
        let doubt = if verdict == Verdict::Suspect { ", if the suspect test is right" } else { "" };
        return Some(format!("Correlations set in at a length of {onset} +- {error}{doubt}."));
    }
    location.onset_at_most.map(|lag| {
        format!(
            "No onset can be given. A rule ties numbers up to {lag} apart, but nothing shows that \
             closer ones are free of ties, so correlations may set in at any shorter length."
        )
    })
}

fn onset_blocks(location: &Location, run: &Run) -> Vec<Block> {
    let row =
        |found: &Estimate| [found.method.clone(), format!("{} +- {}", found.length, found.error)];
    let table = (!location.estimates.is_empty())
        .then(|| Block::table(["method", "onset"], location.estimates.iter().map(row)));
    let sentences =
        about_onset(location, run.verdict).into_iter().chain(about_walks(location, run));
    table.into_iter().chain(sentences.map(Block::Paragraph)).collect()
}

/// One sentence, so that the cure cannot be quoted without what it leaves.
fn about_cures(location: &Location) -> Option<String> {
    let mut left: IndexMap<String, Vec<u64>> = IndexMap::new();
    for tried in location.decimations.iter().filter(|tried| tried.verdict == Verdict::Pass) {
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
        tried.verdict == Verdict::Pass && tried.relation.as_ref().is_some_and(|rule| !rule.is_weak)
    };
    let but = match (clauses.join("; "), location.decimations.iter().any(fails)) {
        (left, _) if left.is_empty() => left,
        (left, true) => {
            format!(", but {left}, and `rngprobe run` fails numbers for such a rule")
        }
        (left, false) => format!(", but {left}"),
    };
    (!location.cures.is_empty())
        .then(|| format!("Cured by {} as far as the walks go{but}.", listed(&location.cures)))
}

fn about_xor(Xored { with, tried }: &Xored) -> String {
    let outcome = match (tried.verdict, &tried.relation) {
        (Verdict::Pass, None) => "cures it as far as the walks go, and drops no numbers".to_owned(),
        (Verdict::Pass, Some(rule)) => {
            format!(
                "passes the walks and drops no numbers, but {} is left",
                rule_of(rule.terms.len())
            )
        }
        (Verdict::Fail, _) => "does not cure it".to_owned(),
        _ => "had too few numbers to tell".to_owned(),
    };
    format!("The xor with a shift register, xor={with}, {outcome}.")
}

fn cure_blocks(location: &Location) -> Vec<Block> {
    let row =
        |key: String,
         tried @ Decimation { verdict, numbers, log10_p, relation, .. }: &Decimation| {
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
            [key.into(), Cell::verdict(*verdict), p.into(), count(*numbers).into(), rule.into()]
        };
    let sentence = |lead: &str, everies: Vec<u64>| {
        (!everies.is_empty()).then(|| format!("{lead} {}.", listed(&everies)))
    };
    let undecided =
        [Verdict::Suspect, Verdict::Skipped].map(|verdict| location.with_verdict(verdict)).concat();
    let sentences = [
        about_cures(location),
        sentence("Not cured by", location.with_verdict(Verdict::Fail)),
        sentence("Too few numbers to tell for", undecided),
        location.xor.as_ref().map(about_xor),
        Some(format!("That holds for these tests alone: {}.", location.retested.join(", "))),
    ];
    let header = ["remedy", "verdict", "p", "numbers kept", "rule left"];
    let of_steps =
        location.decimations.iter().map(|tried| row(format!("every={}", tried.every), tried));
    let of_xor = location.xor.iter().map(|xor| row(format!("xor={}", xor.with), &xor.tried));
    let table = Block::table(header, of_steps.chain(of_xor));
    [table].into_iter().chain(sentences.into_iter().flatten().map(Block::Paragraph)).collect()
}

pub(super) fn location_blocks(location: &Location, run: &Run) -> Vec<Block> {
    let cures = (!location.decimations.is_empty()).then(|| cure_blocks(location));
    onset_blocks(location, run).into_iter().chain(cures.into_iter().flatten()).collect()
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
