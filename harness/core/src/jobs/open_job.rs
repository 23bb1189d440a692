//! A job from its checks to its report: afresh or from what was saved, and alone, as a shard or as a
//! rank.

use std::collections::HashMap;
use std::sync::{Mutex, Once};

use anyhow::{Result, ensure};
use rngprobe_base::os::interrupt;
use rngprobe_base::os::simd::Kernels;
use rngprobe_sources::ResolvedSource;

use super::checkpoint::{self, CheckpointFile};
use super::checks::{check_choice, check_peers, check_replicas, check_same_on_all_ranks};
use super::commentary::News;
use super::drafts::Drafts;
use super::job::{Job, TestList, Work};
use super::journal::{Entries, Journal, Sink};
use super::listener::Listener;
use super::partial;
use super::ranks::Ranks;
use super::scheduler::Scheduler;
use super::shard::Shard;
use super::speed::time_alone;
use super::task::Task;
use crate::engine::{Pictures, Plan, SnapshotStore, lock, outcome_so_far, with_threads};
use crate::error::{ErrorKind, WithKind};
use crate::results::{Ending, Layout, Report, Run};

/// What has been done of a job before it is opened.
pub(crate) enum Start {
    Afresh,
    Resuming {
        entries: Entries,
        /// Whether files and pipes go on with new numbers, instead of starting again.
        has_fresh_input: bool,
    },
    /// These entries are all that there will be, so no source is read.
    Merging(Entries),
}

/// How a job is done. None of this changes its results.
pub(crate) struct JobOptions {
    pub start: Start,
    pub threads: usize,
    pub kernels: Kernels,
    /// The part of the replicas to do, if the report is to be a partial result.
    pub shard: Option<Shard>,
    pub ranks: Option<Ranks>,
    pub checkpoint: Option<CheckpointFile>,
}

/// A job that has passed its checks, and whose checkpoint has been begun.
pub(crate) struct OpenJob<'a> {
    pub job: Job,
    pub sources: &'a [ResolvedSource],
    pub scheduler: Scheduler<'a>,
    pub kernels: Kernels,
}

/// What a job came to.
pub(crate) struct FinishedJob {
    pub report: Report,
    /// False on an MPI rank that has sent its results to the first one. Its own report is of its
    /// replicas alone.
    pub is_reporting: bool,
    /// Whether resuming could add nothing.
    pub is_complete: bool,
    /// How the last save of the checkpoint went. The report stands either way.
    pub saved: Result<()>,
}

fn open_journal<'a>(
    job: &Job,
    start: Start,
    checkpoint: Option<CheckpointFile>,
    listener: &'a dyn Listener,
) -> Result<Journal<'a>> {
    let is_new = matches!(start, Start::Afresh);
    let has_fresh_input = matches!(start, Start::Resuming { has_fresh_input: true, .. });
    let entries = match start {
        Start::Afresh => Entries::new(),
        Start::Resuming { entries, .. } | Start::Merging(entries) => entries,
    };
    let Some(mut file) = checkpoint else { return Ok(Journal::of(entries)) };
    // The job has gained its replicas and its plugins' checksums since the file was described.
    file.saved.job = job.clone();
    if is_new {
        checkpoint::ensure_free(&file.path)?;
        file.write(&entries, false)?;
    }
    let interval = file.saved.interval;
    Ok(Journal::new(entries, Some(sink(file, listener)), interval, has_fresh_input))
}

/// Writes to the checkpoint, and tells the listener of the first save that fails while the work goes
/// on.
fn sink(file: CheckpointFile, listener: &dyn Listener) -> Sink<'_> {
    let first_warning = Once::new();
    Box::new(move |entries, is_finished| {
        let written = file.write(entries, is_finished);
        if let Err(error) = &written
            && !is_finished
        {
            let warning = format!("{error:#}; the earlier checkpoint stands");
            first_warning.call_once(|| listener.notice(&warning));
        }
        written
    })
}

