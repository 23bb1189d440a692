//! A source whose spec has been resolved, and which can be opened.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use rngprobe_base::os::Outbox;
use rngprobe_base::os::clock::Deadline;
use rngprobe_base::text::keys::Keys;
use rngprobe_base::values::distribution::Distribution;
use rngprobe_sdk::Setup;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::input::{self, Input, Layout};
use super::opener::{Maker, Opener, Start, Supply};
use super::plugin::{self, Crash, Generator, Isolated};
use super::remarks::Remarks;
use super::spec::{COMMON_KEYS, SHARED_KEYS, Spec, SpecKind};
use super::stream::{self, Shape, Stream};
use super::variates;
use crate::generators::Builtin;

/// How long a source may stay silent, unless the user says.
pub const TIMEOUT: Duration = Duration::from_secs(60);

/// A source that has been found, but not read or loaded.
pub struct ResolvedSource {
    pub spec: String,
    /// What reports call it: its `label=`, or else its spec.
    pub label: String,
    pub origin: Origin,
    shape: Shape,
    seed: Option<u64>,
    pub(super) distribution: Option<Distribution>,
    pub keys: Keys,
    /// Those of the shared keys that its plugin takes itself.
    plugin_keys: Vec<&'static str>,
    timeout: Duration,
    /// The user's limit on a run, which holds for a plugin that has stalled too.
    time: Option<Duration>,
    /// Why its plugin could not even start, so that nobody waits for that twice.
    crash: OnceLock<Crash>,
    /// Known once it has been checked.
    pub(super) can_jump: OnceLock<bool>,
}

pub enum Origin {
    Builtin(&'static Builtin),
    Plugin(PathBuf),
    Input(Input, Layout),
    /// With the number of its streams.
    Supplied(Supply, u64),
}

impl ResolvedSource {
    /// Call this while no pool of threads is alive, since a plugin may be asked for its keys.
    pub fn resolve(spec: &str) -> Result<Self> {
        Self::resolve_within(spec, TIMEOUT, None)
    }

    pub fn resolve_within(spec: &str, timeout: Duration, time: Option<Duration>) -> Result<Self> {
        let resolve = || Self { timeout, time, ..Self::find(spec)? }.with_keys_read();
        resolve().with_context(|| spec.to_owned())
    }

    fn find(spec: &str) -> Result<Self> {
        let Spec { kind, keys } = Spec::parse(spec)?;
        let allow = |own: &[&str]| keys.allow_only(&[own, &COMMON_KEYS].concat());
        let origin = match kind {
            SpecKind::Builtin(builtin) => {
                allow(builtin.keys)?;
                Origin::Builtin(builtin)
            }
            SpecKind::Plugin(path) => Origin::Plugin(path),
            SpecKind::Input(input, implied_format) => {
                allow(&input::KEYS)?;
                Origin::Input(input, Layout::from_keys(&keys, implied_format)?)
            }
        };
        Ok(Self::new(spec, origin, keys))
    }

    fn with_keys_read(mut self) -> Result<Self> {
        let given = || SHARED_KEYS.iter().copied().filter(|key| self.keys.text(key).is_some());
        if let Some(path) = self.path().filter(|_| self.is_plugin() && given().next().is_some()) {
            let declared =
                self.guarded(|| Ok(self.generator(path, self.keys.text("name"))?.listing.keys))?;
            self.plugin_keys =
                given().filter(|key| declared.iter().any(|own| own == key)).collect();
        }
        let keys = self.keys.without(&self.plugin_keys);
        (self.shape, self.seed) = (Shape::from_keys(&keys)?, keys.count("seed", 0..=u64::MAX)?);
        self.distribution = variates::declared(&keys, self.is_input())?;
        ensure!(
            self.seed.is_none() || self.takes("{seed}"),
            "seed= is for a generator, a plugin, or a program with {{seed}} in its line"
        );
        Ok(self)
    }

    /// `keys` are those that any source takes.
    pub fn supplied(label: &str, keys: &str, supply: Supply, streams: u64) -> Result<Self> {
        let keys = Keys::parse(keys)?;
        keys.allow_only(&COMMON_KEYS)?;
        Self::new(label, Origin::Supplied(supply, streams), keys).with_keys_read()
    }

