//! The numbers that a request is about.

use std::ops::RangeInclusive;
use std::sync::{Arc, Mutex};

use anyhow::{Context, Result, bail, ensure};
use rngprobe_base::values::feed::{Domain, Feed, Native, Values};
use rngprobe_sources::{ResolvedSource, name_and_keys, replayable, spec_with_keys};

use super::settings::Settings;
use super::sweep::{Variant, variants};
use crate::engine::lock;
use crate::error::{Error, ErrorKind, WithKind};

/// What a generator gives: `u32`, `u64` or `f64`. Unless a source says otherwise, an integer has all
/// its bits random, and a real lies from 0 to 1.
pub trait Number: Sealed {}

/// A function of the caller's that starts the stream with a given number.
pub(super) type StartStream = dyn Fn(u64) -> Result<Source, Error> + Send + Sync;

type Fill<T> = Box<dyn FnMut(&mut [T]) -> Result<usize, Error> + Send>;

/// Keeps other types from being a [`Number`]. Each type has a function of its own here, so that the
/// work is compiled with this crate's settings and not with the caller's.
pub trait Sealed: Copy + Send + 'static {
    fn source(fill: Fill<Self>) -> Source;
}

macro_rules! numbers {
    ($($type:ty: $max:expr),*) => {$(
        impl Number for $type {}

        impl Sealed for $type {
            fn source(fill: Fill<Self>) -> Source {
                let values = Values { feed: Self::erase(Box::new(FillFeed(fill))), domain: Self::domain(0, $max) };
                Source::of(Numbers::Values(values))
            }
        }
    )*};
}

numbers!(u32: u32::MAX.into(), u64: u64::MAX, f64: 1);

struct FillFeed<T>(Fill<T>);

impl<T> Feed<T> for FillFeed<T> {
    fn read(&mut self, out: &mut [T]) -> Result<usize> {
        let count = self.0(out)?;
        ensure!(count <= out.len(), "the source wrote {count} values into room for {}", out.len());
        Ok(count)
    }
}

/// A stream of numbers to test. A string is taken as a [spec](Self::spec).
pub struct Source {
    numbers: Numbers,
    label: Option<String>,
    range: Option<RangeInclusive<u64>>,
    keys: String,
}

/// Where the numbers of a source come from.
enum Numbers {
    Spec(String),
    Values(Values),
}

/// The label of buffers that were given none.
const UNNAMED: &str = "the generator";

impl From<&str> for Source {
    fn from(spec: &str) -> Self {
        Self::spec(spec)
    }
}

impl From<String> for Source {
    fn from(spec: String) -> Self {
        Self::of(Numbers::Spec(spec))
    }
}

impl From<&String> for Source {
    fn from(spec: &String) -> Self {
        Self::spec(spec)
    }
}

impl Source {
    fn of(numbers: Numbers) -> Self {
        Self { numbers, label: None, range: None, keys: String::new() }
    }

    /// A built-in generator, a plugin, a file or a program, as the command takes it.
    pub fn spec(spec: &str) -> Self {
        Self::of(Numbers::Spec(spec.to_owned()))
    }

    /// `fill` writes the next values into a buffer, and says how many; 0 means that there are no more.
    /// It is called on one thread at a time, which need not be yours.
    pub fn buffers<T: Number>(
        fill: impl FnMut(&mut [T]) -> Result<usize, Error> + Send + 'static,
    ) -> Self {
        T::source(Box::new(fill))
    }

    /// Its name in reports.
    #[must_use]
    pub fn label(self, label: &str) -> Self {
        Self { label: Some(label.to_owned()), ..self }
    }

    /// The least and the greatest of the integers in its buffers.
    #[must_use]
    pub fn range(self, range: RangeInclusive<u64>) -> Self {
        Self { range: Some(range), ..self }
    }

    /// Keys that any source takes, as in `dist=normal,sd=2`.
    #[must_use]
    pub fn keys(self, keys: &str) -> Self {
        Self { keys: keys.to_owned(), ..self }
    }

    fn into_values(self) -> Result<Values> {
        let Numbers::Values(values) = self.numbers else {
            bail!("every stream must be made of buffers, if the first is")
        };
        let domain = match (values.domain, self.range.map(RangeInclusive::into_inner)) {
            (domain, None) => domain,
            (Domain::Integers { max: most, .. }, Some((min, max))) if min < max && max <= most => {
                Domain::Integers { min, max }
            }
            _ => bail!("a range must hold two or more integers of the source's type"),
        };
        Ok(Values { domain, ..values })
    }

