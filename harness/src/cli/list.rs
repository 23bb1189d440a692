//! `rngprobe list`.

use anyhow::{Context, Result, bail};

use super::output::print;
use super::status::Status;
use crate::battery::{self, presets};
use crate::generators;
use crate::report::numbers::count;
use crate::report::table::{self, harmless};
use crate::source::Source;

#[derive(clap::Args)]
pub struct Args {
    what: What,

    /// List this plugin's generators in place of the built-in ones
    plugin: Option<String>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum What {
    Generators,
    Tests,
    Batteries,
}

pub fn execute(args: &Args) -> Result<Status> {
    let text = match (args.what, &args.plugin) {
        (What::Generators, Some(path)) => plugin(path)?,
        (What::Generators, None) => builtins(),
        (What::Tests, None) => tests(),
        (What::Batteries, None) => batteries(),
        (_, Some(_)) => {
            bail!("a plugin holds only generators; try `rngprobe list generators PLUGIN`")
        }
    };
    print(&(text + "\n"))?;
    Ok(Status::Clean)
}

fn builtins() -> String {
    let mut table = table::with_header(["generator", "description"]);
    table.add_rows(
        generators::ALL.iter().map(|builtin| [builtin.name.to_owned(), builtin.description()]),
    );
    table.trim_fmt()
}

fn plugin(path: &str) -> Result<String> {
    let mut table = table::with_header(["generator", "keys", "description"]);
    for generator in Source::resolve(path)?.generators().with_context(|| path.to_owned())? {
        let cells = [generator.name, generator.keys.join(", "), generator.description];
        table.add_row(cells.map(|text| harmless(&text)));
    }
    Ok(table.trim_fmt())
}

fn tests() -> String {
    let describe = |definition: &battery::Definition| {
        let usual = count(definition.usual_numbers);
        let mut text =
            format!("{}: {}; {usual} numbers unless told", definition.name, definition.summary);
        for parameter in definition.parameters {
            let default = match parameter.defaults {
                [] => String::new(),
                [one] => format!("; default {one}"),
                ladder => format!("; default each of {}", ladder.join(", ")),
            };
            text += &format!(
                "\n  {:<10}{} ({}{default})",
                parameter.key, parameter.meaning, parameter.limits
            );
        }
        text
    };
    battery::ALL.iter().map(describe).collect::<Vec<_>>().join("\n\n")
}

fn batteries() -> String {
    let describe = |preset: presets::Preset| {
        let numbers = preset
            .numbers
            .map_or(String::new(), |numbers| format!(" ({} numbers)", count(numbers)));
        let mut text = format!("{}{numbers}: {}", preset.name, preset.summary);
        for &(test, share) in preset.tests {
            let share =
                if share == 1 { String::new() } else { format!(", on 1/{share} of the numbers") };
            text += &format!("\n  {test}{share}");
        }
        text
    };
    presets::ALL.map(describe).join("\n\n")
}
