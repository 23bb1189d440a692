//! Does a job of any kind.

use anyhow::Result;

use super::reproduction::reproduce;
use crate::jobs::{FinishedJob, Job, JobOptions, Observer, OpenJob, Work};
use crate::source::Source;

/// None on an MPI rank that does not report.
pub fn run_job(
    job: Job,
    sources: &[Source],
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
