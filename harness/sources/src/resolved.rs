//! A source whose spec has been resolved, and which can be opened.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use rngprobe_base::os::clock::Deadline;
use rngprobe_base::text::keys::Keys;
use rngprobe_base::values::distribution::{Discrete, Family};
use rngprobe_sdk::Setup;

use super::input::{self, Input, Layout};
use super::opener::{Maker, Opener, Start, Supply};
use super::plugin::{Crash, Generator};
use super::remarks::Remarks;
use super::shape::Shape;
use super::spec::{self, COMMON_KEYS, SHARED_KEYS, Spec, SpecKind};
use super::stream::{self, Stream};
use super::variates::{self, Declared, all_law_keys, law_keys};
use crate::generators::Builtin;

/// How long a source may stay silent, unless the user says.
pub const TIMEOUT: Duration = Duration::from_secs(60);

/// A source that has been found, but not read or loaded.
pub struct ResolvedSource {
    /// The text that the user wrote for the source, with its keys.
    pub spec: String,
    /// What reports call the source, which is its `label=` or else its spec.
    pub label: String,
    pub(crate) origin: Origin,
    shape: Shape,
    /// The generator of `xor=`.
    partner: Option<Box<Self>>,
    seed: Option<u64>,
    pub(super) distribution: Option<Declared>,
    /// All the keys in the spec.
    pub keys: Keys,
    /// Those of the shared keys that the source's plugin takes itself.
    plugin_keys: Vec<&'static str>,
    /// How long the source may stay silent.
    pub(super) timeout: Duration,
    /// The user's limit on a run, which holds for a plugin that has stalled too.
    time: Option<Duration>,
    /// Why the source's plugin could not even start, so that nobody waits for that twice.
    pub(super) crash: OnceLock<Crash>,
    /// Whether the source can jump, which is known once it has been checked.
    pub(super) can_jump: OnceLock<bool>,
}

/// Where a source's values come from.
pub(crate) enum Origin {
    Builtin(&'static Builtin),
    Plugin(PathBuf),
    Input(Input, Layout),
    /// A caller of the library supplies so many `streams`.
    Supplied {
        supply: Supply,
        streams: u64,
    },
}

impl ResolvedSource {
    /// Finds the source that `spec` names, and checks its keys.
    ///
    /// Call this while no pool of threads is alive, since a plugin may be asked for its keys.
    pub fn resolve(spec: &str) -> Result<Self> {
        Self::resolve_within(spec, TIMEOUT, None)
    }

    /// Resolves `spec` for a run that may take `time`, and in which the source may stay silent for
    /// `timeout`.
    pub fn resolve_within(spec: &str, timeout: Duration, time: Option<Duration>) -> Result<Self> {
        let resolve = || Self { timeout, time, ..Self::find(spec)? }.with_keys_read();
        resolve().with_context(|| spec.to_owned())
    }

    /// Decides what kind of source `spec` names, without loading a plugin.
    fn find(spec: &str) -> Result<Self> {
        let Spec { kind, keys } = Spec::parse(spec)?;
        let allow = |own: &[&str]| keys.allow_only(&[own, &COMMON_KEYS, &law_keys(&keys)].concat());
        let origin = match kind {
            SpecKind::Builtin(builtin) => {
                allow(builtin.keys)?;
                Origin::Builtin(builtin)
            }
            SpecKind::Plugin(path) => Origin::Plugin(path),
            SpecKind::Input(input, implied_format) => {
                allow(&[&input::KEYS[..], &all_law_keys()].concat())?;
                Origin::Input(input, Layout::from_keys(&keys, implied_format)?)
            }
        };
        Ok(Self::new(spec, origin, keys))
    }

