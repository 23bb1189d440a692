//! Runs a paper's experiments, and sets its numbers beside the measured ones.

use anyhow::Result;
use indicatif::HumanDuration;

use super::experiments::Experiments;
use super::papers;
use super::time_estimate::estimate;
use crate::jobs::{Listener, OpenJob, with_progress_lines};
use crate::results::{Layout, Report, Reproduction};

/// `full` asks for the paper's own sample sizes.
pub(super) fn reproduce(
    open: &OpenJob,
    name: &str,
    full: bool,
    listener: &dyn Listener,
) -> Result<Report> {
    let (paper, seed, scheduler) = (papers::find(name)?, open.job.seed, &open.scheduler);
    let mut experiments = Experiments::new(full, seed, open.kernels, open.sources);
    (paper.sections)(&experiments);
    let planned = experiments.planned()?;
    if full && open.is_reporting() && !scheduler.is_done {
        let threads = scheduler.threads;
        let time = HumanDuration(estimate(&planned, threads)? / scheduler.shard.count as u32);
        let extras = if open.sources.is_empty() { "" } else { ", and then the sources you added" };
        listener.notice(&format!("this will take about {time} on {threads} threads{extras}"));
    }
    experiments.perform(&planned, scheduler, &with_progress_lines(listener, paper.name))?;

    let reproduction = Reproduction {
        name: paper.name.to_owned(),
        paper: paper.citation.to_owned(),
        full,
        seed: seed.to_string(),
        sections: (paper.sections)(&experiments),
    };
    let mut report = Report::new(Layout::Verdicts, experiments.into_runs()?);
    report.reproduction = Some(reproduction);
    Ok(report)
}
