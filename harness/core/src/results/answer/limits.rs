//! The sentences that say how far an answer holds: for the user's own run, or for any.

use rngprobe_base::text::numbers::{count, listed, magnitude, percent, roughly};
use rngprobe_base::values::distribution::Distribution;
use rngprobe_battery::LOG10_REACH;

use super::words::{paragraph, sentence};
use crate::results::run::Run;
use crate::results::simulations::SimulationVerdict;
use crate::results::usage::{Check, Usage};
use crate::results::verdict::Verdict;

/// A probability of the size that simulations often compare a number with.
const SMALL: f64 = 1e-4;

/// Writes an amount that may be huge or tiny with two digits, as 4.1e16.
fn amount(value: f64) -> String {
    if (0.001..1e6).contains(&value) {
        return roughly(value);
    }
    format!("{value:.1e}").replace(".0e", "e")
}

fn pairs(expected: f64) -> String {
    if expected < 1e-9 { "no pair".to_owned() } else { format!("about {} pairs", amount(expected)) }
}

/// Says which built-in generator the source resembles, and what follows from that.
pub(super) fn recognition(run: &Run) -> Option<String> {
    let (name, facts) = (run.resembles.as_ref()?, run.generator_facts()?);
    let users = match facts.users {
        "" => String::new(),
        users => format!(" It is the generator of {users}."),
    };
    Some(format!(
        "These numbers look like those of {name}, whose period is about 2^{:.0}.{users}",
        facts.log2_period
    ))
}

/// Sets the user's run beside the generator. Without one, says how far a good answer holds.
pub(super) fn limits(run: &Run, verdict: SimulationVerdict) -> Option<String> {
    let is_good = verdict == SimulationVerdict::NoBiasFound;
    let size = match &run.usage {
        Some(usage) => Some(of_usage(run, usage)),
        None => is_good.then(|| of_any_run(run)),
    };
    paragraph([size, smallest_probability(run).filter(|_| is_good), rarest_value(run)])
}

/// Says which values of a discrete law are too rare for the run to have missed them.
fn rarest_value(run: &Run) -> Option<String> {
    /// A value that never comes is a failure once about so many were expected.
    const EXPECTED: f64 = 35.0;
    let is_discrete = matches!(run.distribution?, Distribution::Discrete(_));
    (is_discrete && run.has_counts_or_rows() && run.verdict == Verdict::Pass).then(|| {
        let chance = amount(EXPECTED / run.numbers as f64);
        format!("A value with a chance below about {chance} could be missing unnoticed.")
    })
}

fn of_any_run(run: &Run) -> String {
    let most = match run.log2_period().map(|log2| log2 * std::f64::consts::LOG10_2) {
        Some(log10_period) if log10_period < LOG10_REACH => {
            format!("{} draws in all, which is the period", amount(libm::exp10(log10_period)))
        }
        Some(_) => format!("{} draws in all", magnitude(LOG10_REACH)),
        None => {
            format!(
                "{} draws in all, if the period, which is unknown, is as long",
                magnitude(LOG10_REACH)
            )
        }
    };
    format!("What is known allows at most {most}; --draws and --jobs check your own run.")
}

fn smallest_probability(run: &Run) -> Option<String> {
    if run.distribution.is_some() {
        return None;
    }
    let least = 100.0 * libm::exp2(-run.bits?);
    let Some(levels) = run.coarse_levels().filter(|_| least > SMALL) else {
        return Some(format!("A probability below {} can be off by 1% or more.", amount(least)));
    };
    let greatest = levels.saturating_sub(1).max(1);
    let excess = (SMALL * greatest as f64).ceil() / levels as f64 / SMALL - 1.0;
    Some(format!(
        "With u = k/{greatest}, u < 1e-4 comes {} too {}.",
        percent(excess.abs()),
        if excess < 0.0 { "seldom" } else { "often" }
    ))
}

fn of_usage(run: &Run, usage: &Usage) -> String {
    let jobs = roughly(usage.size.jobs());
    let mut clauses = Vec::new();
    match (usage.size.total(), usage.periods, usage.log2_period) {
        (Some(total), Some(periods), Some(log2_period)) => clauses.push(format!(
            "your run draws {} numbers in all, which takes {} the period of 2^{log2_period:.0}",
            amount(total),
            match periods {
                ..1e-9 => "a negligible part of".to_owned(),
                ..1.0 => format!("{} of", amount(periods)),
                _ => format!("{} times", amount(periods)),
            }
        )),
        (Some(total), ..) => clauses.push(format!(
            "your run draws {} numbers in all; the period is unknown, so neither it nor the overlap \
             of streams could be checked",
            amount(total)
        )),
        (None, ..) => clauses.push("give --draws too, to check the period and overlaps".to_owned()),
    }
    if let (Some(block), true) = (usage.block, usage.failed.contains(&Check::Block)) {
        clauses
            .push(format!("each job would run past its block of {}, into the next", count(block)));
    }
    let mut of_jobs = Vec::new();
    if let Some(expected) = usage.overlapping_pairs.filter(|_| usage.size.jobs() > 1.0) {
        of_jobs.push(format!("{} whose streams overlap", pairs(expected)));
    }
    if let (Some(expected), Some(log2_seeds)) = (usage.equal_seed_pairs, usage.log2_seeds) {
        of_jobs.push(format!(
            "{} with equal seeds, of the 2^{log2_seeds:.0} that differ",
            pairs(expected)
        ));
    }
    if !of_jobs.is_empty() {
        clauses.push(format!(
            "among {jobs} jobs that are seeded at random, expect {}",
            listed(&of_jobs)
        ));
    }
    if let Some(log10) = usage.log10_other_rule_samples
        && usage.failed.contains(&Check::Rule)
    {
        clauses.push(format!("a rule was found that {} samples could notice", magnitude(log10)));
    }
    if usage.failed.is_empty() && usage.size.total().is_some_and(|total| total > run.numbers as f64)
    {
        clauses.push(format!(
            "the tests saw {} numbers, so your run could feel a flaw that they could not",
            count(run.numbers)
        ));
    }
    clauses.iter().map(|clause| sentence(clause)).collect::<Vec<_>>().join(" ")
}

/// What to change so that the first check which failed would pass.
pub(super) fn remedy(usage: &Usage) -> Option<&'static str> {
    Some(match usage.failed.first()? {
        Check::Block => "Make the blocks at least as long as what one job draws.",
        Check::EqualSeeds => {
            "Give the jobs seeds that are sure to differ, or use a generator with longer seeds. \
             rngprobe streams tests the seeds that you choose."
        }
        Check::Period | Check::Overlap | Check::Rule => {
            "Change to xoshiro256++, pcg64 or philox4x32-10, which have far longer periods and in \
             which no rule is found."
        }
    })
}
