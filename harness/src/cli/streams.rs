//! `rngprobe streams`.

use anyhow::Result;

use super::common::options::{Options, count_from};
use super::common::session::Session;
use super::common::status::Status;
use crate::battery::presets;
use crate::os::interrupt;
use crate::os::simd::Kernels;
use crate::results::Verdict;
use crate::studies::streams::{SchemeKind, StreamsStudy};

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
    split: Vec<SchemeArg>,

    /// The length of a stream's block [default: 2^40 for jump, 2000 for blocks]
    #[arg(long, value_name = "N", value_parser = count_from(2, u64::MAX))]
    block: Option<u64>,

    #[command(flatten)]
    options: Options,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum SchemeArg {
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

impl From<SchemeArg> for SchemeKind {
    fn from(scheme: SchemeArg) -> Self {
        match scheme {
            SchemeArg::Seeds => Self::Seeds,
            SchemeArg::Native => Self::Native,
            SchemeArg::Jump => Self::Jump,
            SchemeArg::Leapfrog => Self::Leapfrog,
            SchemeArg::Blocks => Self::Blocks,
        }
    }
}

pub fn execute(args: &Args, kernels: Kernels) -> Result<Status> {
    let (plan, common) = (args.options.plan(&presets::QUICK, kernels)?, &args.options.common);
    let (session, length_asked) =
        (Session::start(&args.sources, common, plan.time)?, plan.numbers.is_some());
    let schemes = args.split.iter().map(|&scheme| scheme.into()).collect();
    let study = StreamsStudy {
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
