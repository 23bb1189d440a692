//! Runs a paper's experiments, and sets its numbers beside the measured ones.

use anyhow::Result;
use indexmap::IndexSet;
use indicatif::HumanDuration;
use rngprobe_base::text::numbers::count;

use super::experiments::{Experiment, Experiments};
use super::papers;
use super::time_estimate::estimate;
use crate::jobs::{Edition, Listener, OpenJob, with_progress_lines};
use crate::results::{Agreement, Ending, Layout, Report, Reproduction, Run, Section};

/// `full` asks for the paper's own sample sizes.
pub(super) fn reproduce(
    open: &OpenJob,
    name: &str,
    full: bool,
    edition: Edition,
    listener: &dyn Listener,
) -> Result<Report> {
    let (paper, seed, scheduler) = (papers::find(name)?, open.job.seed, &open.scheduler);
    let mut experiments = Experiments::new(full, edition, seed, open.kernels, open.sources);
    (paper.sections)(&experiments);
    let planned = experiments.planned()?;
    if full && open.is_reporting() && !scheduler.is_done {
        let threads = scheduler.threads;
        let time = HumanDuration(estimate(&planned, threads)? / scheduler.shard.count as u32);
        let extras = if open.sources.is_empty() { "" } else { ", and then the sources you added" };
        listener.notice(&format!("this will take about {time} on {threads} threads{extras}"));
    }
    experiments.perform(&planned, scheduler, &with_progress_lines(listener, paper.name))?;

    let mut reproduction = Reproduction {
        name: paper.name.to_owned(),
        paper: paper.citation.to_owned(),
        full,
        seed: seed.to_string(),
        sections: (paper.sections)(&experiments),
    };
    let mut report = Report::new(Layout::Verdicts, experiments.into_runs()?);
    if report.runs.iter().any(was_stopped) {
        // An effect may be missing only because its samples are.
        for row in reproduction.sections.iter_mut().flat_map(|section| &mut section.rows) {
            if row.status == Agreement::Differs {
                row.status = Agreement::TooFewSamples;
            }
        }
    }
    reproduction.sections.extend(cut_short(&planned, &report.runs));
    report.reproduction = Some(reproduction);
    Ok(report)
}

fn was_stopped(run: &Run) -> bool {
    matches!(run.ending, Ending::Time | Ending::Interrupted | Ending::Unfinished)
}

/// Lists the experiments that have fewer samples than were planned, if any have.
fn cut_short(planned: &[Experiment], runs: &[Run]) -> Option<Section> {
    let header = ["source", "test", "samples", "cause"];
    let mut lines = IndexSet::from([header.map(str::to_owned).to_vec()]);
    for (Experiment { plan, .. }, run) in planned.iter().zip(runs) {
        let cause = match run.ending {
            _ if plan.numbers.is_some_and(|period| run.numbers >= period) => {
                "the numbers would have come again"
            }
            _ if was_stopped(run) => "the run was stopped",
            Ending::Complete => continue,
            Ending::InputEnded => "the input ended",
            Ending::Error => "the source broke",
            _ => "the numbers failed",
        };
        let Some(test) = plan.tests.last() else { continue };
        let title = test.params.without_samples().title(test.name());
        let samples = count(run.tests.last().map_or(0, |test| test.finding.samples));
        lines.insert(vec![run.label.clone(), title, samples, cause.to_owned()]);
    }
    (lines.len() > 1).then(|| Section {
        title: "Experiments that were cut short".to_owned(),
        note: "These have fewer samples than their sections say.".to_owned(),
        grid: lines.into_iter().collect(),
        ..Section::default()
    })
}
