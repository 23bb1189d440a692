//! Whether the p-values mean what they say: the tests are run on a good generator with many seeds,
//! and each statistic's p-values, at each look, are held to the uniform law.

use indexmap::IndexMap;
use rngprobe_base::stats::binomial::Binomial;
use rngprobe_base::stats::multiplicity::corrected;
use serde::{Deserialize, Serialize};

use crate::results::{
    Calibration, PValueCounts, Run, Shape, SimulationVerdict, Statistic, Verdict,
};

/// The levels at which the p-values below are counted. The deep ones catch a single wild value.
const LEVELS: [f64; 12] = [0.5, 0.25, 0.1, 0.03, 0.01, 1e-3, 1e-4, 1e-5, 1e-6, 1e-8, 1e-10, 1e-12];

/// The p-values of one run.
#[derive(Serialize, Deserialize)]
pub(super) struct Trial {
    pub seed: u64,
    numbers: u64,
    verdict: Verdict,
    #[serde(default)]
    simulations: SimulationVerdict,
    /// For each judged measure of each test, its own log10 p at each look that had it.
    log10_ps: IndexMap<String, Vec<f32>>,
}

impl Trial {
    pub(super) fn of(seed: u64, run: &Run) -> Self {
        let mut log10_ps: IndexMap<String, Vec<f32>> = IndexMap::new();
        for test in &run.tests {
            for (measure, log10_p) in test.looks.iter().flat_map(|look| &look.measures) {
                let name = format!("{} {measure}", test.title());
                log10_ps.entry(name).or_default().push(*log10_p as f32);
            }
        }
        let (verdict, simulations) = (run.verdict, run.simulations.verdict);
        Self { seed, numbers: run.numbers, verdict, simulations, log10_ps }
    }
}

fn below(log10_ps: &[f32], level: f64) -> u64 {
    log10_ps.iter().filter(|&&log10_p| f64::from(log10_p) < libm::log10(level)).count() as u64
}

/// log10 of the chance that uniform p-values would have so many small ones, at the worst level.
fn excess(log10_ps: &[f32]) -> f64 {
    let trials = log10_ps.len() as u64;
    let at = |chance| Binomial { trials, chance }.upper(below(log10_ps, chance));
    corrected(LEVELS.map(at).into_iter().fold(0.0, f64::min), LEVELS.len())
}

fn counts_of(log10_ps: &[f32]) -> PValueCounts {
    let trials = log10_ps.len() as u64;
    let lacks = |&level: &f64| {
        Binomial { trials, chance: 1.0 - level }.upper(trials - below(log10_ps, level)) < -3.0
    };
    PValueCounts {
        count: trials,
        below: [0.1, 0.01, 1e-3, 1e-4, 1e-5].map(|level| below(log10_ps, level)),
        shape: if LEVELS.iter().any(lacks) { Shape::Conservative } else { Shape::Uniform },
    }
}

pub(super) fn judge(trials: &[Trial]) -> Calibration {
    let mut by_name: IndexMap<&str, Vec<&[f32]>> = IndexMap::new();
    for (name, looks) in trials.iter().flat_map(|trial| &trial.log10_ps) {
        by_name.entry(name).or_default().push(looks);
    }
    // The looks of one run are not independent, so each is judged by itself.
    let samples = |runs: &[&[f32]]| -> Vec<Vec<f32>> {
        let most = runs.iter().map(|looks| looks.len()).max().unwrap_or(0).max(1);
        let nth = |index| runs.iter().filter_map(|looks| looks.get(index).copied()).collect();
        let last = runs.iter().filter_map(|looks| looks.last().copied()).collect();
        (0..most).map(nth).chain([last]).collect()
    };
    let all: Vec<Vec<Vec<f32>>> = by_name.values().map(|runs| samples(runs)).collect();
    let tries = all.iter().map(Vec::len).sum();
    let statistic = |(name, looks): (&&str, &Vec<Vec<f32>>)| {
        let worst = looks.iter().map(|log10_ps| excess(log10_ps)).fold(0.0, f64::min);
        let log10_p = corrected(worst, tries);
        Statistic {
            name: (*name).to_owned(),
            first: counts_of(&looks[0]),
            last: counts_of(&looks[looks.len() - 1]),
            least: looks.iter().flatten().fold(0.0, |least, &log10_p| log10_p.min(least)).into(),
            excess: (Verdict::of(log10_p) != Verdict::Pass).then_some(log10_p),
        }
    };
    let seeds_with = |wanted: fn(&&Trial) -> bool| -> Vec<u64> {
        trials.iter().filter(wanted).map(|trial| trial.seed).collect()
    };
    let suspects = seeds_with(|trial| trial.verdict == Verdict::Suspect);
    let at_risk = seeds_with(|trial| trial.simulations >= SimulationVerdict::AtRisk);
    let by_chance = Binomial { trials: trials.len() as u64, chance: 1e-3 };
    Calibration {
        runs: trials.len() as u64,
        numbers: trials.iter().map(|trial| trial.numbers).max().unwrap_or(0),
        failures: seeds_with(|trial| trial.verdict > Verdict::Suspect),
        are_alarms_many: by_chance.upper(suspects.len().max(at_risk.len()) as u64) < -3.0,
        suspects,
        at_risk,
        statistics: by_name.keys().zip(&all).map(statistic).collect(),
    }
}

#[cfg(test)]
mod tests {
    use rngprobe_testing::uniforms;

    use super::*;

    /// Three looks, of which `bend` changes the second or all.
    fn judged(bend: fn(usize, f64) -> f64) -> Calibration {
        let uniforms: Vec<f64> = uniforms(1, 6000).collect();
        let trial = |(looks, seed): (&[f64], u64)| {
            let looks =
                looks.iter().enumerate().map(|(look, &p)| libm::log10(bend(look, p)) as f32);
            let log10_ps = [("test measure".to_owned(), looks.collect())].into();
            let simulations = SimulationVerdict::NoBiasFound;
            Trial { seed, numbers: 1, verdict: Verdict::Pass, simulations, log10_ps }
        };
        judge(&uniforms.chunks(3).zip(1..).map(trial).collect::<Vec<_>>())
    }

    #[test]
    fn uniform_and_conservative_p_values_hold_and_are_told_apart() {
        let (uniform, doubled) = (judged(|_, p| p), judged(|_, p| (2.0 * p).min(1.0)));
        assert!(uniform.holds() && uniform.statistics[0].last.shape == Shape::Uniform);
        assert!(doubled.holds() && doubled.statistics[0].last.shape == Shape::Conservative);
    }

    #[test]
    fn small_p_values_show_at_any_look_and_in_the_tail_alone() {
        assert!(!judged(|look, p| if look == 1 { p * 0.75 } else { p }).holds());
        assert!(!judged(|_, p| if p < 0.002 { p * 1e-6 } else { p }).holds());
    }
}
