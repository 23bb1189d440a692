//! `rngprobe streams`.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use encoding_rs_io::DecodeReaderBytes;
use rngprobe_base::os::interrupt;
use rngprobe_base::os::simd::Kernels;
use rngprobe_base::values::seeds::Seeds;
use rngprobe_battery::presets;
use rngprobe_core::results::Verdict;
use rngprobe_core::studies::streams::{SchemeKind, StreamsStudy};

use super::common::options::{Options, count_from};
use super::common::session::Session;
use super::common::status::Status;

#[derive(clap::Args)]
pub struct Args {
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
    options: Options,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum SchemeArg {
    /// Job j has the seed S + j
    Seeds,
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
            SchemeArg::Hashed => Self::Hashed,
            SchemeArg::Native => Self::Native,
            SchemeArg::Jump => Self::Jump,
            SchemeArg::Leapfrog => Self::Leapfrog,
            SchemeArg::Blocks => Self::Blocks,
        }
    }
}

fn read_seeds(path: &Path) -> Result<Seeds> {
    const LARGEST: u64 = 1 << 26;
    let mut bytes = Vec::new();
    let file = File::open(path).context("cannot open the file")?;
    DecodeReaderBytes::new(file)
        .take(LARGEST)
        .read_to_end(&mut bytes)
        .context("cannot read the file")?;
    ensure!((bytes.len() as u64) < LARGEST, "it is larger than 64 MiB, the limit");
    Seeds::parse(&String::from_utf8_lossy(&bytes))
}

pub fn execute(args: &Args, kernels: Kernels) -> Result<Status> {
    let (plan, common) = (args.options.plan(&presets::QUICK, kernels)?, &args.options.common);
    let (session, length_asked) =
        (Session::start(&args.sources, common, plan.time)?, plan.numbers.is_some());
    let schemes = args.split.iter().map(|&scheme| scheme.into()).collect();
    let listed = args
        .seeds
        .as_deref()
        .map(|path| read_seeds(path).with_context(|| format!("--seeds {}", path.display())));
    let first = session.sources.first().map_or(plan.seed, |source| source.seed_or(plan.seed));
    let study = StreamsStudy {
        seeds: listed.transpose()?.or(args.seed_step.map(|step| Seeds::Steps { first, step })),
        starts: args.starts,
        sources: &session.sources,
        schemes,
        streams: args.streams,
        block: args.block,
        plan,
    };
    interrupt::listen()?;
    let report = study.run(common.threads.count(), &session)?;
    let status = Status::of_report(&report, Some(Verdict::Fail), common.strict, length_asked);
    session.finish(report)?;
    Ok(status)
}
