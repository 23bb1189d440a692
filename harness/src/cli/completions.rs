//! `rngprobe completions`.

use anyhow::Result;
use clap::builder::PossibleValuesParser;
use clap::{Arg, Command};
use clap_complete::Shell;

use crate::Status;
use crate::tools::{Catalogue, print};

#[derive(clap::Args)]
pub(super) struct Args {
    shell: Shell,
}

/// Tells an argument of the built-in names that it takes. It takes other values too, so only the
/// completions are told, and not the parser.
fn with_names(arg: Arg, command: &str, shell: Shell) -> Arg {
    // Only bash falls back on file names when no name fits.
    let catalogue = match arg.get_id().as_str() {
        "tests" => Catalogue::Tests,
        "name" if command == "reproduce" => Catalogue::Papers,
        "battery" if shell == Shell::Bash => Catalogue::Batteries,
        "source" | "sources" if shell == Shell::Bash => Catalogue::Generators,
        _ => return arg,
    };
    arg.value_parser(PossibleValuesParser::new(catalogue.names()))
}

pub(super) fn execute(args: Args, all: Command) -> Result<Status> {
    let mut all = all.mut_subcommands(|command| {
        let name = command.get_name().to_owned();
        command.mut_args(|arg| with_names(arg, &name, args.shell))
    });
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut all, "rngprobe", &mut script);
    print(&String::from_utf8_lossy(&script))?;
    Ok(Status::Clean)
}
