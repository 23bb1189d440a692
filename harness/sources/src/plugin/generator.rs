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

pub struct Generator {
    pub listing: Listing,
    place: Place,
}

enum Place {
    Loaded(PluginGenerator),
    /// With its number in the plugin.
    Hosted(Host, usize),
}

impl Generator {
    /// The limits hold for each call into a hosted plugin.
    pub fn all_in(path: &Path, timeout: Duration, deadline: Deadline) -> Result<Vec<Self>> {
        if !is_hosted() {
            let loaded = |own: PluginGenerator| Self {
                listing: own.listing.clone(),
                place: Place::Loaded(own),
            };
            return Ok(Plugin::load(path)?.generators.into_iter().map(loaded).collect());
        }
        let (host, listings) = Host::start(path, timeout, deadline)?;
        let hosted = |(index, listing)| Self { listing, place: Place::Hosted(host.clone(), index) };
        Ok(listings.into_iter().enumerate().map(hosted).collect())
    }

    pub fn select(mut all: Vec<Self>, name: Option<&str>) -> Result<Self> {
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

    pub fn start(&self, setup: &Setup) -> Result<Values> {
        match &self.place {
            Place::Loaded(generator) => generator.start(setup),
            Place::Hosted(host, index) => host.create(*index, setup),
        }
    }

    pub fn check(&self, check: Check, setup: &Setup) -> Result<CheckResult> {
        match &self.place {
            Place::Loaded(generator) => generator.check(check, setup),
            Place::Hosted(host, index) => host.check(*index, check, setup),
        }
    }
}
