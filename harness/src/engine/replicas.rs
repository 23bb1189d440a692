//! One run as several independently seeded copies, whose tallies merge.

use std::collections::HashMap;
use std::ops::Range;

use anyhow::{Context as _, Result, bail, ensure};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{Harvest, Outcome, Plan, slots};
use crate::report::{Ending, Repetition, Run, Verdict, summary};

pub const MOST_REPLICAS: u64 = 1 << 20;

/// One of `count` equal parts of the replicas, from 1.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    pub index: u64,
    pub count: u64,
}

impl Shard {
    pub const WHOLE: Self = Self { index: 1, count: 1 };

    pub fn of(self, replicas: u64) -> Range<u64> {
        (self.index - 1) * replicas / self.count..self.index * replicas / self.count
    }
}

/// The seeds are all different, odd and below 2^29, since many old generators ignore the lowest bit
/// or the highest ones. They are scattered, since neighbouring seeds give some related streams.
pub fn seed_of(seed: u64, replica: u64) -> u64 {
    const MASK: u64 = (1 << 28) - 1;
    let keyed = |x: u64, multiplier: u64| {
        let key = (seed ^ seed >> 32).wrapping_add(multiplier).wrapping_mul(multiplier) >> 36;
        let x = x.wrapping_add(key).wrapping_mul(multiplier) & MASK;
        x ^ x >> 14
    };
    2 * [0x9E37_79B9_7F4A_7C15, 0xBF58_476D_1CE4_E5B9, 0x94D0_49BB_1331_11EB]
        .into_iter()
        .fold(replica, keyed)
        + 1
}

/// Judges the merged tallies, taking the replicas in their order so that sums of reals round alike.
pub fn merge(plan: &Plan, replicas: &[(u64, &Outcome)]) -> Result<Run> {
    let runs = || replicas.iter().map(|(_, outcome)| &outcome.run);
    let mut merged =
        Run { tests: Vec::new(), ..runs().next().context("there is no replica")?.clone() };
    let begun = replicas.iter().filter(|(_, outcome)| outcome.harvest.is_some());
    merged.seed = plan.seed.to_string();
    merged.replicas = Some(begun.map(|(_, outcome)| outcome.run.seed.clone()).collect());
    // The looks of a replica count the numbers of them all.
    merged.repetition = runs().find_map(|run| run.repetition).map(|again| Repetition {
        sound_until: again.sound_until.saturating_mul(plan.replicas.unwrap_or(1)),
        ..again
    });
    (merged.numbers, merged.seconds) =
        (runs().map(|run| run.numbers).sum(), runs().map(|run| run.seconds).sum());
    merged.ending = runs().map(|run| run.ending).max().unwrap_or(Ending::Complete);
    let speeds: Vec<f64> = runs().filter_map(|run| run.source_ns).collect();
    merged.source_ns =
        (!speeds.is_empty()).then(|| speeds.iter().sum::<f64>() / speeds.len() as f64);
    merged.notes = runs()
        .flat_map(|run| run.notes.clone())
        .collect::<indexmap::IndexSet<_>>()
        .into_iter()
        .collect();
    if let Some((index, outcome)) = replicas.iter().find(|(_, outcome)| outcome.run.error.is_some())
    {
        bail!(
            "replica {}, with seed {}: {}",
            index + 1,
            outcome.run.seed,
            outcome.run.error.as_deref().unwrap_or_default()
        );
    }
    // One that was stopped before it began has nothing to give.
    let harvests: Vec<(&Run, &Harvest)> = replicas
        .iter()
        .filter_map(|(_, outcome)| Some((&outcome.run, outcome.harvest.as_ref()?)))
        .collect();
    if let Some(&(_, first)) = harvests.first() {
        let mut openings = HashMap::new();
        for (run, harvest) in &harvests {
            ensure!(
                harvest.resolution == first.resolution,
                "the replicas' numbers differ in their range; declare it"
            );
            let twin = openings.insert(&harvest.opening, &run.seed).filter(|_| {
                harvest.opening.len() == super::reader::OPENING && run.ending != Ending::Constant
            });
            if let Some(twin) = twin {
                bail!(
                    "the seeds {twin} and {} give the same numbers, so the replicas are not independent",
                    run.seed
                );
            }
        }
        let (tests, count) = (plan.tests.len(), plan.replicas.unwrap_or(1));
        let judged =
            slots(plan, first.resolution, 1)?.into_par_iter().enumerate().map(|(index, slot)| {
                let own = harvests.iter().map(|(run, harvest)| {
                    Some((run.tests.get(index)?, harvest.tallies.get(index)?.as_ref()))
                });
                slot.merged(
                    &own.collect::<Option<Vec<_>>>().context("a replica has other tests")?,
                    count,
                    tests,
                )
            });
        merged.tests = judged.collect::<Result<_>>()?;
    }
    let is_stuck = runs().any(|run| run.verdict > run.gravest());
    merged.verdict = if is_stuck { Verdict::Fail } else { merged.gravest() };
    merged.summary = summary::sentences(&merged);
    Ok(merged)
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn seeds_are_distinct_odd_and_small() {
        for seed in [0, 1, u64::MAX] {
            let seeds: HashSet<u64> = (0..100_000).map(|replica| seed_of(seed, replica)).collect();
            assert!(
                seeds.len() == 100_000 && seeds.iter().all(|seed| seed % 2 == 1 && *seed < 1 << 29)
            );
            assert!(!seeds.contains(&seed_of(seed.wrapping_add(1), 0)));
        }
    }

    #[test]
    fn shards_cover_the_replicas_once() {
        let all: Vec<u64> = (1..=3).flat_map(|index| Shard { index, count: 3 }.of(8)).collect();
        assert_eq!(all, [0, 1, 2, 3, 4, 5, 6, 7]);
    }
}
