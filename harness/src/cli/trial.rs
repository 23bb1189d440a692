//! `rngprobe trial`.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result};

use super::common::forms::Forms;
use super::common::options::{Failing, Threads, count_from, duration};
use crate::{Request, Status};

#[derive(clap::Args)]
#[command(mut_arg("baseline", |flag| flag.hide(true)))]
pub(super) struct Args {
    /// Your program and its arguments, after --. {seed} and {generator} in them are filled in. Without {generator}, the C library's rand, random and drand48 are replaced in the running program
    #[arg(required = true, trailing_var_arg = true)]
    command: Vec<String>,

    /// How many seeds each generator gets. They are doubled, up to twice, while something is in doubt [default: 32]
    #[arg(long, value_name = "N", value_parser = count_from(0, u64::MAX))]
    runs: Option<u64>,

    /// The time limit for one run of the program [default: 1h]
    #[arg(long, value_name = "DURATION", value_parser = duration)]
    time: Option<Duration>,

    /// A name for {generator}, or else a generator or a plugin to try beside chacha20 and pcg64. Repeat the flag for more
    #[arg(long = "generator", value_name = "SOURCE")]
    generators: Vec<String>,

    /// The true value of a result, such as energy=1.4530649. Repeat the flag for more
    #[arg(long, value_name = "NAME=VALUE", value_parser = expectation)]
    expect: Vec<(String, f64)>,

    /// A regular expression with a group around the result [default: each `name = number +- error` that the program prints, or a JSON object]
    #[arg(long, value_name = "REGEX")]
    result: Option<String>,

    /// The first seed
    #[arg(long, value_name = "S", default_value = "1", value_parser = count_from(0, u64::MAX))]
    seed: u64,

    /// Save the runs in this file from time to time, so that `rngprobe resume` can continue the trial
    #[arg(long, value_name = "FILE")]
    checkpoint: Option<PathBuf>,

    #[command(flatten)]
    threads: Threads,

    #[command(flatten)]
    failing: Failing,

    #[command(flatten)]
    forms: Forms,
}

fn expectation(text: &str) -> Result<(String, f64)> {
    let parsed = text
        .rsplit_once('=')
        .and_then(|(name, value)| Some((name.trim().to_owned(), value.trim().parse().ok()?)));
    parsed.context("write a result's name and its value, such as energy=1.4530649")
}

pub(super) fn execute(args: Args, line: &str) -> Result<Status> {
    let mut request = Request::trial(args.command).seed(args.seed).as_command(line);
    if let Some(runs) = args.runs {
        request = request.runs(runs);
    }
    if let Some(time) = args.time {
        request = request.time(time);
    }
    for name in &args.generators {
        request = request.generator(name);
    }
    for (result, value) in &args.expect {
        request = request.expect(result, *value);
    }
    if let Some(pattern) = &args.result {
        request = request.result_pattern(pattern);
    }
    if let Some(path) = args.checkpoint {
        request = request.checkpoint(path);
    }
    args.forms.perform(args.failing.apply(args.threads.apply(request)))
}
