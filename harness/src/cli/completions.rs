//! `rngprobe completions`.

use anyhow::Result;
use clap::builder::PossibleValuesParser;
use clap::{Arg, Command};
use clap_complete::Shell;
use rngprobe_battery::{self as battery, presets};
use rngprobe_core::studies::papers;
use rngprobe_sources::generators;

use super::common::output::print;
use super::common::status::Status;

#[derive(clap::Args)]
pub struct Args {
    shell: Shell,
}

/// These take more than the names, so only the completions are told of them.
fn with_names(arg: Arg, command: &str, shell: Shell) -> Arg {
    // Only bash falls back on file names when no name fits.
    let names: Vec<&str> = match arg.get_id().as_str() {
        "tests" => battery::ALL.iter().map(|test| test.name).collect(),
        "name" if command == "reproduce" => papers::ALL.map(|paper| paper.name).into(),
        "battery" if shell == Shell::Bash => presets::ALL.map(|preset| preset.name).into(),
        "source" | "sources" if shell == Shell::Bash => {
            generators::ALL.iter().map(|builtin| builtin.name).collect()
        }
        _ => return arg,
    };
    arg.value_parser(PossibleValuesParser::new(names))
}

pub fn execute(args: &Args, all: Command) -> Result<Status> {
    let mut all = all.mut_subcommands(|command| {
        let name = command.get_name().to_owned();
        command.mut_args(|arg| with_names(arg, &name, args.shell))
    });
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut all, "rngprobe", &mut script);
    print(&String::from_utf8_lossy(&script))?;
    Ok(Status::Clean)
}