    /// How many streams a caller of the library can supply. None for any other source.
    pub fn supplied_streams(&self) -> Option<u64> {
        if let Origin::Supplied(_, streams) = self.origin { Some(streams) } else { None }
    }

    /// One that is only named in a report. Its plugin need not be on this machine, and is not loaded.
    pub fn of_record(spec: &str) -> Self {
        let found = Self::find(spec).ok().filter(|source| !source.is_plugin());
        found.and_then(|source| source.with_keys_read().ok()).unwrap_or_else(|| {
            let keys = spec
                .rsplit_once(':')
                .and_then(|(_, keys)| Keys::parse(keys).ok())
                .unwrap_or_default();
            let seed = keys.count("seed", 0..=u64::MAX).unwrap_or_default();
            Self { seed, ..Self::new(spec, Origin::Plugin(spec.into()), keys) }
        })
    }

    fn new(spec: &str, origin: Origin, keys: Keys) -> Self {
        let label = keys.text("label").unwrap_or(spec).to_owned();
        Self {
            spec: spec.to_owned(),
            label,
            origin,
            shape: Shape::PLAIN,
            seed: None,
            distribution: None,
            keys,
            plugin_keys: Vec::new(),
            timeout: TIMEOUT,
            time: None,
            crash: OnceLock::new(),
            can_jump: OnceLock::new(),
        }
    }

    /// Its own seed, or else the command's.
    pub fn seed_or(&self, seed: u64) -> u64 {
        self.seed.unwrap_or(seed)
    }

    pub fn time(&self) -> Option<Duration> {
        self.time
    }

    pub fn setup(&self, seed: u64) -> Setup {
        let is_ours = |key| key == "name" || COMMON_KEYS.contains(&key);
        let own_keys =
            self.keys.pairs().filter(|(key, _)| !is_ours(*key) || self.plugin_keys.contains(key));
        own_keys.fold(Setup::new(seed), |setup, (key, value)| setup.with(key, value))
    }

    /// The multiplier and the modulus, if this is a built-in congruential generator as it comes.
    pub fn congruence(&self) -> Option<(u64, u128)> {
        match self.origin {
            Origin::Builtin(builtin) if self.shape.is_plain() => builtin.congruence(&self.setup(1)),
            _ => None,
        }
    }

    /// Does `work`, which may open this source. A plugin's crash or stall is a [`Crash`] error.
    /// Call this while no pool of threads is alive.
    pub fn guarded<T: Serialize + DeserializeOwned>(
        &self,
        work: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        if self.is_plugin() && !plugin::is_hosted() {
            return self.start_guarded(|_| work())?.wait();
        }
        self.ensure_no_crash().and_then(|()| work())
    }

    /// Whether its work is done in a copy of this process, which can go on beside others.
    pub fn is_forked(&self) -> bool {
        self.is_plugin() && cfg!(unix) && !plugin::is_hosted()
    }

    /// Begins [`Self::guarded`] for a plugin, and does not wait.
    pub fn start_guarded<T: Serialize + DeserializeOwned>(
        &self,
        work: impl FnOnce(&Outbox) -> Result<T>,
    ) -> Result<Isolated<T>> {
        self.ensure_no_crash()?;
        Isolated::start(self.timeout, Deadline::after(self.time), work, plugin::unload_all)
    }

    fn ensure_no_crash(&self) -> Result<()> {
        self.crash.get().map_or(Ok(()), |crash| Err(crash.clone().into()))
    }

    /// Tries the seed and the keys, and reads nothing that could not be read again. A crash is no
    /// mistake of the user's, so it is kept for the run to report.
    pub fn check(&self, seed: u64) -> Result<()> {
        if let Origin::Input(input, _) = &self.origin {
            let is_terminal = matches!(input, Input::Standard) && io::stdin().is_terminal();
            ensure!(
                !is_terminal,
                "standard input is a terminal; pipe the numbers in, or name a file"
            );
            return Ok(());
        }
        let can_jump = self.guarded(|| Ok(self.open(seed)?.jump(0).unwrap_or(false)));
        let opened = can_jump.map(|can_jump| _ = self.can_jump.set(can_jump));
        opened.or_else(|error| error.downcast().map(|crash| _ = self.crash.set(crash)))
    }

