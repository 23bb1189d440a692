//! Doing a job, from the start or from what was saved: alone, as a shard, or as a rank.

use std::path::PathBuf;
use std::sync::Mutex;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};

use super::checkpoint::{self, SavedJob};
use super::options::{Common, count_from, duration};
use super::output::{Destination, print_error};
use super::progress::Bar;
use super::session::Session;
use super::status::Status;
use super::{merge, reproduce};
use crate::jobs::{
    Entries, Job, Journal, MOST_REPLICAS, Ranks, Scheduler, Shard, Task, Tests, Work,
};
use crate::os::interrupt;
use crate::os::simd::Kernels;
use crate::results::{Layout, Report, Verdict};

/// The flags for long runs and clusters.
#[derive(clap::Args, Default)]
#[command(next_help_heading = "Long runs and clusters")]
pub struct ClusterArgs {
    /// Save the run here at intervals, for `rngprobe resume`
    #[arg(long, value_name = "FILE")]
    pub checkpoint: Option<PathBuf>,

    /// The time between saves [default: short at first, and a minute later on]
    #[arg(long, value_name = "DURATION", requires = "checkpoint", value_parser = duration)]
    pub checkpoint_every: Option<Duration>,

    /// Split the run over this many independently seeded copies, whose tallies merge
    #[arg(long, value_name = "R", value_parser = count_from(1, MOST_REPLICAS))]
    pub replicas: Option<u64>,

    /// Do part I of N of the replicas, and write a partial result to --json for `rngprobe merge`
    #[arg(long, value_name = "I/N", requires = "json", value_parser = shard)]
    pub shard: Option<Shard>,
}

impl ClusterArgs {
    /// Call this first, so that any error can end the whole MPI job.
    pub fn ranks(&self) -> Result<Option<Ranks>> {
        if self.shard.is_some() { Ok(None) } else { Ranks::join(self.replicas.is_some()) }
    }
}

fn shard(text: &str) -> Result<Shard> {
    let (index, count) = text.split_once('/').context("write it as in 2/8")?;
    let [index, count] = [index, count].map(count_from(0, MOST_REPLICAS));
    let shard = Shard { index: index?, count: count? };
    ensure!((1..=shard.count).contains(&shard.index), "I runs from 1 to N");
    Ok(shard)
}

pub enum Start {
    Afresh,
    Resuming {
        entries: Entries,
        has_fresh_input: bool,
        command: Option<String>,
    },
    /// With every replica done.
    Merging(Entries),
}

/// The report so far, and the status that it gives.
pub struct Results {
    pub report: Report,
    pub status: Status,
}

fn check_replicas(job: &Job, session: &Session, shard: Shard) -> Result<()> {
    let Some(replicas) = job.replicas else { return Ok(()) };
    ensure!(
        shard.count <= replicas,
        "{} shards or ranks need at least as many --replicas",
        shard.count
    );
    ensure!(
        !job.tests().is_some_and(|tests| tests.is_endless()),
        "replicas need an end; give --numbers or --time"
    );
    // The test itself declines to judge such replicas, but the user should not wait to learn that.
    let least = (replicas * replicas) << 13;
    let is_short = job
        .tests()
        .and_then(|tests| tests.length_of("ising-wolff"))
        .is_some_and(|numbers| replicas > 1 && numbers < least);
    ensure!(
        !is_short,
        "{replicas} replicas need --numbers {least} or more, or their ends would bias ising-wolff"
    );
    match session.sources.iter().find(|source| !source.takes("{seed}")) {
        Some(source) => bail!(
            "{}: replicas need a source that takes a seed; a program needs {{seed}} in its line",
            source.spec
        ),
        None => Ok(()),
    }
}

fn ensure_same_job(job: &Job, ranks: &Ranks) -> Result<()> {
    let version = env!("CARGO_PKG_VERSION");
    let (first_version, first) = ranks.broadcast(&(version.to_owned(), job.clone()))?;
    match (first_version != version).then_some("versions of rngprobe").or(job.difference(&first)) {
        Some(what) => {
            bail!("this rank and rank 0 have different {what}; every rank needs the same")
        }
        None => Ok(()),
    }
}

fn journal(
    job: &Job,
    session: &Session,
    common: &Common,
    cluster: &ClusterArgs,
    start: Start,
) -> Result<Journal> {
    let (entries, has_fresh_input, is_new) = match start {
        Start::Afresh => (Entries::new(), false, true),
        Start::Resuming { entries, has_fresh_input, .. } => (entries, has_fresh_input, false),
        Start::Merging(entries) => (entries, false, false),
    };
    let Some(path) = &cluster.checkpoint else { return Ok(Journal::of(entries)) };
    let destination =
        Destination::check(path, session.sources.iter().filter_map(|source| source.path()))?;
    session.writer.ensure_apart("--checkpoint", &destination)?;
    let has_paths = !session.writer.is_empty()
        || session
            .sources
            .iter()
            .any(|source| source.is_plugin() || source.is_input() && !source.is_standard_input());
    let saved = SavedJob {
        job: job.clone(),
        shard: cluster.shard,
        strict: common.strict,
        timeout: common.opening.timeout,
        interval: cluster.checkpoint_every,
        json: common.forms.json.clone(),
        drawings: common.forms.drawings.clone(),
        command: Some(session.command.clone()),
        folder: std::env::current_dir().ok().filter(|_| has_paths),
    };
    let sink = checkpoint::sink(saved, destination)?;
    if is_new {
        checkpoint::ensure_free(path)?;
        sink(&entries, false)?;
    }
    Ok(Journal::new(entries, Some(sink), cluster.checkpoint_every, has_fresh_input))
}

