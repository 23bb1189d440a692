//! Whether the user's own run is too large for a generator.

use rngprobe_sources::facts_of;

use crate::results::run::Run;
use crate::results::usage::{Check, RunSize, Usage};

/// So many pairs of jobs with the same numbers are a risk: one run in a hundred would have a pair.
const MOST_PAIRS: f64 = 0.01;

impl Usage {
    /// Works out the figures for a run of this `size` on the source of `run`.
    pub(super) fn of(run: &Run, size: RunSize, block: Option<u64>) -> Self {
        let (jobs, log2_period) = (size.jobs(), run.log2_period());
        let scheme = run.split.as_ref().map(|split| split.scheme.as_str());
        let is_seeded = matches!(scheme, None | Some("seeds" | "hashed" | "sparse" | "given"));
        let is_keyed = run.generator_facts().is_some_and(|facts| facts.is_keyed);
        let shares_cycle = if is_seeded { !is_keyed } else { scheme != Some("native") };
        let periods = |numbers: f64| Some(numbers * libm::exp2(-log2_period?));
        let spacing = block.map(|block| block as f64).or(size.draws);
        let of_one_cycle = if shares_cycle { spacing.map(|each| each * jobs) } else { size.draws };
        // A generator that was only recognised may be seeded in any way.
        let log2_seeds = facts_of(&run.source).map(|facts| facts.log2_seeds);
        let has_random_seeds = jobs > 1.0 && matches!(scheme, None | Some("hashed"));
        let ordered_pairs = jobs * (jobs - 1.0);
        let mut usage = Self {
            size,
            block,
            log2_period,
            periods: of_one_cycle.and_then(periods),
            overlapping_pairs: match size.draws {
                Some(_) if is_seeded && is_keyed => Some(0.0),
                Some(draws) if is_seeded => periods(ordered_pairs * draws),
                _ => None,
            },
            log2_seeds,
            equal_seed_pairs: log2_seeds
                .filter(|_| has_random_seeds)
                .map(|log2_seeds| ordered_pairs / 2.0 * libm::exp2(-log2_seeds)),
            log10_other_rule_samples: other_rule_samples(run),
            failed: Vec::new(),
        };
        usage.failed = usage.failed_checks();
        usage
    }

    fn failed_checks(&self) -> Vec<Check> {
        let over = |figure: Option<f64>, most: f64| figure.is_some_and(|figure| figure > most);
        let is_noticed = |log10_samples| over(self.size.total().map(libm::log10), log10_samples);
        let checks = [
            (Check::Period, over(self.periods, 1.0)),
            (Check::Block, self.block.is_some_and(|block| over(self.size.draws, block as f64))),
            (Check::Overlap, over(self.overlapping_pairs, MOST_PAIRS)),
            (Check::EqualSeeds, over(self.equal_seed_pairs, MOST_PAIRS)),
            (Check::Rule, self.log10_other_rule_samples.is_some_and(is_noticed)),
        ];
        checks.into_iter().filter(|(_, has_failed)| *has_failed).map(|(check, _)| check).collect()
    }
}

fn other_rule_samples(run: &Run) -> Option<f64> {
    let control = run.split.as_ref().and_then(|split| split.control.as_ref());
    let alone = control.and_then(|control| control.simulations.log10_samples);
    let leading = run.leading_bits.as_ref().and_then(|leading| leading.simulations.log10_samples);
    let ties =
        run.tests.iter().filter_map(|test| test.finding.measures.get("remote_log10_samples"));
    ties.map(|measure| measure.value).chain(alone).chain(leading).reduce(f64::min)
}
