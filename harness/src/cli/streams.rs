//! `rngprobe streams`.

use std::path::PathBuf;

use anyhow::Result;

use super::common::options::{Options, count_from};
use super::common::sweep::Sweeps;
use crate::{Request, SchemeKind, Status};

#[derive(clap::Args)]
pub(super) struct Args {
    /// One generator to make the streams from, or one file or program for each stream
    #[arg(required = true, value_name = "SOURCE")]
    sources: Vec<String>,

    /// How many parallel jobs there are, each with its own stream [default: 64, or 8 for a program]
    #[arg(long, value_name = "K", value_parser = count_from(2, 1 << 20))]
    streams: Option<u64>,

    /// How each job gets its stream. May be repeated [default: every way that the source supports]
    #[arg(long, value_name = "SCHEME", value_delimiter = ',')]
    split: Vec<SchemeArg>,

    /// How many numbers a jump or a block has [default: 2^40 for jump, 2000 for blocks]
    #[arg(long, value_name = "N", value_parser = count_from(2, u64::MAX))]
    block: Option<u64>,

    /// Test the seeds that your jobs use: a text file with a whole number for each job
    #[arg(long, value_name = "FILE", conflicts_with = "seed_step")]
    seeds: Option<PathBuf>,

    /// Test the seeds S, S + D, S + 2 D, ..., where --seed gives S
    #[arg(long, value_name = "D", value_parser = count_from(1, u64::MAX))]
    seed_step: Option<u64>,

    /// Search this many streams for copies and short cycles [default: 2^20, or fewer if one is slow to start]
    #[arg(long, value_name = "N", value_parser = count_from(2, 1 << 22))]
    starts: Option<u64>,

    #[command(flatten)]
    sweeps: Sweeps,

    #[command(flatten)]
    options: Options,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum SchemeArg {
    /// Job j has the seed S + j
    Seeds,
    /// The seeds have one or two bits set, or all but one or two
    Sparse,
    /// Job j has a hash of S + j as its seed; tried only if you ask for it
    Hashed,
    /// Job j has the generator's own stream number j
    Native,
    /// Job j jumps ahead by j blocks in one long stream
    Jump,
    /// The jobs take single numbers in turn from one stream
    Leapfrog,
    /// The jobs take blocks of numbers in turn from one stream
    Blocks,
}

impl From<SchemeArg> for SchemeKind {
    fn from(scheme: SchemeArg) -> Self {
        match scheme {
            SchemeArg::Seeds => Self::Seeds,
            SchemeArg::Sparse => Self::Sparse,
            SchemeArg::Hashed => Self::Hashed,
            SchemeArg::Native => Self::Native,
            SchemeArg::Jump => Self::Jump,
            SchemeArg::Leapfrog => Self::Leapfrog,
            SchemeArg::Blocks => Self::Blocks,
        }
    }
}

pub(super) fn execute(args: Args, line: &str) -> Result<Status> {
    let schemes = args.split.into_iter().map(SchemeKind::from);
    let mut request = Request::streams(args.sources).split(schemes).as_command(line);
    if let Some(count) = args.streams {
        request = request.stream_count(count);
    }
    if let Some(block) = args.block {
        request = request.block(block);
    }
    if let Some(path) = args.seeds {
        request = request.seeds_file(path);
    }
    if let Some(step) = args.seed_step {
        request = request.seed_step(step);
    }
    if let Some(starts) = args.starts {
        request = request.starts(starts);
    }
    args.options.perform(args.sweeps.apply(request))
}
