//! `rngprobe list`.

use anyhow::{Result, bail};

use crate::Status;
use crate::tools::{Catalogue, plugin_generators, print};

#[derive(clap::Args)]
pub(super) struct Args {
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

pub(super) fn execute(args: Args) -> Result<Status> {
    let text = match (args.what, &args.plugin) {
        (What::Generators, Some(plugin)) => plugin_generators(plugin)?,
        (What::Generators, None) => Catalogue::Generators.text()?,
        (What::Tests, None) => Catalogue::Tests.text()?,
        (What::Batteries, None) => Catalogue::Batteries.text()?,
        (_, Some(_)) => {
            bail!("a plugin holds only generators; try `rngprobe list generators PLUGIN`")
        }
    };
    print(&(text + "\n"))?;
    Ok(Status::Clean)
}
