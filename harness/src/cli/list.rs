//! `rngprobe list`.

use anyhow::{Context, Result, bail};
use rngprobe_core::report::terminal::lists;
use rngprobe_sources::ResolvedSource;

use super::common::output::print;
use super::common::status::Status;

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
        (What::Generators, Some(path)) => lists::plugin(
            ResolvedSource::resolve(path)?.generators().with_context(|| path.clone())?,
        ),
        (What::Generators, None) => lists::builtins(),
        (What::Tests, None) => lists::tests(),
        (What::Batteries, None) => lists::batteries()?,
        (_, Some(_)) => {
            bail!("a plugin holds only generators; try `rngprobe list generators PLUGIN`")
        }
    };
    print(&(text + "\n"))?;
    Ok(Status::Clean)
}