/// Refuses a job that cannot be done as it is asked for, and pins its plugins.
fn check(job: &mut Job, sources: &[ResolvedSource], part: Shard, kernels: Kernels) -> Result<()> {
    check_choice(job, sources)?;
    check_peers(job, sources)?;
    if let Some(replicas) = job.replicas.filter(|_| !job.tests().is_some_and(TestList::is_empty)) {
        let plan = match job.tests() {
            Some(tests) => Some(tests.plan(job.seed, kernels)?),
            None => None,
        };
        check_replicas(replicas, part, sources, plan.as_ref())?;
    }
    Ok(job.pin_plugins(sources).with_kind(ErrorKind::InvalidSource)?)
}

/// The run of a task that has none of our own tests.
fn untested(Task { source, plan, .. }: &Task) -> Run {
    Run {
        is_seedless: source.is_input() && !source.takes("{seed}"),
        ending: Ending::Complete,
        ..Run::new(&source.spec, &source.label, plan.seed)
    }
}

impl<'a> OpenJob<'a> {
    /// Checks the job and begins its checkpoint. `sources` are the job's own, in its order.
    pub(crate) fn new(
        mut job: Job,
        sources: &'a [ResolvedSource],
        options: JobOptions,
        listener: &'a dyn Listener,
    ) -> Result<Self> {
        let JobOptions { start, threads, kernels, shard, ranks, checkpoint } = options;
        ensure!(
            ranks.is_none() || checkpoint.is_none(),
            "ranks cannot share a checkpoint; use --shard, with a checkpoint for each"
        );
        let mut own_part = Shard::WHOLE;
        if let Some(part) = shard.or(ranks.as_ref().map(Ranks::shard)) {
            own_part = part;
            // Unless the user says how many, each shard or rank has one replica.
            job.replicas = job.replicas.or(Some(part.count));
        }
        let is_done = matches!(start, Start::Merging(_));
        if !is_done {
            check(&mut job, sources, own_part, kernels)?;
        }
        if let Some(ranks) = &ranks {
            check_same_on_all_ranks(&job, ranks)?;
        }
        let journal =
            open_journal(&job, start, checkpoint, listener).with_kind(ErrorKind::Output)?;
        let scheduler = Scheduler {
            threads,
            replicas: job.replicas,
            shard: own_part,
            ranks,
            journal,
            is_done,
            has_one_source: matches!(job.work, Work::Run(_)),
            outcomes: if shard.is_some() { Some(Mutex::default()) } else { None },
        };
        Ok(Self { job, sources, scheduler, kernels })
    }

    /// Whether this process makes the report. Of the ranks of an MPI job, only the first does.
    pub(crate) fn is_reporting(&self) -> bool {
        self.scheduler.ranks.is_none() || self.scheduler.shard.index == 1
    }

    /// Runs the same tests on each source, which is the whole of `run` and `compare`.
    pub(crate) fn test_each_source(
        &self,
        tests: &TestList,
        listener: &dyn Listener,
    ) -> Result<Report> {
        let layout = match self.job.work {
            Work::Compare(_) => Layout::Comparison,
            _ if tests.in_full => Layout::Measures,
            _ => Layout::Verdicts,
        };
        let pictures = if layout == Layout::Comparison { Pictures::None } else { Pictures::OfFlaw };
        let plan = Plan { pictures, ..tests.plan(self.job.seed, self.kernels)? };
        let mut tasks = Vec::new();
        for source in self.sources {
            for later in 0..self.job.choice.seeds() {
                let seed = source.seed_or(plan.seed).wrapping_add(later);
                tasks.push(Task {
                    number: tasks.len(),
                    source,
                    plan: Plan { seed, ..plan.clone() },
                });
            }
        }
        let drafts = self.begin_drafts(layout, &tasks, listener)?;
        let on_news = |news: News| {
            let label = &tasks[news.task].source.label;
            if self.job.replicas.is_some() {
                // One replica is not the run, so it is named by its seed and makes no draft.
                listener.news(&format!("{label}, seed {}", news.run.seed), &news);
            } else {
                self.note(&drafts, news.task, news.run.clone());
                drafts.save();
                listener.news(label, &news);
            }
        };
        for batch in tasks.chunks(self.tasks_in_a_batch()) {
            if tests.is_empty() {
                for task in batch {
                    self.note(&drafts, task.number, untested(task));
                }
                continue;
            }
            if batch[0].number > 0 {
                drafts.save();
            }
            let on_progress = match batch {
                [task] => listener.progress(&task.source.label, plan.time),
                _ => listener.progress(&format!("{} sources", self.sources.len()), None),
            };
            let done = self.scheduler.perform(batch, &on_progress, Some(&on_news))?;
            for (task, run) in batch.iter().zip(done) {
                self.note(&drafts, task.number, run);
            }
        }
        let mut report = drafts.report();
        for (place, run) in
            report.runs.iter_mut().enumerate().filter(|_| !self.job.peers.is_empty())
        {
            if !tests.is_empty() || place > 0 {
                drafts.save();
            }
            self.add_peers(tests, place, run, listener)?;
            self.note(&drafts, place, run.clone());
        }
        if layout == Layout::Comparison && self.is_reporting() && !self.scheduler.is_done {
            for (source, run) in self.sources.iter().zip(&mut report.runs) {
                if !interrupt::has_come() {
                    time_alone(source, self.job.seed, run);
                }
            }
        }
        Ok(report)
    }

