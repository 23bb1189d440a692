//! `rngprobe check-plugin`.

use anyhow::{Context, Result};
use comfy_table::{Cell, Color};

use super::options::Opening;
use super::output::{print, print_error};
use super::status::Status;
use crate::report::terminal::table;
use crate::source::{CHECKS, Check, CheckResult, Crash, Listing, Source};
use crate::text::sanitize::sanitized;

#[derive(clap::Args)]
pub struct Args {
    /// The library, with any keys as in ./libmine.so:name=b,rounds=7 [default: all its generators]
    #[arg(value_name = "PATH")]
    plugin: String,

    #[command(flatten)]
    opening: Opening,
}

pub fn execute(args: &Args) -> Result<Status> {
    let source = Source::resolve(&args.plugin)?.with_timeout(args.opening.timeout);
    let mut broken = Vec::new();
    for Listing { name, .. } in source.generators().with_context(|| args.plugin.clone())? {
        let mut table = table::with_header([&*name, "", ""]);
        for (title, check) in CHECKS {
            let found = source.check_generator(&name, check, args.opening.seed);
            let (word, colour, detail) = match &found {
                Ok(CheckResult::Yes(detail)) => ("ok", Color::Green, detail.clone()),
                Ok(CheckResult::Doubtfully(detail)) => ("doubtful", Color::Yellow, detail.clone()),
                Ok(CheckResult::NotOffered) => ("not offered", Color::DarkGrey, String::new()),
                Err(error) => ("FAILED", Color::Red, format!("{error:#}")),
            };
            table.add_row([
                Cell::new(title),
                Cell::new(word).fg(colour),
                Cell::new(sanitized(&detail)),
            ]);
            if let Err(error) = found {
                broken.push(format!("{name}: {title}: {detail}"));
                // The later checks would only meet the same end.
                if matches!(check, Check::Abi)
                    || matches!(check, Check::Range) && error.is::<Crash>()
                {
                    break;
                }
            }
        }
        print(&format!("{}\n\n", table.trim_fmt()))?;
    }
    let Some(first) = broken.first() else { return Ok(Status::Clean) };
    let more =
        if broken.len() > 1 { format!(", and {} more", broken.len() - 1) } else { String::new() };
    print_error(&format!("{}: {first}{more}", args.plugin));
    Ok(Status::Broken)
}
