//! `rngprobe reference`: makes a reference table again.

use anyhow::{Context, Result};

use super::options::count_from;
use super::output::Destination;
use super::progress::Bar;
use super::status::Status;
use crate::battery::TestSpec;
use crate::engine::{self, Plan};
use crate::os::simd::Kernels;
use crate::results::json;
use crate::source::Source;
use crate::studies::reference;

#[derive(clap::Args)]
pub struct Args {
    table: Table,

    /// Pairs of walks, or windows at the longest lag
    #[arg(long, value_name = "N", value_parser = count_from(1000, 1 << 40))]
    samples: u64,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Table {
    Intersection,
    RescaledRange,
}

pub fn execute(args: &Args, kernels: Kernels) -> Result<Status> {
    let samples = args.samples;
    let command = |name| format!("rngprobe reference {name} --samples {samples}");
    match args.table {
        Table::Intersection => {
            let table = reference::first_meetings(samples, command("intersection"))?;
            Destination::StandardOutput.write(|out| json::write(&table, out))?;
        }
        Table::RescaledRange => {
            let tests = TestSpec::parse(&format!("rescaled-range:max-lag=256,samples={samples}"))?;
            let (source, bar) = (Source::resolve("chacha20")?, Bar::new("chacha20", None));
            let plan = Plan { seed: reference::SEED, ..Plan::of(tests, kernels) };
            let run = engine::with_threads(0, || {
                engine::run(&source, &plan, &|progress| bar.show(progress))
            })?;
            let test = run.tests.first().context("the run broke")?;
            let table =
                reference::rescaled_ranges(&test.finding, test.numbers, command("rescaled-range"))?;
            Destination::StandardOutput.write(|out| json::write(&table, out))?;
        }
    }
    Ok(Status::Clean)
}
