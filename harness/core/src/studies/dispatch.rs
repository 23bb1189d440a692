//! Does a job of any kind.

use anyhow::{Context, Result};
use rngprobe_base::os::simd::Kernels;
use rngprobe_sources::ResolvedSource;

use super::reproduction::reproduce;
use crate::engine::cores;
use crate::jobs::checkpoint::{Checkpoint, SavedJob};
use crate::jobs::{Entries, FinishedJob, Job, JobOptions, Observer, OpenJob, Silent, Start, Work};
use crate::results::Report;

/// None on an MPI rank that does not report.
pub fn run_job(
    job: Job,
    sources: &[ResolvedSource],
    options: JobOptions,
    observer: &dyn Observer,
) -> Result<Option<FinishedJob>> {
    let open = OpenJob::new(job, sources, options)?;
    let report = match &open.job.work {
        Work::Run(tests) | Work::Compare(tests) => open.test_each_source(tests, observer)?,
        Work::Reproduce { paper, full } => reproduce(&open, paper, *full, observer)?,
    };
    open.finish(report)
}

/// What a saved job had found. This opens no source.
pub fn report_so_far(
    checkpoint: Checkpoint<SavedJob, Entries>,
    kernels: Kernels,
) -> Result<Report> {
    let Checkpoint { saved: SavedJob { job, shard, command, .. }, entries, .. } = checkpoint;
    let sources: Vec<ResolvedSource> =
        job.sources.iter().map(|spec| ResolvedSource::of_record(spec)).collect();
    let start = Start::Merging(entries);
    let options =
        JobOptions { start, threads: cores(), kernels, shard, ranks: None, checkpoint: None };
    let mut report =
        run_job(job, &sources, options, &Silent)?.context("there is no report")?.report;
    (report.command, report.partial) = (command, None);
    Ok(report)
}
