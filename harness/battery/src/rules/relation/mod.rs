//! Do the numbers obey a linear rule? Small whole c(i) with sum c(i) u(n - i) constant modulo 1, or
//! an xor of a few earlier bits, are behind the failures in all five papers (equation 3.10 of Filk,
//! Marcu and Fredenhagen 1985). This test finds the rule from the output alone.
//!
//! Three kinds of search each propose one rule, which is then tried on fresh numbers. A confirmed
//! rule is a certain departure from randomness, and the fewer and smaller its terms, the sooner a
//! simulation can notice it.

mod lattice;
mod search;
mod shortest;
#[cfg(test)]
mod tests;
mod three_term;
mod trial;
mod xor;

use std::collections::HashSet;

use anyhow::Result;
use rngprobe_base::stats::multiplicity::{corrected, is_decisive};

use self::lattice::{LatticeSearch, Rung};
use self::search::{LEAST_LEVELS, Outcome, Search, Settings, USUAL_NORM};
pub use self::shortest::shortest_rule;
use self::three_term::ThreeTerm;
use self::xor::XorSearch;
use crate::framework::{
    Context, Definition, Detail, Extent, Finding, Flaw, Group, LOG10_REACH, LikelyCause, Measure,
    Parameter, Part, Relation, SelfCheck, StateVisitor, Test, TestDefinition, Unjudged, detail,
    named, parameters,
};

pub(crate) const DEFINITION: Definition = Definition::of::<RelationParams>();

parameters! {
    /// The parameters of `relation`.
    pub struct RelationParams {
        ladder: Ladder = Parameter::choice(
            "ladder",
            "which lattice searches to make; primes and large-primes are only for generators that drop numbers in blocks of a prime length",
            Ladder::NAMES,
            &["whole"],
        ),
        max_lag: u64 = Parameter::count(
            "max-lag",
            "the longest lag of a three-term or xor rule",
            2,
            1_000_000,
            &["50000"],
        ),
        norm: Option<f64> = Parameter::real(
            "norm",
            "the greatest norm that is a failure; 16 unless given",
            0.0,
            100_000.0,
            &[],
        ),
        samples: Option<u64> = Parameter::count(
            "samples",
            "fresh windows for each proposed rule; 300 unless given",
            64,
            100_000,
            &[],
        ),
    }
}

named! {
    /// Which lattice searches are made.
    pub enum Ladder {
        /// Only the searches for three terms and for xors are made.
        None = "none",
        /// The cheapest lattice search is made too.
        First = "first",
        /// The cheap lattice searches are made too.
        Short = "short",
        /// All the usual lattice searches are made too.
        Whole = "whole",
        /// Only the search for blocks of 13, 17 or 19 numbers is made.
        Primes = "primes",
        /// Only the searches for blocks of a prime length from 29 to 47 are made.
        LargePrimes = "large-primes",
    }
}

detail! {
    /// What `relation` finds.
    #[derive(Default)]
    pub struct RelationDetail {
        /// The confirmed rules, from the one that a simulation would notice soonest.
        rules: Vec<Relation>,
        /// The norm of the first rule, with the p-value that the verdict rests on.
        norm: Option<Measure>,
        /// The longest lag of the first rule.
        span: Option<f64>,
        /// The number of its terms.
        terms: Option<f64>,
        /// In place of a rule: how often the lowest bit has its commoner value.
        uneven_low: Option<Measure>,
        /// In place of a rule: how often single numbers lie in the part that they favour.
        uneven_high: Option<Measure>,
        /// In place of all those: a value of 0, with the least p-value of any search.
        confirmed: Option<Measure>,
        /// How many searches have finished, with the number of them all as its expected value.
        searches: Option<Measure>,
        /// The width of the numbers, if the framework cut them from the source's bits.
        regrouped: Option<f64>,
    }
}

impl TestDefinition for RelationParams {
    type Detail = RelationDetail;

