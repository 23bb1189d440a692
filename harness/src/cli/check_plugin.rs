//! `rngprobe check-plugin`.

use anyhow::{Context, Result};
use rngprobe_core::report::terminal::plugin_checks;
use rngprobe_sources::{Listing, ResolvedSource};

use super::common::options::Opening;
use super::common::output::{print, print_error};
use super::common::status::Status;

#[derive(clap::Args)]
pub struct Args {
    /// The plugin, such as ./libmine.so:name=b,rounds=7. Without name=, all its generators are checked
    #[arg(value_name = "PATH")]
    plugin: String,

    #[command(flatten)]
    opening: Opening,
}

pub fn execute(args: &Args) -> Result<Status> {
    let source = ResolvedSource::resolve_within(&args.plugin, args.opening.timeout, None)?;
    let mut broken = Vec::new();
    for Listing { name, .. } in source.generators().with_context(|| args.plugin.clone())? {
        let results = source.check_generator(&name, source.seed_or(args.opening.seed));
        print(&plugin_checks::text(&name, &results))?;
        for (title, result) in results {
            broken.extend(result.err().map(|error| format!("{name}: {title}: {error:#}")));
        }
    }
    let Some(first) = broken.first() else { return Ok(Status::Clean) };
    let more =
        if broken.len() > 1 { format!(", and {} more", broken.len() - 1) } else { String::new() };
    print_error(&format!("{}: {first}{more}", args.plugin));
    Ok(Status::Broken)
}