    /// Reads the keys that any source takes, but for those that its plugin takes itself.
    fn with_keys_read(mut self) -> Result<Self> {
        self.plugin_keys = self.keys_taken_by_plugin()?;
        let keys = self.keys.without(&self.plugin_keys);
        self.shape = Shape::from_keys(&keys)?;
        self.seed = keys.count("seed", 0..=u64::MAX)?;
        self.distribution = variates::declared(&self.keys_of_law(), self.is_input())?;
        if let Some(spec) = keys.text("xor") {
            ensure!(self.distribution.is_none(), "xor= is for uniform numbers, and not for dist=");
            self.partner =
                Some(Box::new(Self::partner(spec).with_context(|| format!("xor={spec}"))?));
        }
        ensure!(
            self.seed.is_none() || self.takes("{seed}"),
            "seed= is for a generator, a plugin, or a program with {{seed}} in its line"
        );
        Ok(self)
    }

    /// Resolves the value of `xor=`, whose own keys are set apart by semicolons.
    fn partner(spec: &str) -> Result<Self> {
        let found = Self::find(&spec.replace(';', ","))?;
        ensure!(
            matches!(found.origin, Origin::Builtin(_)) && found.keys.text("dist").is_none(),
            "this must be a built-in generator; put a plugin, a file or a program first, as in \
             ./libmine.so:xor=r521"
        );
        found.with_keys_read()
    }

    /// Returns the keys that may belong to a distribution. A generator has its own, such as the `a`
    /// of a congruential one.
    fn keys_of_law(&self) -> Keys {
        let name = self.keys.text("dist").filter(|_| !self.plugin_keys.contains(&"dist"));
        let own = if name.is_some() { law_keys(&self.keys) } else { Vec::new() };
        let mut others = self.plugin_keys.clone();
        // A plugin that declares a parameter of a law shares it, but the first three laws never did.
        if Family::SIMPLE.iter().all(|&(simple, _)| Some(simple) != name) {
            others.retain(|key| !own.contains(key));
        }
        if matches!(self.origin, Origin::Builtin(_) | Origin::Plugin(_)) {
            let is_other = |key: &&str| !own.contains(key) && !COMMON_KEYS.contains(key);
            others.extend(all_law_keys().into_iter().filter(is_other));
        }
        self.keys.without(&others)
    }

    /// Returns the shared keys in the spec that the plugin declares as its own. The plugin is
    /// loaded only if the spec has any.
    fn keys_taken_by_plugin(&self) -> Result<Vec<&'static str>> {
        let Origin::Plugin(path) = &self.origin else { return Ok(Vec::new()) };
        let mut given = [SHARED_KEYS, &law_keys(&self.keys)].concat();
        given.retain(|key| self.keys.text(key).is_some());
        if !given.is_empty() {
            let name = self.keys.text("name");
            let declared = self.guarded(|| Ok(self.generator(path, name)?.listing.keys))?;
            given.retain(|key| declared.iter().any(|own| own == key));
        }
        Ok(given)
    }

    /// Makes a source of the `streams` that a caller of the library can `supply`. `keys` may be
    /// those that any source takes.
    pub fn supplied(label: &str, keys: &str, supply: Supply, streams: u64) -> Result<Self> {
        let keys = Keys::parse(keys)?;
        keys.allow_only(&[&COMMON_KEYS[..], &all_law_keys()].concat())?;
        Self::new(label, Origin::Supplied { supply, streams }, keys).with_keys_read()
    }

    /// Returns how many streams a caller of the library can supply, or None for any other source.
    pub fn supplied_streams(&self) -> Option<u64> {
        if let Origin::Supplied { streams, .. } = self.origin { Some(streams) } else { None }
    }

    /// Makes a source that is only to be named in a report. Its plugin need not be on this machine,
    /// and is not loaded.
    pub fn of_record(spec: &str) -> Self {
        if let Ok(found) = Self::find(spec)
            && !found.is_plugin()
            && let Ok(source) = found.with_keys_read()
        {
            return source;
        }
        let keys = match spec.rsplit_once(':') {
            Some((_, keys)) => Keys::parse(keys).unwrap_or_default(),
            None => Keys::default(),
        };
        let seed = keys.count("seed", 0..=u64::MAX).unwrap_or_default();
        Self { seed, ..Self::new(spec, Origin::Plugin(spec.into()), keys) }
    }

