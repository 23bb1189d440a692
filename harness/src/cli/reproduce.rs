//! `rngprobe reproduce`.

use anyhow::Result;
use indicatif::HumanDuration;

use super::conduct::{Results, Spread, Start, conduct};
use super::job::{Job, Work};
use super::options::Common;
use super::output::complain;
use super::progress::Bar;
use super::session::Session;
use super::status::Status;
use crate::engine::Crew;
use crate::report::reproduction::Reproduction;
use crate::report::{Layout, Report};
use crate::simd::Kernels;
use crate::studies::lab::{self, Lab};
use crate::studies::papers::{self, Paper};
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

    #[command(flatten)]
    spread: Spread,
}

fn paper(name: &str) -> Result<&'static Paper> {
    let paper = papers::ALL.iter().find(|paper| paper.name == name);
    paper.ok_or_else(|| unknown("paper", name, &papers::ALL.map(|paper| paper.name)))
}

pub fn execute(args: &Args, kernels: Kernels) -> Result<Status> {
    let ranks = args.spread.ranks()?;
    let work = Work::Reproduce { paper: paper(&args.name)?.name.to_owned(), full: args.full };
    let job = Job::new(work, &args.sources, args.common.opening.seed);
    conduct(job, &args.common, &args.spread, ranks, Start::Afresh, kernels)
}

/// `foretells` is whether to say how long the paper's own sizes will take.
pub fn perform(
    name: &str,
    full: bool,
    seed: u64,
    session: &Session,
    crew: &Crew,
    foretells: bool,
    kernels: Kernels,
) -> Result<Results> {
    let paper = paper(name)?;
    let mut lab = Lab::new(full, seed, kernels, &session.sources);
    (paper.sections)(&lab);
    let experiments = lab.experiments()?;
    if full && foretells {
        let threads = session.threads;
        let time = HumanDuration(lab::estimate(&experiments, threads)? / crew.shard.count as u32);
        let extras =
            if session.sources.is_empty() { "" } else { ", and then the sources you added" };
        complain(&format!("this will take about {time} on {threads} threads{extras}"));
    }
    let bar = Bar::new(paper.name, None);
    lab.perform(&experiments, crew, &|progress| bar.show(progress))?;
    drop(bar);

    let sections = (paper.sections)(&lab);
    let reproduction = Reproduction {
        name: paper.name.to_owned(),
        paper: paper.citation.to_owned(),
        full,
        seed: seed.to_string(),
        sections,
    };
    let mut report = Report::new(Layout::Verdicts, lab.into_runs()?);
    report.reproduction = Some(reproduction);
    // Some experiments only measure, so a run with no verdict falls short only if its input ended.
    let statuses = report.runs.iter().map(|run| match session.status(run, None, true) {
        Status::TooShort if run.ending.is_final() => Status::Clean,
        status => status,
    });
    let status = statuses.max().unwrap_or(Status::Clean);
    Ok(Results { report, status })
}
