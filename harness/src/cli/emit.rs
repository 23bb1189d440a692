//! `rngprobe emit`.

use std::fs::File;
use std::io::{self, IsTerminal, Write};

use anyhow::{Context, Result, ensure};
use rngprobe_base::os;
use rngprobe_sources::{Encoder, Encoding, NativeForm, ResolvedSource};

use super::common::options::{Opening, count_from};
use super::common::output::{print_error, still_read};
use super::common::status::Status;

#[derive(clap::Args)]
pub struct Args {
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
}

pub fn execute(args: &Args) -> Result<Status> {
    let source = ResolvedSource::resolve_within(&args.source, args.opening.timeout, None)?;
    ensure!(
        args.form == Form::Native || !io::stdout().is_terminal(),
        "raw bytes would garble the terminal; send them to a pipe or a file, or pass --as native for text"
    );
    // The standard handle buffers by lines, and would split every write at its last 0x0A byte.
    let out = os::unbuffered(io::stdout()).context("cannot write to standard output")?;
    let emitted = source
        .check(source.seed_or(args.opening.seed))
        .and_then(|()| source.guarded(|| emit(&source, args, out)));
    emitted.with_context(|| args.source.clone())
}

fn emit(source: &ResolvedSource, args: &Args, mut out: File) -> Result<Status> {
    let mut stream = source.open(source.seed_or(args.opening.seed))?;
    let remarks = stream.remarks().clone();
    let tell = |remark: &str| print_error(&format!("{}: {remark}", args.source));
    let tell_notes = || remarks.get().notes.drain(..).for_each(|note| tell(&note));
    remarks.get().reading.iter().for_each(|reading| tell(&format!("read as {reading}")));
    tell_notes();
    let mut encoder = Encoder::new(match args.form {
        Form::Words => Encoding::Words,
        Form::F64 => Encoding::Doubles,
        Form::Native => Encoding::Native(NativeForm::Text),
        Form::U64 => Encoding::Native(NativeForm::U64),
    });
    let (mut written, most) = (0, args.numbers.unwrap_or(u64::MAX));
    while written < most {
        let (count, bytes) = encoder.read(stream.as_mut(), most - written)?;
        if !still_read(out.write_all(bytes))? {
            return Ok(Status::Clean);
        }
        if count == 0 {
            break;
        }
        written += count as u64;
    }
    tell_notes();
    remarks.conclude()?;
    if written < args.numbers.unwrap_or(1) {
        tell(&format!("the input ended after {written} numbers"));
        return Ok(Status::TooShort);
    }
    Ok(Status::Clean)
}
