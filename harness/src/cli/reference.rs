//! `rngprobe reference`: makes a reference table again.

use anyhow::Result;

use super::common::options::count_from;
use super::common::terminal::Terminal;
use crate::Status;
use crate::tools::{ReferenceTable, print, reference_table};

#[derive(clap::Args)]
pub(super) struct Args {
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

pub(super) fn execute(args: Args) -> Result<Status> {
    let table = match args.table {
        Table::Intersection => ReferenceTable::Intersection,
        Table::RescaledRange => ReferenceTable::RescaledRange,
    };
    print(&reference_table(table, args.samples, &Terminal::default())?)?;
    Ok(Status::Clean)
}
