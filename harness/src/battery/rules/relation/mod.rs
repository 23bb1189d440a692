//! Do the numbers obey a linear rule? Small whole c(i) with sum c(i) u(n - i) constant modulo 1, or
//! an xor of a few earlier bits, are behind the failures in all five papers (equation 3.10 of Filk,
//! Marcu and Fredenhagen 1985). This test finds the rule from the output alone.
//!
//! Three kinds of search each propose one rule, which is then tried on fresh numbers. A confirmed
//! rule is a certain departure from randomness, and the smaller its norm, the likelier a simulation
//! is to feel it.

mod lattice;
mod lll;
mod search;
#[cfg(test)]
mod tests;
mod three_term;
mod trial;
mod xor;

use std::collections::HashSet;

use anyhow::Result;

use self::lattice::{LatticeSearch, Rung};
use self::search::{Search, Settings};
use self::three_term::ThreeTerm;
use self::xor::XorSearch;
use crate::battery::framework::{
    Context, Definition, Finding, Group, Limits, Measure, Parameter, Params, Part, Relation,
    StateVisitor, Test, Unjudged,
};
use crate::stats::multiplicity::{corrected, is_decisive};

pub const DEFINITION: Definition = Definition {
    name: "relation",
    group: Group::Rule,
    summary: "a linear rule that the numbers obey, found from the numbers alone",
    parameters: &[
        Parameter {
            key: "ladder",
            meaning: "which lattice searches to make",
            limits: Limits::Choice(&["short", "whole"]),
            defaults: &["whole"],
        },
        Parameter::count(
            "max-lag",
            "the longest lag of a three-term or xor rule",
            2,
            1_000_000,
            &["50000"],
        ),
        Parameter {
            key: "norm",
            meaning: "the greatest norm that is a failure; 16 unless given",
            limits: Limits::Real(0.0, 100_000.0),
            defaults: &[],
        },
        Parameter::count(
            "samples",
            "fresh windows for each proposed rule; 300 unless given",
            64,
            100_000,
            &[],
        ),
    ],
    usual_numbers: 1 << 27,
    at_risk: "simulations in which numbers that far apart act together, as in clusters, walks and sweeps",
    range: |_, finding| {
        Some(format!("over a range of {} numbers", finding.relation.as_ref()?.span + 1))
    },
    check: |_| Ok(()),
    start,
};

/// The cheap rungs have the closest windows, so a run that stops at a failure pays for few of the
/// others. Those with a large unit find the sums of two generators with nearly equal moduli.
const LADDER: [Rung; 7] = [
    Rung { width: 16, depth: 24, unit: 1 << 2, spacing: 720 },
    Rung { width: 48, depth: 48, unit: 1 << 8, spacing: 5040 },
    Rung { width: 112, depth: 28, unit: 1 << 8, spacing: 6600 },
    Rung { width: 48, depth: 56, unit: 1 << 14, spacing: 5520 },
    Rung { width: 48, depth: 96, unit: 1 << 22, spacing: 10_080 },
    Rung { width: 64, depth: 80, unit: 1, spacing: 55_440 },
    Rung { width: 208, depth: 28, unit: 1 << 4, spacing: 277_200 },
];

const SHORT_LADDER: usize = 4;

/// With fewer values, short sums come near a constant by chance too often to search for.
const LEAST_LEVELS: u128 = 1 << 12;

struct Searches(Vec<Box<dyn Search>>, Settings);

fn start(params: &Params, context: &Context) -> Result<Box<dyn Test>> {
    let settings = Settings {
        resolution: context.resolution,
        max_lag: params.count("max-lag")? as usize,
        norm_limit: params.real("norm").unwrap_or(16.0),
        windows: params.samples().unwrap_or(300),
    };
    let mut searches: Vec<Box<dyn Search>> = Vec::new();
    if context.resolution.levels() >= LEAST_LEVELS {
        let rungs =
            if params.choice("ladder")? == "short" { &LADDER[..SHORT_LADDER] } else { &LADDER };
        searches.push(Box::new(ThreeTerm::new(settings)));
        searches.extend(rungs.iter().map(|rung| Box::new(LatticeSearch::new(rung, settings)) as _));
    }
    searches.extend(XorSearch::at_each_end(settings).map(|search| Box::new(search) as _));
    Ok(context
        .too_uneven_for(2, LEAST_LEVELS)
        .unwrap_or_else(|| Box::new(Searches(searches, settings))))
}

impl Test for Searches {
    fn parts(&mut self) -> Vec<&mut dyn Part> {
        self.0.iter_mut().map(|search| search.as_mut() as &mut dyn Part).collect()
    }

    fn visit_state(&mut self, visitor: &mut StateVisitor) -> Result<()> {
        self.0.iter_mut().try_for_each(|search| search.visit_state(visitor))
    }

    fn judge(&self) -> Result<Finding, Unjudged> {
        let Self(searches, settings) = self;
        let outcomes = searches.iter().filter_map(|search| search.outcome());
        let outcomes: Vec<(f64, Option<Relation>)> = outcomes
            .map(|outcome| (corrected(outcome.log10_p, searches.len()), outcome.relation))
            .collect();
        let Some(least) = outcomes.iter().map(|&(log10_p, _)| log10_p).reduce(f64::min) else {
            return Err(Unjudged::too_few(settings.windows, 2 * settings.max_lag as u64 + 100));
        };
        let finished = Measure::plain(outcomes.len() as f64).expecting(searches.len() as f64);
        let confirmed = outcomes.into_iter().filter_map(|(log10_p, relation)| {
            Some((log10_p, relation.filter(|_| is_decisive(log10_p))?))
        });
        let mut confirmed: Vec<(f64, Relation)> = confirmed.collect();
        confirmed.sort_by_key(|(_, found)| {
            (
                found.is_weak,
                found.is_in_low_bits(),
                !found.holds_as_a_rule(),
                found.norm.to_bits(),
                found.span,
            )
        });
        let mut seen = HashSet::new();
        let mut confirmed =
            confirmed.into_iter().filter(|(_, found)| seen.insert(found.terms.clone()));
        let Some((log10_p, relation)) = confirmed.next() else {
            return Ok(Finding::of(settings.windows)
                .with("confirmed", Measure::plain(0.0).with_p(least))
                .with("searches", finished));
        };
        let other_relations = confirmed.map(|(_, found)| found).collect();
        let finding = Finding::of(relation.record.windows)
            .with("norm", Measure::plain(relation.norm).with_p(log10_p))
            .with("span", Measure::plain(relation.span as f64))
            .with("terms", Measure::plain(relation.terms.len() as f64))
            .with("searches", finished);
        Ok(Finding { relation: Some(relation), other_relations, ..finding })
    }
}
