//! `rngprobe calibrate`.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use anyhow::{Context, Result, bail, ensure};

use super::options::{Choice, Threads, count_from};
use super::output::print;
use super::progress::Bar;
use super::status::Status;
use super::trials::Record;
use crate::battery::presets;
use crate::engine::{self, CombinedProgress, Plan};
use crate::jobs::{Tests, in_parallel};
use crate::os::interrupt;
use crate::os::simd::Kernels;
use crate::report::calibration::text;
use crate::source::Source;
use crate::studies::calibration::{self, Trial};

#[derive(clap::Args)]
pub struct Args {
    /// A built-in generator that is known to be good
    #[arg(default_value = "chacha20")]
    source: String,

    /// How many seeds to try
    #[arg(long, value_name = "N", default_value = "100", value_parser = count_from(1, 1_000_000))]
    runs: u64,

    /// The first of them
    #[arg(long, value_name = "S", default_value = "1", value_parser = count_from(0, u64::MAX >> 1))]
    seed: u64,

    /// Keep each run's p-values here, and leave out the runs that it has already
    #[arg(long, value_name = "FILE")]
    record: Option<PathBuf>,

    #[command(flatten)]
    choice: Choice,

    #[command(flatten)]
    threads: Threads,
}

pub fn execute(args: &Args, kernels: Kernels) -> Result<Status> {
    let plan = Plan { fail_fast: false, ..args.choice.plan(&presets::QUICK, None, kernels)? };
    let (source, length) = (Source::resolve(&args.source)?, engine::length(&plan)?);
    ensure!(!source.is_plugin() && !source.is_input(), "calibrate takes a built-in generator");
    ensure!(length < u64::MAX, "each run needs an end; give --numbers");
    let open = |path: &PathBuf| {
        Record::open(path, &source.spec, &Tests::of(&plan, false))
            .with_context(|| path.display().to_string())
    };
    let (record, earlier) = args.record.as_ref().map(open).transpose()?.unzip();
    let seeds = args.seed..args.seed + args.runs;
    let earlier = earlier.into_iter().flatten().filter(|trial| seeds.contains(&trial.seed));
    let done: BTreeMap<u64, Trial> = earlier.map(|trial| (trial.seed, trial)).collect();
    let pending: Vec<u64> = seeds.filter(|seed| !done.contains_key(seed)).collect();

    interrupt::listen()?;
    let (bar, kept) = (Bar::new(&source.label, None), Mutex::new((done, record)));
    let (joined, threads) = (CombinedProgress::default(), args.threads.count());
    let total = length.checked_mul(pending.len() as u64);
    let try_seed = |seed| {
        let (plan, show) = (Plan { seed, ..plan.clone() }, |all| bar.show(all));
        let run = engine::run(&source, &plan, &joined.part(&show, total));
        if let Some(error) = &run.error {
            bail!("{}, seed {seed}: {error}", source.spec);
        }
        if run.ending.is_final() {
            let trial = Trial::of(seed, &run);
            let (done, record) = &mut *kept.lock().unwrap_or_else(PoisonError::into_inner);
            record.iter_mut().try_for_each(|record| record.add(&trial))?;
            done.insert(seed, trial);
        }
        Ok(())
    };
    let outcomes = in_parallel(&pending, threads, threads, |&seed| {
        (!interrupt::has_come()).then(|| try_seed(seed))
    })?;
    drop(bar);
    outcomes.into_iter().collect::<Result<()>>()?;

    let (done, _) = kept.into_inner().unwrap_or_else(PoisonError::into_inner);
    let found = calibration::judge(&done.into_values().collect::<Vec<_>>());
    if found.statistics.is_empty() {
        print("No test had the numbers that it needs.\n")?;
        return Ok(Status::TooShort);
    }
    print(&text(&found))?;
    Ok(match found.holds() {
        false => Status::Failed,
        true if found.runs < args.runs => Status::TooShort,
        true => Status::Clean,
    })
}