    pub fn open(&self, seed: u64) -> Result<Box<dyn Stream>> {
        self.open_until(seed, Deadline::NONE)
    }

    /// Waiting for input past `deadline` is an error for which [`is_out_of_time`] holds.
    pub fn open_until(&self, seed: u64, deadline: Deadline) -> Result<Box<dyn Stream>> {
        let remarks = Remarks::default();
        let values = self.opener()?.open(Start { seed, stream: 0 }, deadline, &remarks)?;
        Ok(stream::of(values, remarks))
    }

    /// For a plugin, call this and use what it gives within [`Self::guarded`].
    pub fn opener(&self) -> Result<Opener> {
        let maker = match &self.origin {
            Origin::Builtin(builtin) => Maker::Builtin(builtin),
            Origin::Plugin(path) => Maker::Plugin(self.generator(path, self.keys.text("name"))?),
            Origin::Supplied(supply, _) => Maker::Supplied(supply.clone()),
            Origin::Input(input, layout) => Maker::Input(input.clone(), layout.clone()),
        };
        let setup = self.setup(0);
        let parameters =
            setup.parameters().map(|(key, value)| (key.into(), value.into())).collect();
        let Self { shape, distribution, timeout, .. } = *self;
        Ok(Opener { maker, shape, parameters, distribution, timeout })
    }

    /// The value of `discard=` that would drop `more` of the numbers that it gives now. None if its
    /// plugin has taken that key.
    pub fn discard_for(&self, more: u64) -> Option<u64> {
        (!self.plugin_keys.contains(&"discard")).then(|| self.shape.discarding(more).discard)
    }

    pub(super) fn all_generators(&self, path: &Path) -> Result<Vec<Generator>> {
        Generator::all_in(path, self.timeout, Deadline::after(self.time))
    }

    pub(super) fn generator(&self, path: &Path, name: Option<&str>) -> Result<Generator> {
        let generator = Generator::select(self.all_generators(path)?, name)?;
        let own = generator.listing.keys.iter().map(String::as_str);
        self.keys.allow_only(&own.chain(["name"]).chain(COMMON_KEYS).collect::<Vec<_>>())?;
        Ok(generator)
    }

    pub fn is_plugin(&self) -> bool {
        matches!(self.origin, Origin::Plugin(_))
    }

    /// Whether it is a file, a pipe or a program.
    pub fn is_input(&self) -> bool {
        matches!(self.origin, Origin::Input(..))
    }

    /// Whether opening it again would not start it again.
    pub fn is_pipe(&self) -> bool {
        self.is_standard_input()
            || self.is_input() && self.path().is_some_and(|path| !path.is_file())
    }

    /// Whether `{seed}` or `{stream}` reaches it.
    pub fn takes(&self, placeholder: &str) -> bool {
        matches!(&self.origin, Origin::Input(Input::Program(line), _) if line.contains(placeholder))
            || matches!(self.origin, Origin::Builtin(_) | Origin::Plugin(_))
    }

    pub fn is_standard_input(&self) -> bool {
        matches!(self.origin, Origin::Input(Input::Standard, _))
    }

    /// The file or library that this source reads.
    pub fn path(&self) -> Option<&Path> {
        match &self.origin {
            Origin::Plugin(path) | Origin::Input(Input::File(path), _) => Some(path),
            Origin::Builtin(_) | Origin::Input(..) | Origin::Supplied(..) => None,
        }
    }
}

pub fn is_out_of_time(error: &anyhow::Error) -> bool {
    error.downcast_ref::<Crash>().is_some_and(|crash| crash.is_out_of_time)
        || error
            .downcast_ref::<io::Error>()
            .is_some_and(|error| error.kind() == io::ErrorKind::TimedOut)
}
