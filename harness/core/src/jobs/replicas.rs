//! One run as several independently seeded copies, whose tallies merge.

use std::collections::HashMap;

use anyhow::{Context as _, Result, bail, ensure};
use indexmap::IndexSet;
use rayon::prelude::*;
use rngprobe_battery::Event;

use crate::engine::{OPENING, Outcome, Plan, ReplicaTallies, start_tests};
use crate::results::score::score_from_looks;
use crate::results::{Ending, Run, TestReport, Verdict, conclude};

/// The seed of one replica of a run.
///
/// The seeds are all different, odd and below 2^29, since many old generators ignore the lowest bit
/// or the highest ones. They are scattered, since neighbouring seeds give some related streams.
pub(super) fn seed_of(seed: u64, replica: u64) -> u64 {
    const MASK: u64 = (1 << 28) - 1;
    const MULTIPLIERS: [u64; 3] =
        [0x9E37_79B9_7F4A_7C15, 0xBF58_476D_1CE4_E5B9, 0x94D0_49BB_1331_11EB];
    // Each round permutes the numbers of 28 bits, in a way that depends on the run's seed.
    let mut x = replica;
    for multiplier in MULTIPLIERS {
        let key = (seed ^ (seed >> 32)).wrapping_add(multiplier).wrapping_mul(multiplier) >> 36;
        x = x.wrapping_add(key).wrapping_mul(multiplier) & MASK;
        x ^= x >> 14;
    }
    2 * x + 1
}

/// A replica that got as far as counting something.
struct Begun<'a> {
    run: &'a Run,
    counted: &'a ReplicaTallies,
}

/// Makes one run of the replicas, each given with its number, by judging their merged tallies. They
/// are taken in their order, so that sums of reals always round alike.
pub(super) fn merge(plan: &Plan, replicas: &[(u64, &Outcome)]) -> Result<Run> {
    let runs: Vec<&Run> = replicas.iter().map(|(_, outcome)| &outcome.run).collect();
    let mut begun = Vec::new();
    for (_, Outcome { run, replica }) in replicas {
        // A replica that was stopped before it began has no tallies.
        if let Some(counted) = replica {
            begun.push(Begun { run, counted });
        }
    }
    let error = first_error(replicas);
    if error.is_none() {
        ensure_independent(&begun)?;
    }
    let mut merged = totals(plan, &runs)?;
    merged.replicas = Some(begun.iter().map(|replica| replica.run.seed.clone()).collect());
    merged.tests = merged_tests(plan, &begun)?;
    // A stream that sticks or repeats fails with no test to show for it.
    let has_failed = runs.iter().any(|run| run.verdict > run.worst_verdict());
    merged.verdict = if has_failed { Verdict::Fail } else { merged.worst_verdict() };
    merged.event = event_of_confirmed_rule(&runs, &merged.tests);
    merged.has_stalled = runs.iter().any(|run| run.has_stalled);
    if error.is_some() {
        merged.verdict = Verdict::Error;
        merged.error = error;
    }
    merged.score = score_from_looks(&merged);
    conclude(&mut merged);
    Ok(merged)
}

/// The error of the first replica that broke. What the others have counted is still reported.
fn first_error(replicas: &[(u64, &Outcome)]) -> Option<String> {
    replicas.iter().find_map(|(index, Outcome { run, .. })| {
        Some(format!("replica {}, with seed {}: {}", index + 1, run.seed, run.error.as_ref()?))
    })
}

/// The first event that a replica counted for a rule which the merged tests have too.
fn event_of_confirmed_rule(runs: &[&Run], merged: &[TestReport]) -> Option<Event> {
    let rules: Vec<_> = merged.iter().filter_map(|test| test.finding.relation.as_ref()).collect();
    let mut events = runs.iter().filter_map(|run| run.event.as_ref());
    events.find(|event| rules.iter().any(|rule| rule.terms == event.terms)).cloned()
}

fn ensure_independent(replicas: &[Begun]) -> Result<()> {
    let mut seeds_by_opening = HashMap::new();
    for Begun { run, counted } in replicas {
        ensure!(
            counted.resolution == replicas[0].counted.resolution,
            "the replicas' numbers seem to have different ranges; declare the range with bits=, or min= and max="
        );
        if let Some(twin) = seeds_by_opening.insert(&counted.opening, &run.seed)
            && counted.opening.len() == OPENING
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

/// The run that the replicas come to together. Its tests and its verdict are still the first one's.
fn totals(plan: &Plan, runs: &[&Run]) -> Result<Run> {
    let first = *runs.first().context("there is no replica")?;
    let speeds: Vec<f64> = runs.iter().filter_map(|run| run.source_ns).collect();
    let mean_speed = if speeds.is_empty() {
        None
    } else {
        Some(speeds.iter().sum::<f64>() / speeds.len() as f64)
    };
    let notes: IndexSet<String> = runs.iter().flat_map(|run| run.notes.clone()).collect();
    let mut repetition = runs.iter().find_map(|run| run.repetition);
    if let Some(repetition) = &mut repetition {
        // This is compared with the merged looks, which count the numbers of all the replicas.
        repetition.sound_until = repetition.sound_until.saturating_mul(plan.replicas.unwrap_or(1));
    }
    Ok(Run {
        seed: plan.seed.to_string(),
        numbers: runs.iter().map(|run| run.numbers).sum(),
        seconds: runs.iter().map(|run| run.seconds).sum(),
        source_ns: mean_speed,
        ending: runs.iter().map(|run| run.ending).max().unwrap_or(Ending::Complete),
        notes: notes.into_iter().collect(),
        repetition,
        ..first.clone()
    })
}

fn merged_tests(plan: &Plan, replicas: &[Begun]) -> Result<Vec<TestReport>> {
    let Some(first) = replicas.first() else { return Ok(Vec::new()) };
    let fresh_tests = start_tests(plan, first.counted.resolution, 1)?;
    let all_tests = fresh_tests.len();
    let merged = fresh_tests.into_par_iter().enumerate().map(|(index, test)| {
        let mut of_each_replica = Vec::new();
        for Begun { run, counted } in replicas {
            let report = run.tests.get(index).context("a replica has other tests")?;
            let tallies = counted.tallies.get(index).context("a replica has other tests")?;
            of_each_replica.push((report, tallies.as_ref()));
        }
        test.merged(&of_each_replica, plan.replicas.unwrap_or(1), all_tests)
    });
    merged.collect()
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn seeds_are_distinct_odd_and_small() {
        for seed in [0, 1, u64::MAX] {
            let seeds: HashSet<u64> = (0..100_000).map(|replica| seed_of(seed, replica)).collect();
            assert_eq!(seeds.len(), 100_000);
            assert!(seeds.iter().all(|seed| seed % 2 == 1));
            assert!(seeds.iter().all(|&seed| seed < 1 << 29));
            assert!(!seeds.contains(&seed_of(seed.wrapping_add(1), 0)));
        }
    }
}
