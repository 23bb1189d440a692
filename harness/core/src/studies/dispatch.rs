//! Does a job of any kind.

use anyhow::Result;
use rngprobe_base::os::simd::Kernels;
use rngprobe_sources::ResolvedSource;

use super::race::race;
use super::reproduction::reproduce;
use crate::engine::cores;
use crate::error::{ErrorKind, WithKind};
use crate::jobs::checkpoint::{Checkpoint, SavedJob};
use crate::jobs::{FinishedJob, Job, JobOptions, Listener, OpenJob, Silent, Start, Work};
use crate::results::Report;

/// Does a job, whose `sources` are given in its order.
pub(crate) fn run_job(
    job: Job,
    sources: &[ResolvedSource],
    options: JobOptions,
    listener: &dyn Listener,
) -> Result<FinishedJob> {
    let open =
        OpenJob::new(job, sources, options, listener).with_kind(ErrorKind::InvalidRequest)?;
    let report = match &open.job.work {
        Work::Compare(tests) if open.job.choice.is_race => race(&open, tests, listener)?,
        Work::Run(tests) | Work::Compare(tests) => open.test_each_source(tests, listener)?,
        Work::Reproduce { paper, full, edition } => {
            reproduce(&open, paper, *full, *edition, listener)?
        }
    };
    open.finish(report)
}

/// The sources of a saved job, for a report on it. None of them is opened or loaded.
pub(crate) fn sources_of_record(job: &Job) -> Vec<ResolvedSource> {
    job.sources.iter().map(|spec| ResolvedSource::of_record(spec)).collect()
}

/// What a job had found when its checkpoint was saved. This opens no source.
pub(crate) fn report_so_far(checkpoint: Checkpoint, kernels: Kernels) -> Result<Report> {
    let SavedJob { job, shard, command, labels, .. } = checkpoint.saved;
    let mut sources = sources_of_record(&job);
    for (source, label) in sources.iter_mut().zip(labels) {
        source.label = label;
    }
    let start = Start::Merging(checkpoint.entries);
    let options =
        JobOptions { start, threads: cores(), kernels, shard, ranks: None, checkpoint: None };
    let mut report = run_job(job, &sources, options, &Silent)?.report;
    report.command = command;
    // Unfinished results must not pass for a shard that can be merged.
    report.partial = None;
    Ok(report)
}