    pub(super) fn is_spec(&self) -> bool {
        matches!(self.numbers, Numbers::Spec(_))
    }

    /// Finds the source, but reads none of its numbers.
    pub(super) fn resolve(self, settings: &Settings) -> Result<ResolvedSource> {
        let label = self.label.clone();
        let mut resolved = match &self.numbers {
            Numbers::Spec(spec) => {
                ensure!(self.range.is_none(), "a spec declares its range with its own keys");
                let spec = spec_with_keys(spec, &self.keys);
                ResolvedSource::resolve_within(&spec, settings.timeout(), settings.time)?
            }
            Numbers::Values(_) => self.resolve_values()?,
        };
        if let Some(label) = label {
            resolved.label = label;
        }
        Ok(resolved)
    }

    /// A source of buffers, which can be opened only once.
    fn resolve_values(self) -> Result<ResolvedSource> {
        let label = self.label.clone().unwrap_or(UNNAMED.to_owned());
        let keys = self.keys.clone();
        let unread = Mutex::new(Some(self.into_values()?));
        let take = move |_| lock(&unread).take().context("it has been read already");
        ResolvedSource::supplied(&label, &keys, Arc::new(take), 1)
    }

    /// One source with so many streams of its own, which has the label and the keys of this one.
    /// This one is stream 0. If `start` does not begin a stream anew each time, the length of the
    /// beginnings that are recorded comes with it.
    pub(super) fn with_streams(
        self,
        count: u64,
        start: Box<StartStream>,
    ) -> Result<(ResolvedSource, Option<u64>)> {
        let label = self.label.clone().unwrap_or(UNNAMED.to_owned());
        let keys = self.keys.clone();
        let supply = Arc::new(move |stream| start(stream)?.into_values());
        let (supply, recorded) = replayable(self.into_values()?, supply, count)?;
        Ok((ResolvedSource::supplied(&label, &keys, supply, count)?, recorded))
    }
}

/// Returns the variants that the request's sweeps make of the `sources`, or those themselves.
pub(super) fn swept(sources: Vec<Source>, settings: &Settings) -> Result<Vec<Source>> {
    if settings.sweeps.is_empty() {
        return Ok(sources);
    }
    let mut given = Vec::new();
    for source in &sources {
        let Numbers::Spec(spec) = &source.numbers else {
            bail!(
                "numbers that you supply have no keys to sweep; name a generator, a plugin or a program"
            )
        };
        given.push(Variant::given(&spec_with_keys(spec, &source.keys), source.label.as_deref()));
    }
    let variants = variants(given, &settings.sweeps)?;
    Ok(variants.iter().map(|Variant { spec, label }| Source::spec(spec).label(label)).collect())
}

/// Refuses sources of counts or rows for a `purpose` that needs uniform numbers.
pub(super) fn ensure_uniform(sources: &[ResolvedSource], purpose: &str) -> Result<(), Error> {
    sources
        .iter()
        .try_for_each(|source| source.ensure_uniform(purpose))
        .with_kind(ErrorKind::InvalidSource)
}

/// Finds the sources of a request, and tries their seed and keys, so that a mistake in the last does
/// not wait for the others to finish.
pub(super) fn resolve_all(
    sources: Vec<Source>,
    settings: &Settings,
) -> Result<Vec<ResolvedSource>, Error> {
    let mut resolved = Vec::new();
    for source in sources {
        resolved.push(source.resolve(settings).with_kind(ErrorKind::InvalidSource)?);
    }
    if resolved.iter().filter(|source| source.is_standard_input()).count() > 1 {
        let message = "standard input can be only one of the sources";
        return Err(Error::of(ErrorKind::InvalidRequest, message));
    }
    let check = |source: &ResolvedSource| {
        let checked = source.check(source.seed_or(settings.seed()));
        checked.context(source.spec.clone()).with_kind(ErrorKind::InvalidSource)
    };
    if settings.sweeps.is_empty() {
        // Trying the caller's own buffers would use them up.
        resolved.iter().filter(|source| source.supplied_streams().is_none()).try_for_each(check)?;
        return Ok(resolved);
    }
    // A variant that refuses its keys is a row of the report. If all do, a key is most likely misspelt.
    let name = |source: &ResolvedSource| name_and_keys(&source.spec).0.to_owned();
    for variants in resolved.chunk_by(|one, other| name(one) == name(other)) {
        if !variants.iter().any(|variant| check(variant).is_ok()) {
            check(&variants[0])?;
        }
    }
    Ok(resolved)
}