    const NAME: &str = "relation";
    const GROUP: Group = Group::Rule;
    const SUMMARY: &str = "a linear rule that the numbers obey, found from the numbers alone";
    const USUAL_NUMBERS: u64 = 1 << 27;
    const AT_RISK: &str = "simulations in which numbers that far apart act together, as in clusters, walks and sweeps";
    const CAUSE: LikelyCause = LikelyCause::LinearRule;

    const SELF_CHECK: SelfCheck = SelfCheck {
        cases: &["ladder=short,max-lag=2000"],
        rejects: "ranlux2",
        rejects_with: "ladder=short",
        has_tallies: false,
        // It is slow, and its p-values are only bounds, so its own tests see to false alarms.
        has_uniform_p: false,
        ..SelfCheck::USUAL
    };

    fn start(&self, context: &Context) -> Result<Box<dyn Test>> {
        let settings = Settings {
            resolution: context.resolution,
            max_lag: self.max_lag as usize,
            norm_limit: self.norm.unwrap_or(USUAL_NORM),
            windows: self.samples.unwrap_or(300),
        };
        let mut searches: Vec<Box<dyn Search>> = Vec::new();
        let (rungs, has_other_searches): (&[Rung], _) = match self.ladder {
            Ladder::None => (&[], true),
            Ladder::First => (&LADDER[..1], true),
            Ladder::Short => (&LADDER[..SHORT_LADDER], true),
            Ladder::Primes => (&PRIME_LADDER[..1], false),
            Ladder::LargePrimes => (&PRIME_LADDER[1..], false),
            Ladder::Whole => (&LADDER, true),
        };
        if context.resolution.levels() >= LEAST_LEVELS {
            searches.extend(has_other_searches.then(|| Box::new(ThreeTerm::new(settings)) as _));
            searches
                .extend(rungs.iter().map(|rung| Box::new(LatticeSearch::new(rung, settings)) as _));
        }
        if has_other_searches {
            searches.extend(XorSearch::at_each_end(settings).map(|search| Box::new(search) as _));
        } else if let Some(unsuited) = context.too_coarse_for(LEAST_LEVELS) {
            return Ok(unsuited);
        }
        Ok(context
            .too_uneven_for(2, LEAST_LEVELS)
            .unwrap_or_else(|| Box::new(Searches(searches, settings))))
    }

    fn range(&self, detail: &RelationDetail) -> Option<String> {
        Some(format!("over a range of {} numbers", detail.rules.first()?.span.saturating_add(1)))
    }

    fn flaws(&self, detail: &RelationDetail) -> Vec<Flaw> {
        flaw(detail).into_iter().collect()
    }
}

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

/// For generators that drop numbers in blocks of any prime length from 13 to 47 that the others lack.
const PRIME_LADDER: [Rung; 3] = [
    Rung { width: 40, depth: 24, unit: 1 << 8, spacing: 13 * 17 * 19 },
    Rung { width: 72, depth: 24, unit: 1 << 8, spacing: 29 * 31 * 37 },
    Rung { width: 96, depth: 24, unit: 1 << 8, spacing: 41 * 43 * 47 },
];

/// No rule of three terms needs more samples than this, and a shorter one would have been found first.
const LOG10_FEWEST_SAMPLES: f64 = 3.0;

/// A rule among the source's own numbers speaks for itself, so this is for all else.
fn flaw(detail: &RelationDetail) -> Option<Flaw> {
    if detail.uneven_low.is_some() {
        return Some(Flaw::new("the lowest bit is biased", Extent::Low));
    }
    // Earlier releases gave a rule of one term.
    let most_terms = detail.rules.iter().map(|rule| rule.terms.len()).max();
    if detail.uneven_high.is_some() || most_terms == Some(1) {
        let words = "single numbers are not spread evenly from 0 to 1";
        return Some(Flaw::new(words, Extent::Leading(1)));
    }
    detail.regrouped?;
    let rule = detail.rules.first()?;
    let is_harmless = rule.log10_samples > LOG10_REACH && rule.holds_as_a_rule();
    let extent = if is_harmless { Extent::RemoteRule } else { Extent::WHOLE };
    Some(Flaw::new(format!("they obey {}", rule.in_words()), extent))
}

