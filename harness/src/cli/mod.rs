//! The command line. Each command has a file, which turns its flags into one call of the crate's
//! public API. This file parses the line, and turns what comes back into the exit status.

mod calibrate;
mod check_plugin;
mod common;
mod compare;
mod completions;
mod emit;
mod list;
mod locate;
mod man;
mod merge;
mod new_plugin;
mod plot;
mod reference;
mod report;
mod reproduce;
mod resume;
mod run;
mod streams;
mod trial;

use std::ffi::OsString;
use std::panic::{self, AssertUnwindSafe};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use clap::error::ErrorKind;
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use self::common::help;
use self::common::terminal::print_error;
use crate::{Status, tools};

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
    /// Draw the numbers, from the side that shows their flaw, beside good ones
    Plot(plot::Args),
    /// Test whether parallel jobs get independent numbers from their seeds
    Streams(streams::Args),
    /// Run your own program with many seeds and generators, and see whether its results depend on them
    Trial(trial::Args),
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
    #[command(hide = true)]
    Reference(reference::Args),
    /// Print a script with which your shell completes commands and flags
    Completions(completions::Args),
    /// Write a man page for each command, made from its help
    Man(man::Args),
    /// Load a plugin, and give its numbers to the rngprobe that started this one
    #[command(hide = true)]
    ServePlugin { path: PathBuf },
    /// Run a piece of another battery for the rngprobe that started this one
    #[command(hide = true)]
    ServePeer { order: String },
}

fn command() -> clap::Command {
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
    tools::set_own_command(words);
}

/// The same as [`main`] for these arguments, which leave out the program's name.
#[doc(hidden)]
pub fn main_with(arguments: Vec<OsString>) -> u8 {
    tools::claim_process();
    // A bug must not look like a failed generator, nor bury the user in a backtrace.
    panic::set_hook(Box::new(|info| {
        if !tools::is_panic_handled() {
            print_error(&format!("internal error, please report it: {info}"));
        }
    }));
    match panic::catch_unwind(AssertUnwindSafe(|| execute(&arguments))) {
        Ok(Ok(status)) => return status.code(),
        Ok(Err(error)) => match tools::own_rank() {
            Some(rank) => print_error(&format!("rank {rank}: {error:#}")),
            None => print_error(&format!("{error:#}")),
        },
        // The hook has told of the panic.
        Err(_) => {}
    }
    tools::abort_ranks(Status::Broken);
    Status::Broken.code()
}

fn execute(arguments: &[OsString]) -> Result<Status> {
    let parsed = command().try_get_matches_from(words_to_parse(arguments));
    let cli = match parsed.and_then(|matches| Cli::from_arg_matches(&matches)) {
        Ok(cli) => cli,
        Err(error) => return Ok(explain(&error)),
    };
    let line = &command_line(arguments);
    match cli.command {
        Command::Run(args) => run::execute(args, line),
        Command::Compare(args) => compare::execute(args, line),
        Command::Locate(args) => locate::execute(args, line),
        Command::Plot(args) => plot::execute(args, line),
        Command::Reproduce(args) => reproduce::execute(args, line),
        Command::Streams(args) => streams::execute(args, line),
        Command::Trial(args) => trial::execute(args, line),
        Command::Report(args) => report::execute(args),
        Command::Completions(args) => completions::execute(args, command()),
        Command::Man(args) => man::execute(args, command()),
        Command::Resume(args) => resume::execute(args, line),
        Command::Merge(args) => merge::execute(args, line),
        Command::Emit(args) => emit::execute(args),
        Command::NewPlugin(args) => new_plugin::execute(args),
        Command::CheckPlugin(args) => check_plugin::execute(args),
        Command::List(args) => list::execute(args),
        Command::Calibrate(args) => calibrate::execute(args, line),
        Command::Reference(args) => reference::execute(args),
        Command::ServePlugin { path } => {
            tools::serve_plugin(&path)?;
            Ok(Status::Clean)
        }
        Command::ServePeer { order } => {
            tools::serve_peer(&order)?;
            Ok(Status::Clean)
        }
    }
}

/// The command as a report records it, quoted for a shell.
fn command_line(arguments: &[OsString]) -> String {
    let mut words = vec!["rngprobe".to_owned()];
    for argument in arguments {
        words.push(tools::shell_quoted(&argument.to_string_lossy()));
    }
    words.join(" ")
}

/// The name of the program and its arguments, with `-:key=value` written as `stdin:key=value`,
/// because clap would take that for a flag.
fn words_to_parse(arguments: &[OsString]) -> Vec<OsString> {
    let mut words = vec![OsString::from("rngprobe")];
    let mut may_be_flag = true;
    for argument in arguments {
        if argument == "--" {
            may_be_flag = false;
        }
        match argument.to_str().and_then(|word| word.strip_prefix("-:")) {
            Some(keys) if may_be_flag => words.push(format!("stdin:{keys}").into()),
            _ => words.push(argument.clone()),
        }
    }
    words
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
