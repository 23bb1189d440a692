//! What rngprobe has built in, and what a plugin holds.

use anyhow::Context;
use rngprobe_battery::presets;
use rngprobe_sources::{ResolvedSource, generators};

use crate::error::{Error, ErrorKind, WithKind};
use crate::report::terminal::lists;
use crate::studies::papers;

/// One kind of thing that is built in, and that a request can name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Catalogue {
    /// The built-in generators.
    Generators,
    /// The tests.
    Tests,
    /// The built-in batteries.
    Batteries,
    /// The papers that can be reproduced.
    Papers,
}

impl Catalogue {
    /// The name of each.
    pub fn names(self) -> Vec<&'static str> {
        match self {
            Self::Generators => generators::ALL.iter().map(|builtin| builtin.name).collect(),
            Self::Tests => rngprobe_battery::ALL.iter().map(|test| test.name).collect(),
            Self::Batteries => presets::ALL.iter().map(|preset| preset.name).collect(),
            Self::Papers => papers::ALL.iter().map(|paper| paper.name).collect(),
        }
    }

    /// A text for people that describes each, as `rngprobe list` prints it.
    pub fn text(self) -> Result<String, Error> {
        match self {
            Self::Generators => Ok(lists::builtins()),
            Self::Tests => Ok(lists::tests()),
            Self::Batteries => lists::batteries().with_kind(ErrorKind::InvalidRequest),
            Self::Papers => {
                let mut lines = Vec::new();
                for paper in &papers::ALL {
                    lines.push(format!("{}: {}", paper.name, paper.citation));
                }
                Ok(lines.join("\n"))
            }
        }
    }
}

/// A text for people that describes each generator of a plugin.
pub fn plugin_generators(plugin: &str) -> Result<String, Error> {
    let source = ResolvedSource::resolve(plugin).with_kind(ErrorKind::InvalidSource)?;
    let generators = source.generators().context(plugin.to_owned());
    Ok(lists::plugin(generators.with_kind(ErrorKind::InvalidSource)?))
}