struct Searches(Vec<Box<dyn Search>>, Settings);

impl Test for Searches {
    fn parts(&mut self) -> Vec<&mut dyn Part> {
        self.0.iter_mut().map(|search| search.as_mut() as &mut dyn Part).collect()
    }

    fn visit_state(&mut self, visitor: &mut StateVisitor) -> Result<()> {
        self.0.iter_mut().try_for_each(|search| search.visit_state(visitor))
    }

    fn judge(&self) -> Result<Finding, Unjudged> {
        let Self(searches, settings) = self;
        let outcomes = self.outcomes();
        let Some(least) = outcomes.iter().map(|outcome| outcome.log10_p).reduce(f64::min) else {
            return Err(Unjudged::too_few(settings.windows, 2 * settings.max_lag as u64 + 100));
        };
        let finished = Measure::plain(outcomes.len() as f64).expecting(searches.len() as f64);
        let (uneven, rules) = (confirmed(&outcomes, true), confirmed(&outcomes, false));
        // The verdict rests on a rule whose norm fails, if there is one.
        let decider = rules.iter().find(|(_, rule)| !rule.is_weak).or(rules.first());
        let unevenness = uneven.iter().find(|(_, found)| !found.is_weak);
        let mut detail = RelationDetail { searches: Some(finished), ..Default::default() };
        let windows = match (decider, unevenness) {
            (Some((log10_p, rule)), _) if !rule.is_weak || unevenness.is_none() => {
                let (_, shown) = rules[0];
                detail.norm = Some(Measure::plain(shown.norm).with_p(*log10_p));
                detail.span = Some(shown.span as f64);
                detail.terms = Some(shown.terms.len() as f64);
                detail.rules = rules.iter().map(|&(_, rule)| rule.clone()).collect();
                shown.record.windows
            }
            (_, Some((log10_p, found))) => {
                let share = found.record.held as f64 / found.record.windows as f64;
                let share = Some(Measure::plain(share).with_p(*log10_p));
                if found.is_in_low_bits() {
                    detail.uneven_low = share;
                } else {
                    detail.uneven_high = share;
                }
                found.record.windows
            }
            // What is left of the evidence once faint unevenness, which is for `frequency`, is out.
            _ => {
                let log10_p = if uneven.is_empty() { least } else { 0.0 };
                detail.confirmed = Some(Measure::plain(0.0).with_p(log10_p));
                settings.windows
            }
        };
        Ok(detail.into_finding(windows))
    }

    fn is_searching(&self) -> bool {
        let outcomes = self.outcomes();
        let best = confirmed(&outcomes, false).first().map(|(_, rule)| rule.log10_samples);
        self.0.iter().any(|search| search.outcome().is_none() || search.remaining() != Some(0))
            && best.is_none_or(|best| best > LOG10_FEWEST_SAMPLES)
    }
}

impl Searches {
    /// Of those that have finished, corrected for the number of them all.
    fn outcomes(&self) -> Vec<Outcome> {
        let outcomes = self.0.iter().filter_map(|search| search.outcome());
        let tries = self.0.len();
        outcomes
            .map(|found| Outcome { log10_p: corrected(found.log10_p, tries), ..found })
            .collect()
    }
}

/// Each with its p-value, from the one that a simulation would notice soonest.
fn confirmed(outcomes: &[Outcome], is_unevenness: bool) -> Vec<(f64, &Relation)> {
    let mut confirmed: Vec<(f64, &Relation)> = outcomes
        .iter()
        .filter(|outcome| is_decisive(outcome.log10_p) && outcome.is_unevenness == is_unevenness)
        .filter_map(|outcome| Some((outcome.log10_p, outcome.relation.as_ref()?)))
        .collect();
    // In steps, so that noise in the spread does not choose between rules of one form.
    confirmed.sort_by_key(|(_, rule)| ((100.0 * rule.log10_samples).round() as i64, rule.span));
    let mut seen = HashSet::new();
    confirmed.retain(|(_, rule)| seen.insert(&rule.terms));
    confirmed
}
