//! One run as several independently seeded copies, whose tallies merge.

use std::collections::HashMap;

use anyhow::{Context as _, Result, bail, ensure};
use rayon::prelude::*;

use crate::engine::{OPENING, Outcome, Plan, ReplicaTallies, start_tests};
use crate::results::{Ending, Repetition, Run, Verdict, summary};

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
    let begun = replicas.iter().filter(|(_, outcome)| outcome.replica.is_some());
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
    let begun_runs: Vec<(&Run, &ReplicaTallies)> = replicas
        .iter()
        .filter_map(|(_, outcome)| Some((&outcome.run, outcome.replica.as_ref()?)))
        .collect();
    if let Some(&(_, first)) = begun_runs.first() {
        let mut openings = HashMap::new();
        for (run, replica) in &begun_runs {
            ensure!(
                replica.resolution == first.resolution,
                "the replicas' numbers differ in their range; declare it"
            );
            let twin = openings
                .insert(&replica.opening, &run.seed)
                .filter(|_| replica.opening.len() == OPENING && run.ending != Ending::Constant);
            if let Some(twin) = twin {
                bail!(
                    "the seeds {twin} and {} give the same numbers, so the replicas are not independent",
                    run.seed
                );
            }
        }
        let (tests, count) = (plan.tests.len(), plan.replicas.unwrap_or(1));
        let judged = start_tests(plan, first.resolution, 1)?.into_par_iter().enumerate().map(
            |(index, test)| {
                let own = begun_runs.iter().map(|(run, replica)| {
                    Some((run.tests.get(index)?, replica.tallies.get(index)?.as_ref()))
                });
                test.merged(
                    &own.collect::<Option<Vec<_>>>().context("a replica has other tests")?,
                    count,
                    tests,
                )
            },
        );
        merged.tests = judged.collect::<Result<_>>()?;
    }
    let is_stuck = runs().any(|run| run.verdict > run.worst_verdict());
    merged.verdict = if is_stuck { Verdict::Fail } else { merged.worst_verdict() };
    merged.summary = summary::sentences(&merged);
    Ok(merged)
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;
    use crate::jobs::Shard;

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
