//! `rngprobe emit`.

use std::io::{self, IsTerminal};

use anyhow::{Result, ensure};

use super::common::options::{Opening, count_from};
use super::common::terminal::Terminal;
use crate::Status;
use crate::tools::{EmitForm, emit};

#[derive(clap::Args)]
pub(super) struct Args {
    /// Where the numbers come from: a generator, a plugin, a program, a file or - (standard input)
    source: String,

    #[command(flatten)]
    opening: Opening,

    /// How many numbers to write [default: until the source ends or the reader stops]
    #[arg(long, value_name = "N", value_parser = count_from(0, u64::MAX))]
    numbers: Option<u64>,

    /// What to write
    #[arg(long = "as", value_name = "FORM", default_value = "words")]
    form: Form,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Form {
    /// The 32-bit words that the tests see, raw and little-endian
    Words,
    /// The source's own values in decimal, one a line
    Native,
    /// Each word divided by 2^32, as a raw little-endian double
    F64,
    /// The source's own integers, as eight raw little-endian bytes each
    U64,
    /// All the source's own bits and no others, packed into bytes; best for another battery
    Raw,
}

pub(super) fn execute(args: Args) -> Result<Status> {
    ensure!(
        args.form == Form::Native || !io::stdout().is_terminal(),
        "raw bytes would garble the terminal; send them to a pipe or a file, or pass --as native for text"
    );
    let form = match args.form {
        Form::Words => EmitForm::Words,
        Form::Raw => EmitForm::Raw,
        Form::Native => EmitForm::Native,
        Form::F64 => EmitForm::F64,
        Form::U64 => EmitForm::U64,
    };
    let Opening { seed, timeout } = args.opening;
    Ok(emit(&args.source, seed, timeout, args.numbers, form, &Terminal::default())?)
}
