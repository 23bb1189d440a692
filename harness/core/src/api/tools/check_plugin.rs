//! Checks that a plugin behaves as rngprobe expects.

use std::time::Duration;

use anyhow::Context;
use rngprobe_sources::ResolvedSource;

use crate::error::{Error, ErrorKind, WithKind};
use crate::report::terminal::plugin_checks;

/// Checks each generator of a plugin, or the one that its key `name=` selects, as
/// `rngprobe check-plugin` does. `show` is given the table of each generator as soon as it is ready.
/// A check that failed is an error, once all have been made.
pub fn check_plugin(
    plugin: &str,
    seed: u64,
    timeout: Duration,
    mut show: impl FnMut(&str) -> Result<(), Error>,
) -> Result<(), Error> {
    let source = ResolvedSource::resolve_within(plugin, timeout, None)
        .with_kind(ErrorKind::InvalidSource)?;
    let generators = source.generators().context(plugin.to_owned());
    let mut faults = Vec::new();
    for generator in generators.with_kind(ErrorKind::InvalidSource)? {
        let name = &generator.name;
        let results = source.check_generator(name, source.seed_or(seed));
        show(&plugin_checks::text(name, &results))?;
        for (title, result) in results {
            if let Err(error) = result {
                faults.push(format!("{name}: {title}: {error:#}"));
            }
        }
    }
    match &faults[..] {
        [] => Ok(()),
        [only] => Err(Error::new(format!("{plugin}: {only}"))),
        [first, more @ ..] => {
            Err(Error::new(format!("{plugin}: {first}, and {} more", more.len())))
        }
    }
}
