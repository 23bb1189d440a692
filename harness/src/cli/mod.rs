//! The command line: a file for each command, and here the way out with the right status.

mod calibrate;
mod check_plugin;
mod checkpoint;
mod compare;
mod conduct;
mod emit;
mod job;
mod list;
mod locate;
mod merge;
mod options;
mod output;
mod progress;
mod reference;
mod reproduce;
mod resume;
mod run;
mod session;
mod status;
mod streams;
mod trials;

use std::panic::{self, AssertUnwindSafe};
use std::process::ExitCode;

use anyhow::Result;
use clap::error::ErrorKind;
use clap::{Parser, Subcommand};

use self::output::complain;
use self::status::Status;
use crate::simd::Kernels;

const SOURCES: &str = "\
A SOURCE is NAME[:key=value,...]:
  r250, gfsr:lags=89+38       built in; see `rngprobe list generators`
  ./libmine.so:rounds=7       a plugin
  -, stdin64, data.bin        raw bytes; keys format, endian, bits, min, max, shift
  numbers.csv:column=2        text or .npy, from a file or a pipe; also the keys column, skip
  'exec:python3 gen.py'       a program's output; {seed} and {stream} are filled in
Any source takes every=K, view=high|low|reversed|split|packed and label=TEXT.

Exit status: 0 no test failed, 1 a test failed, 2 bad input, 3 too few numbers.";

/// Find out whether a random number generator will corrupt a simulation, and why.
#[derive(Parser)]
#[command(name = "rngprobe", version, after_help = SOURCES, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Test one source
    #[command(after_help = SOURCES)]
    Run(run::Args),
    /// Test several sources side by side
    #[command(after_help = SOURCES)]
    Compare(compare::Args),
    /// Find the length at which a source's correlations set in, and the decimations that cure them
    #[command(after_help = SOURCES)]
    Locate(locate::Args),
    /// Test the way in which parallel streams are handed out
    #[command(after_help = SOURCES)]
    Streams(streams::Args),
    /// Run a paper's experiments, and print its numbers beside the measured ones
    Reproduce(reproduce::Args),
    /// Go on with a run from its checkpoint
    Resume(resume::Args),
    /// Join the partial results of shards
    Merge(merge::Args),
    /// Write a source's numbers to standard output
    #[command(after_help = SOURCES)]
    Emit(emit::Args),
    /// Check that a plugin keeps the promises of the ABI, and time it
    CheckPlugin(check_plugin::Args),
    /// List the generators, the tests or the batteries
    List(list::Args),
    /// Check on a good generator, over many seeds, that the p-values are uniform
    Calibrate(calibrate::Args),
    /// Make one of the built-in reference tables again
    Reference(reference::Args),
}

/// Runs the command that the process's arguments name, and returns its exit status.
pub fn main() -> ExitCode {
    // A bug must not look like a failed generator, nor bury the user in a backtrace.
    panic::set_hook(Box::new(|info| {
        complain(&format!("internal error, please report it: {info}"))
    }));
    let status = match panic::catch_unwind(AssertUnwindSafe(execute)) {
        Ok(Ok(status)) => status,
        Ok(Err(error)) => {
            complain(&format!("{error:#}"));
            Status::Broken
        }
        Err(_) => Status::Broken,
    };
    status.into()
}

fn execute() -> Result<Status> {
    let cli = match Cli::try_parse() {
        Ok(cli) => cli,
        Err(error) => return Ok(explain(&error)),
    };
    let kernels = Kernels::chosen()?;
    match cli.command {
        Command::Run(args) => run::execute(&args, kernels),
        Command::Compare(args) => compare::execute(&args, kernels),
        Command::Locate(args) => locate::execute(&args, kernels),
        Command::Reproduce(args) => reproduce::execute(&args, kernels),
        Command::Streams(args) => streams::execute(&args, kernels),
        Command::Resume(args) => resume::execute(&args, kernels),
        Command::Merge(args) => merge::execute(&args, kernels),
        Command::Emit(args) => emit::execute(&args),
        Command::CheckPlugin(args) => check_plugin::execute(&args),
        Command::List(args) => list::execute(&args),
        Command::Calibrate(args) => calibrate::execute(&args, kernels),
        Command::Reference(args) => reference::execute(&args, kernels),
    }
}

/// Prints help as clap lays it out, and a wrong call as one line like any other error.
fn explain(error: &clap::Error) -> Status {
    if error.use_stderr() && error.kind() != ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand {
        let text = error.to_string();
        let is_cause = |part: &&str| !part.starts_with("Usage:") && !part.starts_with("For more");
        let parts = text.trim_start_matches("error: ").split("\n\n").filter(is_cause);
        let lines: Vec<String> =
            parts.map(|part| part.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
        complain(&lines.join("; "));
    } else {
        // There is nowhere left to report a failure to print.
        let _ = error.print();
    }
    if error.use_stderr() { Status::Broken } else { Status::Clean }
}