    fn new(spec: &str, origin: Origin, keys: Keys) -> Self {
        let label = keys.text("label").unwrap_or(spec).to_owned();
        Self {
            spec: spec.to_owned(),
            label,
            origin,
            shape: Shape::PLAIN,
            partner: None,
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

    /// Refuses a source of counts or rows for a `purpose` that needs uniform numbers.
    pub fn ensure_uniform(&self, purpose: &str) -> Result<()> {
        let is_uniform = matches!(
            self.distribution,
            None | Some(Declared::Continuous(_) | Declared::Discrete(Discrete::Integer { .. }))
        );
        ensure!(
            is_uniform,
            "{}: {purpose} needs uniform or continuous numbers; `run` and `compare` test those of dist={}",
            self.label,
            self.keys.text("dist").unwrap_or_default()
        );
        Ok(())
    }

    /// Returns the source's own `seed=`, or else the command's `seed`.
    pub fn seed_or(&self, seed: u64) -> u64 {
        self.seed.unwrap_or(seed)
    }

    /// Returns the user's limit on the time of a run, if there is one.
    pub fn time(&self) -> Option<Duration> {
        self.time
    }

    /// Returns how long the source may stay silent.
    pub fn timeout(&self) -> Duration {
        self.timeout
    }

    /// Returns what the source's generator is started with: `seed`, and the keys that are its own.
    pub(crate) fn setup(&self, seed: u64) -> Setup {
        let mut setup = Setup::new(seed);
        let of_law = if self.distribution.is_some() { law_keys(&self.keys) } else { Vec::new() };
        for (key, value) in self.keys.pairs() {
            let is_for_harness =
                key == "name" || COMMON_KEYS.contains(&key) || of_law.contains(&key);
            if !is_for_harness || self.plugin_keys.contains(&key) {
                setup = setup.with(key, value);
            }
        }
        setup
    }

    /// Returns the multiplier and the modulus, if this is a built-in congruential generator whose
    /// values no key changes.
    pub fn congruence(&self) -> Option<(u64, u128)> {
        match self.origin {
            Origin::Builtin(builtin) if self.shape.is_plain() && self.partner.is_none() => {
                builtin.congruence(&self.setup(1))
            }
            _ => None,
        }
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
        // If the source has been checked before, the first answer stands.
        match can_jump {
            Ok(can_jump) => {
                let _ = self.can_jump.set(can_jump);
            }
            Err(error) => {
                let crash: Crash = error.downcast()?;
                let _ = self.crash.set(crash);
            }
        }
        Ok(())
    }

    /// Opens the source at the start of its stream for `seed`, with no deadline.
    pub fn open(&self, seed: u64) -> Result<Box<dyn Stream>> {
        self.open_until(seed, Deadline::NONE)
    }

    /// Opens the source at the start of its stream for `seed`. Waiting for input past `deadline` is
    /// an error for which [`is_out_of_time`] holds.
    pub fn open_until(&self, seed: u64, deadline: Deadline) -> Result<Box<dyn Stream>> {
        let remarks = Remarks::default();
        let values = self.opener()?.open(Start { seed, stream: 0 }, deadline, &remarks)?;
        Ok(stream::of(values, remarks))
    }

    /// Returns what starts the source's values. For a plugin, call this and use what it gives
    /// within [`Self::guarded`].
    pub(crate) fn opener(&self) -> Result<Opener> {
        let maker = match &self.origin {
            Origin::Builtin(builtin) => Maker::Builtin(builtin),
            Origin::Plugin(path) => Maker::Plugin(self.generator(path, self.keys.text("name"))?),
            Origin::Supplied { supply, .. } => Maker::Supplied(supply.clone()),
            Origin::Input(input, layout) => Maker::Input(input.clone(), layout.clone()),
        };
        let setup = self.setup(0);
        let parameters =
            setup.parameters().map(|(key, value)| (key.into(), value.into())).collect();
        let Self { shape, distribution, timeout, .. } = *self;
        let partner = match &self.partner {
            Some(partner) => Some((Box::new(partner.opener()?), partner.seed)),
            None => None,
        };
        Ok(Opener { maker, shape, parameters, distribution, timeout, partner })
    }

    /// Returns this source's spec with `keys`, which replace any of its own that they contradict.
    pub fn spec_changed_by(&self, keys: &str) -> String {
        spec::changed(&self.spec, &self.keys, keys)
    }

    /// Returns the value of `discard=` that would drop `more` of the numbers that the source gives
    /// now, or None if its plugin has taken that key.
    pub fn discard_for(&self, more: u64) -> Option<u64> {
        if self.plugin_keys.contains(&"discard") {
            return None;
        }
        Some(self.shape.discarding(more).discard)
    }

    pub(super) fn all_generators(&self, path: &Path) -> Result<Vec<Generator>> {
        Generator::all_in(path, self.timeout, Deadline::after(self.time))
    }

    /// Loads the plugin's generator of that `name`, or its only one, and checks the keys against
    /// it.
    pub(super) fn generator(&self, path: &Path, name: Option<&str>) -> Result<Generator> {
        let generator = Generator::select(self.all_generators(path)?, name)?;
        let mut known: Vec<&str> = generator.listing.keys.iter().map(String::as_str).collect();
        known.push("name");
        known.extend(COMMON_KEYS);
        known.extend(law_keys(&self.keys));
        self.keys.allow_only(&known)?;
        Ok(generator)
    }

    /// Says whether the source is a generator in a dynamic library.
    pub fn is_plugin(&self) -> bool {
        matches!(self.origin, Origin::Plugin(_))
    }

    /// Says whether the source is a file, a pipe or a program.
    pub fn is_input(&self) -> bool {
        matches!(self.origin, Origin::Input(..))
    }

    /// Says whether the source is a pipe or a device, which would not start again if it were opened
    /// again.
    pub fn is_pipe(&self) -> bool {
        match &self.origin {
            Origin::Input(Input::Standard, _) => true,
            Origin::Input(Input::File(path), _) => !path.is_file(),
            _ => false,
        }
    }

    /// Says whether opening the source again gives the same numbers, and starts no program again.
    pub fn can_start_again(&self) -> bool {
        match &self.origin {
            Origin::Builtin(_) | Origin::Plugin(_) => true,
            Origin::Input(Input::File(_), _) => !self.is_pipe(),
            Origin::Input(..) | Origin::Supplied { .. } => false,
        }
    }

    /// Says whether the source is given the value of `placeholder`, which is `{seed}` or
    /// `{stream}`.
    pub fn takes(&self, placeholder: &str) -> bool {
        match &self.origin {
            Origin::Builtin(_) | Origin::Plugin(_) => true,
            Origin::Input(Input::Program(line), _) => line.contains(placeholder),
            Origin::Input(..) | Origin::Supplied { .. } => false,
        }
    }

    /// Says whether the source is this process's standard input.
    pub fn is_standard_input(&self) -> bool {
        matches!(self.origin, Origin::Input(Input::Standard, _))
    }

    /// Returns the line for the shell, if the source is a program.
    pub fn program_line(&self) -> Option<&str> {
        if let Origin::Input(Input::Program(line), _) = &self.origin { Some(line) } else { None }
    }

    /// Returns the file or the library that this source reads, if it reads one.
    pub fn path(&self) -> Option<&Path> {
        match &self.origin {
            Origin::Plugin(path) | Origin::Input(Input::File(path), _) => Some(path),
            Origin::Builtin(_) | Origin::Input(..) | Origin::Supplied { .. } => None,
        }
    }
}

/// Says whether `error` only means that the deadline passed, and is no fault of the source.
pub fn is_out_of_time(error: &anyhow::Error) -> bool {
    if let Some(crash) = error.downcast_ref::<Crash>() {
        return crash.is_out_of_time;
    }
    error.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == io::ErrorKind::TimedOut)
}
