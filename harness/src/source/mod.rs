//! A spec such as `r250:every=3` becomes one stream of words, whatever kind of source it names.

mod ahead;
mod filter;
mod grid;
mod plugin;
mod raw;
mod scale;
mod spec;
mod stream;
#[cfg(test)]
mod tests;
mod view;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use rngprobe_sdk::Setup;

pub use self::plugin::Plugin;
use self::plugin::PluginGenerator;
use self::raw::{Input, Layout};
use self::spec::{Kind, Spec};
use self::stream::Shape;
pub use self::stream::{NativeForm, Stream};
use crate::generators::Builtin;
use crate::keys::Keys;

const COMMON_KEYS: [&str; 3] = ["every", "view", "label"];

/// A source that has been found and whose keys are known, but that has not been read.
pub struct Source {
    pub spec: String,
    /// What reports call it: its `label=`, or else its spec.
    pub label: String,
    origin: Origin,
    shape: Shape,
    keys: Keys,
}

enum Origin {
    Builtin(&'static Builtin),
    Plugin(PathBuf, PluginGenerator),
    Raw(Input, Layout),
}

impl Source {
    pub fn resolve(spec: &str) -> Result<Self> {
        Self::resolve_unlabelled(spec).with_context(|| spec.to_owned())
    }

    fn resolve_unlabelled(spec: &str) -> Result<Self> {
        let Spec { kind, keys } = Spec::parse(spec)?;
        let allow = |own: &[&str]| keys.allow_only(&[own, &COMMON_KEYS].concat());
        let origin = match kind {
            Kind::Builtin(builtin) => {
                allow(builtin.keys)?;
                Origin::Builtin(builtin)
            }
            Kind::Plugin(path) => {
                let generator = Plugin::load(&path)?.select(keys.text("name"))?;
                let own = generator.keys.iter().map(String::as_str);
                allow(&own.chain(["name"]).collect::<Vec<_>>())?;
                Origin::Plugin(path, generator)
            }
            Kind::Raw(input, implied_format) => {
                allow(&raw::KEYS)?;
                Origin::Raw(input, Layout::from_keys(&keys, implied_format)?)
            }
        };
        let label = keys.text("label").unwrap_or(spec).to_owned();
        Ok(Self { spec: spec.to_owned(), label, origin, shape: Shape::from_keys(&keys)?, keys })
    }

    fn setup(&self, seed: u64) -> Setup {
        let own_keys =
            self.keys.pairs().filter(|(key, _)| *key != "name" && !COMMON_KEYS.contains(key));
        own_keys.fold(Setup::new(seed), |setup, (key, value)| setup.with(key, value))
    }

    /// The multiplier and the modulus, if this is a built-in congruential generator as it comes.
    pub fn congruence(&self) -> Option<(u64, u128)> {
        match self.origin {
            Origin::Builtin(builtin) if self.shape.is_plain() => builtin.congruence(&self.setup(1)),
            _ => None,
        }
    }

    /// Tries the seed and the keys, and reads nothing that could not be read again.
    pub fn check(&self, seed: u64) -> Result<()> {
        match &self.origin {
            Origin::Raw(input, layout) => layout.values(input.clone()).map(drop),
            _ => self.open(seed).map(drop),
        }
    }

    pub fn open(&self, seed: u64) -> Result<Box<dyn Stream>> {
        let setup = self.setup(seed);
        let values = match &self.origin {
            Origin::Builtin(builtin) => builtin.start(&setup)?,
            Origin::Plugin(_, generator) => generator.start(&setup)?,
            Origin::Raw(input, layout) => layout.values(input.clone())?,
        };
        self.shape.apply(values)
    }

    pub fn is_standard_input(&self) -> bool {
        matches!(self.origin, Origin::Raw(Input::Standard, _))
    }

    /// The file or library that this source reads.
    pub fn path(&self) -> Option<&Path> {
        match &self.origin {
            Origin::Plugin(path, _) | Origin::Raw(Input::File(path), _) => Some(path),
            Origin::Builtin(_) | Origin::Raw(Input::Standard, _) => None,
        }
    }
}
