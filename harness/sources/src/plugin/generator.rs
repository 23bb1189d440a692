//! One generator of a plugin, whether that is loaded here or in a process of its own.

use std::path::Path;
use std::time::Duration;

use anyhow::{Result, bail};
use rngprobe_base::os::clock::Deadline;
use rngprobe_base::text::suggest::unknown;
use rngprobe_base::values::feed::Values;
use rngprobe_sdk::Setup;

use super::checks::{Check, CheckResult};
use super::host::{Host, is_hosted};
use super::load::{Listing, Plugin, PluginGenerator};

/// A generator of a plugin, which can be started and checked.
pub(crate) struct Generator {
    pub listing: Listing,
    place: Place,
}

/// The process in which a generator's code runs.
enum Place {
    /// The plugin is loaded in this process.
    Loaded(PluginGenerator),
    /// The plugin is in a host, which knows the generator by this number.
    Hosted(Host, usize),
}

impl Generator {
    /// Loads the plugin at `path`, and returns its generators. The limits hold for each call into a
    /// hosted plugin.
    pub(crate) fn all_in(path: &Path, timeout: Duration, deadline: Deadline) -> Result<Vec<Self>> {
        let mut all = Vec::new();
        if is_hosted() {
            let (host, listings) = Host::start(path, timeout, deadline)?;
            for (index, listing) in listings.into_iter().enumerate() {
                all.push(Self { listing, place: Place::Hosted(host.clone(), index) });
            }
        } else {
            for generator in Plugin::load(path)?.generators {
                all.push(Self {
                    listing: generator.listing.clone(),
                    place: Place::Loaded(generator),
                });
            }
        }
        Ok(all)
    }

    /// Picks the generator that has this `name`, or the only one if no name is given.
    pub(crate) fn select(mut all: Vec<Self>, name: Option<&str>) -> Result<Self> {
        let names: Vec<&str> = all.iter().map(|generator| &*generator.listing.name).collect();
        let index = match name {
            Some(name) => {
                let found = names.iter().position(|known| *known == name);
                found.ok_or_else(|| unknown("generator", name, &names))?
            }
            None if names.len() == 1 => 0,
            None => bail!("the plugin holds {}; choose one with name=", names.join(", ")),
        };
        Ok(all.swap_remove(index))
    }

    pub(crate) fn start(&self, setup: &Setup) -> Result<Values> {
        match &self.place {
            Place::Loaded(generator) => generator.start(setup),
            Place::Hosted(host, index) => host.create(*index, setup),
        }
    }

    pub(crate) fn check(&self, check: Check, setup: &Setup) -> Result<CheckResult> {
        match &self.place {
            Place::Loaded(generator) => generator.check(check, setup),
            Place::Hosted(host, index) => host.check(*index, check, setup),
        }
    }
}
