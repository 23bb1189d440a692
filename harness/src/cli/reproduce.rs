//! `rngprobe reproduce`.

use anyhow::Result;
use indicatif::HumanDuration;

use super::conduct::{ClusterArgs, Results, Start, conduct};
use super::options::Common;
use super::output::print_error;
use super::progress::Bar;
use super::session::Session;
use super::status::Status;
use crate::jobs::{Job, Scheduler, Work};
use crate::os::simd::Kernels;
use crate::results::{Layout, Report, Reproduction};
use crate::studies::papers::{self, Paper};
use crate::studies::{Experiments, estimate};
use crate::text::suggest::unknown;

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

    #[command(flatten)]
    cluster: ClusterArgs,
}

fn paper(name: &str) -> Result<&'static Paper> {
    let paper = papers::ALL.iter().find(|paper| paper.name == name);
    paper.ok_or_else(|| unknown("paper", name, &papers::ALL.map(|paper| paper.name)))
}

pub fn execute(args: &Args, kernels: Kernels) -> Result<Status> {
    let ranks = args.cluster.ranks()?;
    let work = Work::Reproduce { paper: paper(&args.name)?.name.to_owned(), full: args.full };
    let job = Job::new(work, &args.sources, args.common.opening.seed);
    conduct(job, &args.common, &args.cluster, ranks, Start::Afresh, kernels)
}

/// `announces` is whether to say how long the paper's own sizes will take.
pub fn perform(
    name: &str,
    full: bool,
    seed: u64,
    session: &Session,
    scheduler: &Scheduler,
    announces: bool,
    kernels: Kernels,
) -> Result<Results> {
    let paper = paper(name)?;
    let mut experiments = Experiments::new(full, seed, kernels, &session.sources);
    (paper.sections)(&experiments);
    let planned = experiments.planned()?;
    if full && announces {
        let threads = session.threads;
        let time = HumanDuration(estimate(&planned, threads)? / scheduler.shard.count as u32);
        let extras =
            if session.sources.is_empty() { "" } else { ", and then the sources you added" };
        print_error(&format!("this will take about {time} on {threads} threads{extras}"));
    }
    let bar = Bar::new(paper.name, None);
    experiments.perform(&planned, scheduler, &|progress| bar.show(progress))?;
    drop(bar);

    let sections = (paper.sections)(&experiments);
    let reproduction = Reproduction {
        name: paper.name.to_owned(),
        paper: paper.citation.to_owned(),
        full,
        seed: seed.to_string(),
        sections,
    };
    let mut report = Report::new(Layout::Verdicts, experiments.into_runs()?);
    report.reproduction = Some(reproduction);
    // Some experiments only measure, so a run with no verdict falls short only if its input ended.
    let statuses = report.runs.iter().map(|run| match session.status(run, None, true) {
        Status::TooShort if run.ending.is_final() => Status::Clean,
        status => status,
    });
    let status = statuses.max().unwrap_or(Status::Clean);
    Ok(Results { report, status })
}
