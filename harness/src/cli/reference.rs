//! `rngprobe reference`: makes a reference table again.

use anyhow::Result;
use rngprobe_base::os::simd::Kernels;
use rngprobe_core::results::json;
use rngprobe_core::studies::reference;

use super::common::options::count_from;
use super::common::output::Destination;
use super::common::progress::Bar;
use super::common::status::Status;

#[derive(clap::Args)]
pub struct Args {
    table: Table,

    /// How many samples to take: pairs of walks for intersection, windows for rescaled-range
    #[arg(long, value_name = "N", value_parser = count_from(1000, 1 << 40))]
    samples: u64,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Table {
    Intersection,
    RescaledRange,
}

pub fn execute(args: &Args, kernels: Kernels) -> Result<Status> {
    match args.table {
        Table::Intersection => {
            let table = reference::first_meetings(args.samples)?;
            Destination::StandardOutput.write(|out| json::write(&table, out))?;
        }
        Table::RescaledRange => {
            let bar = Bar::new("chacha20", None);
            let table = reference::rescaled_ranges(args.samples, kernels, &move |progress| {
                bar.show(progress)
            })?;
            Destination::StandardOutput.write(|out| json::write(&table, out))?;
        }
    }
    Ok(Status::Clean)
}
