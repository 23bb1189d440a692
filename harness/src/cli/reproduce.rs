//! `rngprobe reproduce`.

use anyhow::Result;
use indicatif::HumanDuration;

use super::options::Common;
use super::output::complain;
use super::progress::Bar;
use super::session::Session;
use super::status::Status;
use crate::report::reproduction::Reproduction;
use crate::report::{Ending, Report};
use crate::simd::Kernels;
use crate::studies::lab::{self, Lab};
use crate::studies::papers;
use crate::suggest::unknown;

#[derive(clap::Args)]
pub struct Args {
    /// filk-1985, vattulainen-1994, shchur-1997, gammel-1997 or vattulainen-1999
    name: String,

    /// More sources, which get rows of their own and are compared with a perfect generator
    #[arg(value_name = "SOURCE")]
    sources: Vec<String>,

    /// Use the paper's sample sizes, and first say how long that will take
    #[arg(long)]
    full: bool,

    #[command(flatten)]
    common: Common,
}

pub fn execute(args: &Args, kernels: Kernels) -> Result<Status> {
    let paper = papers::ALL.iter().find(|paper| paper.name == args.name);
    let paper =
        paper.ok_or_else(|| unknown("paper", &args.name, &papers::ALL.map(|paper| paper.name)))?;
    let session = Session::start(&args.sources, &args.common)?;
    let mut lab = Lab::new(args.full, args.common.opening.seed, kernels, &session.sources);
    (paper.sections)(&lab);
    let experiments = lab.experiments()?;
    if args.full {
        let threads = session.threads;
        let time = HumanDuration(lab::estimate(&experiments, threads)?);
        let extras = if args.sources.is_empty() { "" } else { ", and then the sources you added" };
        complain(&format!("this will take about {time} on {threads} threads{extras}"));
    }
    let bar = Bar::of_runs(paper.name, experiments.len());
    lab.perform(&experiments, session.threads, &|| bar.one_more())?;
    drop(bar);

    let (sections, seed) = ((paper.sections)(&lab), args.common.opening.seed.to_string());
    let reproduction =
        Reproduction { name: paper.name, paper: paper.citation, full: args.full, seed, sections };
    let text = reproduction.text();
    let mut report = Report::new(lab.into_runs()?);
    report.reproduction = Some(reproduction);
    session.finish(&report, &text)?;
    // Some experiments only measure, so a run with no verdict falls short only if its input ended.
    let statuses = report.runs.iter().map(|run| match session.status(run, None, true) {
        Status::TooShort if run.ending != Ending::InputEnded => Status::Clean,
        status => status,
    });
    Ok(statuses.max().unwrap_or(Status::Clean))
}