    fn note(&self, drafts: &Drafts, task: usize, run: Run) {
        drafts.note(self.job.source_of_task(task), task as u64 % self.job.choice.seeds(), run);
    }

    /// The drafts of the report, which begin with what the journal has of each run.
    fn begin_drafts<'o>(
        &'o self,
        layout: Layout,
        tasks: &[Task],
        listener: &'o dyn Listener,
    ) -> Result<Drafts<'o>> {
        // A draft of a partial result could not be merged.
        let is_partial = self.scheduler.outcomes.is_some();
        let are_wanted = self.is_reporting() && !is_partial && !self.scheduler.is_done;
        let drafts = Drafts::new(layout, &self.job.choice, are_wanted.then_some(listener));
        // The only run of a job is in each of its drafts anyway.
        if are_wanted && self.job.replicas.is_none() && tasks.len() > 1 {
            let journal = &self.scheduler.journal;
            for Task { number, source, plan } in tasks {
                if let Some(outcome) = journal.done((*number, 0)) {
                    self.note(&drafts, *number, outcome.run);
                } else if let Some((snapshot, _)) = journal.snapshots((*number, 0), false).earlier()
                {
                    let judge = || outcome_so_far(source, plan, snapshot);
                    self.note(&drafts, *number, with_threads(self.scheduler.threads, judge)?.run);
                }
            }
        }
        Ok(drafts)
    }

    /// How many tasks are done side by side. They go in turn if replicas keep the threads busy
    /// already, or if a caller of the library supplies one, since two such may draw on one generator.
    fn tasks_in_a_batch(&self) -> usize {
        let is_supplied = self.sources.iter().any(|source| source.supplied_streams().is_some());
        let is_in_turn = self.scheduler.threads == 1 || self.job.replicas.is_some() || is_supplied;
        if is_in_turn { 1 } else { usize::MAX }
    }

    /// Leaves the MPI job, saves the checkpoint for the last time, and completes the report.
    pub(crate) fn finish(self, mut report: Report) -> Result<FinishedJob> {
        let is_reporting = self.is_reporting();
        let Scheduler { ranks, journal, shard, outcomes, .. } = self.scheduler;
        if let Some(ranks) = ranks {
            ranks.leave();
        }
        let digests: HashMap<_, _> = self.job.sources.iter().zip(&self.job.digests).collect();
        for run in &mut report.runs {
            run.sha256 = digests.get(&run.source).and_then(|&digest| digest.clone());
        }
        let is_complete = report.runs.iter().all(|run| run.ending.is_final());
        report.is_unfinished = report.runs.iter().any(|run| run.ending == Ending::Unfinished);
        let saved = journal.close(is_complete);
        if let Some(outcomes) = outcomes {
            report.partial = Some(partial::of(&self.job, shard, &lock(&outcomes))?);
        }
        Ok(FinishedJob { report, is_reporting, is_complete, saved })
    }
}