pub fn conduct(
    mut job: Job,
    common: &Common,
    cluster: &ClusterArgs,
    ranks: Option<Ranks>,
    start: Start,
    kernels: Kernels,
) -> Result<Status> {
    let is_merging = matches!(start, Start::Merging(_));
    let mut session = if is_merging {
        Session::of_record(&job.sources, common)?
    } else {
        Session::start(&job.sources, common, job.tests().and_then(|tests| tests.time))?
    };
    if let Start::Resuming { command: Some(command), .. } = &start {
        session.command.clone_from(command);
    }
    ensure!(
        ranks.is_none() || cluster.checkpoint.is_none(),
        "ranks cannot share a checkpoint; use --shard, with a checkpoint for each"
    );
    let part = cluster.shard.or(ranks.as_ref().map(Ranks::shard));
    job.replicas = job.replicas.or(cluster.replicas).or(part.map(|part| part.count));
    let shard = part.unwrap_or(Shard::WHOLE);
    if !is_merging {
        check_replicas(&job, &session, shard)?;
        job.pin_plugins(&session.sources)?;
        interrupt::listen()?;
    }
    ranks.iter().try_for_each(|ranks| ensure_same_job(&job, ranks))?;
    let (journal, outcomes) =
        (journal(&job, &session, common, cluster, start)?, cluster.shard.map(|_| Mutex::default()));
    let is_reporting = ranks.is_none() || shard.index == 1;
    let scheduler = Scheduler {
        threads: session.threads,
        replicas: job.replicas,
        shard,
        ranks,
        journal,
        is_done: is_merging,
        has_one_source: matches!(job.work, Work::Run(_)),
        outcomes,
    };

    let Results { mut report, status } = match &job.work {
        Work::Reproduce { paper, full } => reproduce::perform(
            paper,
            *full,
            job.seed,
            &session,
            &scheduler,
            !is_merging && is_reporting,
            kernels,
        )?,
        Work::Run(tests) | Work::Compare(tests) => test_each(
            &job,
            tests,
            &session,
            &scheduler,
            is_reporting && cluster.shard.is_none(),
            kernels,
        )?,
    };
    scheduler.ranks.into_iter().for_each(Ranks::leave);
    if !is_reporting {
        return Ok(Status::Clean);
    }
    let is_finished = report.runs.iter().all(|run| run.ending.is_final());
    let saved = scheduler.journal.close(is_finished);
    let outcomes = scheduler.outcomes.and_then(|outcomes| outcomes.into_inner().ok());
    report.partial = outcomes.map(|outcomes| merge::partial(&job, shard, &outcomes)).transpose()?;
    session.finish(report)?;
    saved?;
    if let Some(path) =
        cluster.checkpoint.as_ref().filter(|_| !is_finished && status != Status::Broken)
    {
        print_error(&format!("go on with `rngprobe resume {}`", path.display()));
    }
    Ok(status)
}

/// The whole of `run` and `compare`: the same plan on each source in turn.
fn test_each(
    job: &Job,
    tests: &Tests,
    session: &Session,
    scheduler: &Scheduler,
    saves_drafts: bool,
    kernels: Kernels,
) -> Result<Results> {
    // A comparison is expected to meet bad generators, so a failure alone leaves the status 0.
    let (layout, fails_from) = match job.work {
        Work::Compare(_) => (Layout::Comparison, None),
        _ if tests.in_full => (Layout::Measures, Some(Verdict::Fail)),
        _ => (Layout::Verdicts, Some(Verdict::Fail)),
    };
    let (plan, mut report) = (tests.plan(job.seed, kernels)?, Report::new(layout, Vec::new()));
    report.command = Some(session.command.clone());
    for (number, source) in session.sources.iter().enumerate() {
        if number > 0 && saves_drafts {
            session.writer.save_draft(&report);
        }
        let bar = Bar::new(&source.label, plan.time);
        report.runs.extend(
            scheduler.perform(&[Task { number, source, plan: plan.clone() }], &|progress| {
                bar.show(progress)
            })?,
        );
    }
    let status = report
        .runs
        .iter()
        .map(|run| session.status(run, fails_from, tests.numbers.is_some()))
        .max();
    Ok(Results { report, status: status.unwrap_or(Status::Clean) })
}
