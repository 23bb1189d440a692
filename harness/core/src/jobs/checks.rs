//! What must hold of a job before any work is done.

use anyhow::{Result, bail, ensure};
use rngprobe_base::values::resolution::Resolution;
use rngprobe_sources::ResolvedSource;

use super::job::Job;
use super::ranks::Ranks;
use super::shard::Shard;
use crate::engine::Plan;
use crate::peers::{PeerKind, ensure_present};

/// Refuses a job that cannot be split into so many replicas. `plan` is None for a paper, whose
/// experiments have their own lengths.
pub(super) fn check_replicas(
    replicas: u64,
    shard: Shard,
    sources: &[ResolvedSource],
    plan: Option<&Plan>,
) -> Result<()> {
    ensure!(
        shard.count <= replicas,
        "{} shards or ranks need at least as many --replicas",
        shard.count
    );
    if let Some(plan) = plan {
        ensure!(
            !plan.is_endless(),
            "a run with replicas must have an end; give --numbers or --time"
        );
        for test in &plan.tests {
            let least = (test.definition().least_numbers)(replicas);
            let length = plan.length(Resolution::FULL).or(test.length);
            ensure!(
                replicas == 1 || length.is_none_or(|numbers| numbers >= least),
                "{replicas} replicas need --numbers {least} or more, because shorter replicas would bias {}",
                test.name()
            );
        }
    }
    for source in sources {
        ensure!(
            source.supplied_streams().is_none(),
            "{}: replicas each need a seed of their own, and numbers that you supply take none; \
             name a generator, a plugin or a program",
            source.spec
        );
        ensure!(
            source.takes("{seed}"),
            "{}: replicas need a source that takes a seed; a program needs {{seed}} in its line",
            source.spec
        );
    }
    Ok(())
}

/// Refuses several seeds or a race for sources that cannot have them.
pub(super) fn check_choice(job: &Job, sources: &[ResolvedSource]) -> Result<()> {
    ensure!(
        !job.choice.is_race || job.replicas.is_none(),
        "a race runs on one machine, with no replicas, shards or ranks; use --time in place of --budget"
    );
    for source in sources {
        ensure!(
            job.choice.seeds() == 1 || source.takes("{seed}"),
            "{}: --repeat needs a source that takes a seed; a program needs {{seed}} in its line",
            source.spec
        );
        ensure!(
            !job.choice.is_race || (!source.is_pipe() && source.supplied_streams().is_none()),
            "{}: a race starts its sources again in each round, which a pipe or numbers that you \
             supply do not allow; name a generator, a plugin, a file or a program",
            source.spec
        );
    }
    Ok(())
}

/// Refuses peers that are not installed, or that a source cannot meet.
pub(super) fn check_peers(job: &Job, sources: &[ResolvedSource]) -> Result<()> {
    let names = &job.peers.names;
    if names.is_empty() {
        return Ok(());
    }
    ensure!(
        !job.choice.is_race && job.choice.seeds() == 1,
        "another battery gives no score, so --peer goes with neither --budget nor --repeat"
    );
    let mut readers = usize::from(job.tests().is_some_and(|tests| !tests.is_empty()));
    for name in names {
        readers += PeerKind::parse(name)?.readers();
    }
    for source in sources {
        ensure!(
            source.supplied_streams().is_none(),
            "{}: a peer runs in another process, which numbers that you supply cannot reach; name a \
             generator, a plugin, a file or a program",
            source.spec
        );
        ensure!(
            readers == 1 || !source.is_pipe(),
            "{}: a pipe can be read only once, and these batteries and tests would each read it from \
             its start; run one at a time, or name the program as 'exec:COMMAND'",
            source.spec
        );
    }
    names.iter().try_for_each(|name| ensure_present(name))
}

/// Refuses to go on if this rank was given another job than rank 0, or runs another release.
pub(super) fn check_same_on_all_ranks(job: &Job, ranks: &Ranks) -> Result<()> {
    let version = env!("CARGO_PKG_VERSION");
    let (first_version, first_job) = ranks.broadcast(&(version.to_owned(), job.clone()))?;
    let difference = if first_version == version {
        job.difference(&first_job)
    } else {
        Some("versions of rngprobe")
    };
    if let Some(what) = difference {
        bail!("this rank and rank 0 have different {what}; every rank needs the same");
    }
    Ok(())
}
