//! A job from its checks to its report: afresh or from what was saved, and alone, as a shard or as a
//! rank.

use anyhow::{Result, ensure};
use rngprobe_base::os::simd::Kernels;
use rngprobe_sources::ResolvedSource;

use super::checkpoint::{self, CheckpointFile};
use super::checks::{check_replicas, check_same_on_all_ranks};
use super::commentary::News;
use super::drafts::Drafts;
use super::job::{Job, TestList, Work};
use super::journal::{Entries, Journal};
use super::observer::Observer;
use super::partial;
use super::ranks::Ranks;
use super::scheduler::Scheduler;
use super::shard::Shard;
use super::task::Task;
use crate::engine::Plan;
use crate::results::{Ending, Layout, Report};

pub enum Start {
    Afresh,
    Resuming {
        entries: Entries,
        /// Whether files and pipes go on with new numbers, instead of starting again.
        has_fresh_input: bool,
    },
    /// With all the work that will be done.
    Merging(Entries),
}

/// How a job is done. None of this changes its results.
pub struct JobOptions {
    pub start: Start,
    pub threads: usize,
    pub kernels: Kernels,
    /// The part to do, for a partial result.
    pub shard: Option<Shard>,
    pub ranks: Option<Ranks>,
    pub checkpoint: Option<CheckpointFile>,
}

pub struct OpenJob<'a> {
    pub job: Job,
    pub sources: &'a [ResolvedSource],
    pub scheduler: Scheduler,
    pub kernels: Kernels,
}

pub struct FinishedJob {
    pub report: Report,
    /// Whether resuming could add nothing.
    pub is_complete: bool,
    /// How the last save of the checkpoint went. The report stands either way.
    pub saved: Result<()>,
}

fn open_journal(job: &Job, start: Start, checkpoint: Option<CheckpointFile>) -> Result<Journal> {
    let (entries, has_fresh_input, is_new) = match start {
        Start::Afresh => (Entries::new(), false, true),
        Start::Resuming { entries, has_fresh_input } => (entries, has_fresh_input, false),
        Start::Merging(entries) => (entries, false, false),
    };
    let Some(mut file) = checkpoint else { return Ok(Journal::of(entries)) };
    if is_new {
        checkpoint::ensure_free(&file.path)?;
    }
    file.saved.job = job.clone();
    let (interval, sink) = (file.saved.interval, checkpoint::sink(file));
    if is_new {
        sink(&entries, false)?;
    }
    Ok(Journal::new(entries, Some(sink), interval, has_fresh_input))
}

impl<'a> OpenJob<'a> {
    /// `sources` are the job's, in its order.
    pub fn new(mut job: Job, sources: &'a [ResolvedSource], options: JobOptions) -> Result<Self> {
        let JobOptions { start, threads, kernels, shard, ranks, checkpoint } = options;
        ensure!(
            ranks.is_none() || checkpoint.is_none(),
            "ranks cannot share a checkpoint; use --shard, with a checkpoint for each"
        );
        let own_part = shard.or(ranks.as_ref().map(Ranks::shard));
        job.replicas = job.replicas.or(own_part.map(|part| part.count));
        let (own_part, is_done) =
            (own_part.unwrap_or(Shard::WHOLE), matches!(start, Start::Merging(_)));
        if !is_done {
            if let Some(replicas) = job.replicas {
                let plan = job.tests().map(|tests| tests.plan(job.seed, kernels)).transpose()?;
                check_replicas(replicas, own_part, sources, plan.as_ref())?;
            }
            job.pin_plugins(sources)?;
        }
        if let Some(ranks) = &ranks {
            check_same_on_all_ranks(&job, ranks)?;
        }
        let scheduler = Scheduler {
            threads,
            replicas: job.replicas,
            shard: own_part,
            ranks,
            journal: open_journal(&job, start, checkpoint)?,
            is_done,
            has_one_source: matches!(job.work, Work::Run(_)),
            outcomes: shard.map(|_| Default::default()),
        };
        Ok(Self { job, sources, scheduler, kernels })
    }

    /// Of the ranks of an MPI job, only the first reports.
    pub fn is_reporting(&self) -> bool {
        self.scheduler.ranks.is_none() || self.scheduler.shard.index == 1
    }

    /// The whole of `run` and `compare`: the same tests on each source.
    pub fn test_each_source(&self, tests: &TestList, observer: &dyn Observer) -> Result<Report> {
        let layout = match self.job.work {
            Work::Compare(_) => Layout::Comparison,
            _ if tests.in_full => Layout::Measures,
            _ => Layout::Verdicts,
        };
        let plan = tests.plan(self.job.seed, self.kernels)?;
        let task = |(number, source): (usize, &'a ResolvedSource)| Task {
            number,
            source,
            plan: Plan { seed: source.seed_or(plan.seed), ..plan.clone() },
        };
        let tasks: Vec<Task> = self.sources.iter().enumerate().map(task).collect();
        // A draft of a partial result could not be merged.
        let has_drafts =
            self.is_reporting() && self.scheduler.outcomes.is_none() && !self.scheduler.is_done;
        let drafts = Drafts::new(layout, has_drafts.then_some(observer));
        let is_whole = self.job.replicas.is_none();
        let on_news = |news: News| {
            // One replica is not the run, so it is told by its seed and makes no draft.
            let mut label = self.sources[news.task].label.clone();
            if is_whole {
                drafts.note(news.task, news.run);
                drafts.save();
            } else {
                label += &format!(", seed {}", news.run.seed);
            }
            observer.news(&label, &news);
        };
        for number in (0..tasks.len()).filter(|_| is_whole) {
            self.scheduler.journal.done((number, 0)).inspect(|done| drafts.note(number, &done.run));
        }
        let mut runs = Vec::new();
        for batch in tasks.chunks(self.sources_in_a_batch()) {
            if !runs.is_empty() {
                drafts.save();
            }
            let label = match batch {
                [task] => task.source.label.clone(),
                _ => format!("{} sources", batch.len()),
            };
            let on_progress = observer.progress(&label, plan.time.filter(|_| batch.len() == 1));
            let done = self.scheduler.perform(batch, &on_progress, Some(&on_news))?;
            batch.iter().zip(&done).for_each(|(task, run)| drafts.note(task.number, run));
            runs.extend(done);
        }
        Ok(Report::new(layout, runs))
    }

    /// Sources go side by side, unless replicas keep the threads busy already. Those that a caller of
    /// the library supplies go in turn, since two of them may draw on one generator.
    fn sources_in_a_batch(&self) -> usize {
        let is_supplied = self.sources.iter().any(|source| source.supplied_streams().is_some());
        let is_in_turn = self.scheduler.threads == 1 || self.job.replicas.is_some() || is_supplied;
        if is_in_turn { 1 } else { self.sources.len().max(1) }
    }

    /// None on a rank that does not report.
    pub fn finish(self, mut report: Report) -> Result<Option<FinishedJob>> {
        let is_reporting = self.is_reporting();
        let Scheduler { ranks, journal, shard, outcomes, .. } = self.scheduler;
        ranks.into_iter().for_each(Ranks::leave);
        if !is_reporting {
            return Ok(None);
        }
        let is_complete = report.runs.iter().all(|run| run.ending.is_final());
        report.is_unfinished = report.runs.iter().any(|run| run.ending == Ending::Unfinished);
        let saved = journal.close(is_complete);
        if let Some(outcomes) = outcomes.and_then(|outcomes| outcomes.into_inner().ok()) {
            report.partial = Some(partial::of(&self.job, shard, &outcomes)?);
        }
        Ok(Some(FinishedJob { report, is_complete, saved }))
    }
}
