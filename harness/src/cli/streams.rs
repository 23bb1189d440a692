//! `rngprobe streams`.

use anyhow::{Context, Result, ensure};

use super::options::{Options, count_from};
use super::session::Session;
use super::status::Status;
use crate::battery::presets;
use crate::os::clock::Deadline;
use crate::os::interrupt;
use crate::os::simd::Kernels;
use crate::results::{Layout, Report, Run, Verdict};
use crate::source::{Scheme, Source, StreamSet};
use crate::studies::streams::{OWN_TESTS, split_of, study};

#[derive(clap::Args)]
pub struct Args {
    /// One source to split, or several that are the streams themselves
    #[arg(required = true, value_name = "SOURCE")]
    sources: Vec<String>,

    /// How many streams are handed out [default: 64, or 8 of a program]
    #[arg(long, value_name = "K", value_parser = count_from(2, 1 << 20))]
    streams: Option<u64>,

    /// How they are made; may be repeated [default: each that the source supports]
    #[arg(long, value_name = "SCHEME", value_delimiter = ',')]
    split: Vec<Way>,

    /// The length of a stream's block [default: 2^40 for jump, 2000 for blocks]
    #[arg(long, value_name = "N", value_parser = count_from(2, u64::MAX))]
    block: Option<u64>,

    #[command(flatten)]
    options: Options,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Way {
    /// Consecutive seeds, not hashed
    Seeds,
    /// The generator's own stream numbers
    Native,
    /// Jumping ahead by one block for each stream
    Jump,
    /// Every K-th number
    Leapfrog,
    /// Consecutive blocks, in turn
    Blocks,
}

/// The most numbers that one round of blocks may hold.
const LONGEST_ROUND: u64 = 1 << 24;

impl Args {
    fn set<'a>(&self, sources: &'a [Source], way: Way) -> StreamSet<'a> {
        let scheme = match way {
            Way::Seeds => Scheme::Seeds,
            Way::Native => Scheme::Native,
            Way::Jump => Scheme::Jump(self.block.unwrap_or(1 << 40)),
            Way::Leapfrog => Scheme::Blocks(1),
            Way::Blocks => Scheme::Blocks(self.block.unwrap_or(2000)),
        };
        let are_programs = sources[0].is_input() && matches!(way, Way::Seeds | Way::Native);
        let size = self.streams.unwrap_or(if are_programs { 8 } else { 64 });
        StreamSet {
            sources,
            scheme,
            seed: self.options.common.opening.seed,
            size,
            deadline: Deadline::NONE,
        }
    }

    fn sets<'a>(&self, sources: &'a [Source]) -> Result<Vec<StreamSet<'a>>> {
        if let Some(pipe) = sources.iter().find(|source| source.is_pipe()) {
            anyhow::bail!(
                "{}: each stage opens the streams anew, which a pipe does not allow; use a file or exec:",
                pipe.spec
            );
        }
        if sources.len() > 1 {
            ensure!(
                self.split.is_empty() && self.streams.is_none(),
                "several sources are the streams themselves, so --split and --streams do not apply"
            );
            ensure!(sources.len() <= 1024, "at most 1024 sources can be the streams");
            return Ok(vec![StreamSet {
                scheme: Scheme::Given,
                size: sources.len() as u64,
                ..self.set(sources, Way::Seeds)
            }]);
        }
        let all = <Way as clap::ValueEnum>::value_variants();
        let mut sets = Vec::new();
        for &way in all.iter().filter(|way| self.split.is_empty() || self.split.contains(way)) {
            let set = self.set(sources, way);
            if let Scheme::Blocks(block) = set.scheme {
                ensure!(
                    block <= LONGEST_ROUND / set.size.min(4096),
                    "blocks are held in memory, so --block times --streams may be 2^24 at most; try --split jump"
                );
            }
            // A plugin that breaks is reported by its run.
            let is_offered = sources[0].guarded(|| set.is_offered()).unwrap_or(true);
            let lack = match way {
                Way::Seeds => "takes no seed; a program needs {seed} in its line",
                Way::Native => "has no streams of its own; a program needs {stream} in its line",
                _ => "cannot jump ahead",
            };
            ensure!(is_offered || self.split.is_empty(), "{} {lack}", sources[0].spec);
            sets.extend(is_offered.then_some(set));
        }
        Ok(sets)
    }
}

pub fn execute(args: &Args, kernels: Kernels) -> Result<Status> {
    let plan = args.options.plan(&presets::QUICK, kernels)?;
    let session = Session::start(&args.sources, &args.options.common, plan.time)?;
    let sets = args.sets(&session.sources)?;
    interrupt::listen()?;
    let all_tests = sets.len() * (plan.tests.len() + OWN_TESTS);
    // Any plugin among the sources makes the whole run a guarded one.
    let guard = session
        .sources
        .iter()
        .find(|source| source.is_plugin())
        .or(session.sources.first())
        .context("no source")?;
    let run_of = |set: &StreamSet| {
        let mut run = session.attempt(guard, plan.seed, plan.time, |on_progress| {
            study(set, &plan, all_tests, on_progress)
        });
        if set.scheme == Scheme::Given {
            let joined = |text: fn(&Source) -> &str| {
                set.sources.iter().map(text).collect::<Vec<_>>().join(" ")
            };
            (run.source, run.label) =
                (joined(|source| &source.spec), joined(|source| &source.label));
        }
        Run { split: Some(split_of(set)), ..run }
    };
    let runs: Vec<Run> = sets.iter().take_while(|_| !interrupt::has_come()).map(run_of).collect();
    let length_asked = args.options.choice.numbers.is_some();
    let status =
        runs.iter().map(|run| session.status(run, Some(Verdict::Fail), length_asked)).max();
    session.finish(Report::new(Layout::Comparison, runs))?;
    Ok(status.unwrap_or(Status::TooShort))
}
