//! One run as several independently seeded copies, whose tallies merge.

use std::collections::HashMap;

use anyhow::{Context as _, Result, bail, ensure};
use indexmap::IndexSet;
use rayon::prelude::*;

use crate::engine::{OPENING, Outcome, Plan, ReplicaTallies, start_tests};
use crate::results::{Ending, Repetition, Run, TestReport, Verdict, conclude};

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
    for (index, Outcome { run, .. }) in replicas {
        if let Some(error) = &run.error {
            bail!("replica {}, with seed {}: {error}", index + 1, run.seed);
        }
    }
    let runs: Vec<&Run> = replicas.iter().map(|(_, outcome)| &outcome.run).collect();
    // One that was stopped before it began has nothing to give.
    let begun: Vec<(&Run, &ReplicaTallies)> = replicas
        .iter()
        .filter_map(|(_, outcome)| Some((&outcome.run, outcome.replica.as_ref()?)))
        .collect();
    ensure_independent(&begun)?;
    let mut merged = totals(plan, &runs)?;
    merged.replicas = Some(begun.iter().map(|(run, _)| run.seed.clone()).collect());
    merged.tests = merged_tests(plan, &begun)?;
    // A stream that sticks or repeats fails with no test to show for it.
    let has_failed = runs.iter().any(|run| run.verdict > run.worst_verdict());
    merged.verdict = if has_failed { Verdict::Fail } else { merged.worst_verdict() };
    merged.event = runs.iter().filter_map(|run| run.event.clone()).find(|event| {
        merged.tests.iter().flat_map(|test| &test.finding.relation).any(|r| r.terms == event.terms)
    });
    conclude(&mut merged);
    Ok(merged)
}

fn ensure_independent(replicas: &[(&Run, &ReplicaTallies)]) -> Result<()> {
    let mut seeds_by_opening = HashMap::new();
    for (run, replica) in replicas {
        ensure!(
            replica.resolution == replicas[0].1.resolution,
            "the replicas' numbers seem to have different ranges; declare the range with bits=, or min= and max="
        );
        if let Some(twin) = seeds_by_opening.insert(&replica.opening, &run.seed)
            && replica.opening.len() == OPENING
            && run.ending != Ending::Constant
        {
            bail!(
                "the seeds {twin} and {} give the same numbers, so the replicas are not independent",
                run.seed
            );
        }
    }
    Ok(())
}

/// The run that they come to together, but for its tests and its verdict.
fn totals(plan: &Plan, runs: &[&Run]) -> Result<Run> {
    let speeds: Vec<f64> = runs.iter().filter_map(|run| run.source_ns).collect();
    let notes: IndexSet<String> = runs.iter().flat_map(|run| run.notes.clone()).collect();
    // The looks of a replica count the numbers of them all.
    let repetition = runs.iter().find_map(|run| run.repetition).map(|again| Repetition {
        sound_until: again.sound_until.saturating_mul(plan.replicas.unwrap_or(1)),
        ..again
    });
    Ok(Run {
        seed: plan.seed.to_string(),
        numbers: runs.iter().map(|run| run.numbers).sum(),
        seconds: runs.iter().map(|run| run.seconds).sum(),
        source_ns: (!speeds.is_empty()).then(|| speeds.iter().sum::<f64>() / speeds.len() as f64),
        ending: runs.iter().map(|run| run.ending).max().unwrap_or(Ending::Complete),
        notes: notes.into_iter().collect(),
        repetition,
        ..(*runs.first().context("there is no replica")?).clone()
    })
}

fn merged_tests(plan: &Plan, replicas: &[(&Run, &ReplicaTallies)]) -> Result<Vec<TestReport>> {
    let Some((_, first)) = replicas.first() else { return Ok(Vec::new()) };
    let tests = start_tests(plan, first.resolution, 1)?.into_par_iter().enumerate();
    let merged = tests.map(|(index, test)| {
        let own = replicas.iter().map(|(run, replica)| {
            Some((run.tests.get(index)?, replica.tallies.get(index)?.as_ref()))
        });
        let own: Vec<_> = own.collect::<Option<_>>().context("a replica has other tests")?;
        test.merged(&own, plan.replicas.unwrap_or(1), plan.tests.len())
    });
    merged.collect()
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;
    use crate::jobs::shard::Shard;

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
