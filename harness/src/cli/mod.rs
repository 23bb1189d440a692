//! The command line: a file for each command, and here the way out with the right status.

mod calibrate;
mod check_plugin;
mod common;
mod compare;
mod completions;
mod emit;
mod list;
mod locate;
mod merge;
mod new_plugin;
mod reference;
mod report;
mod reproduce;
mod resume;
mod run;
mod streams;

use std::ffi::OsString;
use std::panic::{self, AssertUnwindSafe};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use clap::error::ErrorKind;
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
use rngprobe_base::os::own_command;
use rngprobe_base::os::simd::Kernels;
use rngprobe_core::jobs::Ranks;
use rngprobe_sources::serve_plugin;

use self::common::help;
use self::common::output::print_error;
use self::common::session::ARGUMENTS;
use self::common::status::Status;

/// Find out whether a random number generator will corrupt a simulation, and why.
#[derive(Parser)]
#[command(name = "rngprobe", version, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Test one source of random numbers
    Run(run::Args),
    /// Test several sources, and show their results side by side
    Compare(compare::Args),
    /// Find how far apart the correlated numbers are, and whether dropping numbers helps
    Locate(locate::Args),
    /// Test whether parallel jobs get independent numbers from their seeds
    Streams(streams::Args),
    /// Run a paper's experiments, and print its numbers beside the measured ones
    Reproduce(reproduce::Args),
    /// Show saved results again, or turn them into HTML, CSV or Markdown
    Report(report::Args),
    /// Continue a run from its checkpoint file
    Resume(resume::Args),
    /// Join the partial results that the jobs of a job array wrote with --shard
    Merge(merge::Args),
    /// Write a source's numbers to standard output
    Emit(emit::Args),
    /// Write a working plugin into a new folder, for you to put your generator in
    NewPlugin(new_plugin::Args),
    /// Check that a plugin behaves as rngprobe expects, and measure its speed
    CheckPlugin(check_plugin::Args),
    /// List the generators, the tests or the batteries
    List(list::Args),
    /// Count the false alarms that the tests give on a good generator, over many seeds
    Calibrate(calibrate::Args),
    /// Compute again a table that a test uses where no exact answer is known
    Reference(reference::Args),
    /// Print a script with which your shell completes commands and flags
    Completions(completions::Args),
    /// Load a plugin, and give its numbers to the rngprobe that started this one
    #[command(hide = true)]
    ServePlugin { path: PathBuf },
}

pub fn command() -> clap::Command {
    help::with_examples(Cli::command())
}

/// Runs the command that the process's arguments name, and returns its exit status.
pub fn main() -> ExitCode {
    set_own_command(std::env::current_exe().into_iter().map(Into::into).collect());
    main_with(std::env::args_os().skip(1).collect()).into()
}

/// Says how this command is started, for a program that holds it: the program's path, and then any
/// arguments of its own. On macOS a plugin runs in such a process.
#[doc(hidden)]
pub fn set_own_command(words: Vec<OsString>) {
    own_command::set(words);
}

/// The same as [`main`] for these arguments, which leave out the program's name.
#[doc(hidden)]
pub fn main_with(arguments: Vec<OsString>) -> u8 {
    let arguments = ARGUMENTS.get_or_init(|| arguments);
    // A bug must not look like a failed generator, nor bury the user in a backtrace.
    panic::set_hook(Box::new(|info| {
        print_error(&format!("internal error, please report it: {info}"))
    }));
    match panic::catch_unwind(AssertUnwindSafe(|| execute(arguments))) {
        Ok(Ok(status)) => return status.code(),
        Ok(Err(error)) => {
            let rank = Ranks::own().map_or(String::new(), |rank| format!("rank {rank}: "));
            print_error(&format!("{rank}{error:#}"));
        }
        Err(_) => {}
    }
    // The other ranks of an MPI job would wait for this one until the job's time limit.
    Ranks::abort(Status::Broken.code().into());
    Status::Broken.code()
}

fn execute(arguments: &[OsString]) -> Result<Status> {
    let line = ["rngprobe".into()].into_iter().chain(with_stdin_named(arguments));
    let cli = match command()
        .try_get_matches_from(line)
        .and_then(|matches| Cli::from_arg_matches(&matches))
    {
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
        Command::Report(args) => report::execute(&args, kernels),
        Command::Completions(args) => completions::execute(&args, command()),
        Command::Resume(args) => resume::execute(&args, kernels),
        Command::Merge(args) => merge::execute(&args, kernels),
        Command::Emit(args) => emit::execute(&args),
        Command::NewPlugin(args) => new_plugin::execute(&args),
        Command::ServePlugin { path } => serve_plugin(&path).map(|()| Status::Clean),
        Command::CheckPlugin(args) => check_plugin::execute(&args),
        Command::List(args) => list::execute(&args),
        Command::Calibrate(args) => calibrate::execute(&args, kernels),
        Command::Reference(args) => reference::execute(&args, kernels),
    }
}

/// Turns `-:key=value` into `stdin:key=value`, because clap would take it for a flag.
fn with_stdin_named(arguments: &[OsString]) -> impl Iterator<Item = OsString> {
    let flags_end = arguments.iter().position(|word| word == "--").unwrap_or(arguments.len());
    arguments.iter().enumerate().map(move |(index, word)| {
        match word.to_str().and_then(|word| word.strip_prefix("-:")) {
            Some(keys) if index < flags_end => format!("stdin:{keys}").into(),
            _ => word.clone(),
        }
    })
}

/// Prints help as clap lays it out, and a wrong call as one line like any other error.
fn explain(error: &clap::Error) -> Status {
    if error.use_stderr() && error.kind() != ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand {
        let text = error.to_string();
        let is_cause = |part: &&str| !part.starts_with("Usage:") && !part.starts_with("For more");
        let parts = text.trim_start_matches("error: ").split("\n\n").filter(is_cause);
        let lines: Vec<String> =
            parts.map(|part| part.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
        print_error(&lines.join("; "));
    } else {
        // There is nowhere left to report a failure to print.
        let _ = error.print();
    }
    if error.use_stderr() { Status::Broken } else { Status::Clean }
}
