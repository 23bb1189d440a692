//! The numbers that a battery is given.

use std::ops::RangeInclusive;
use std::sync::{Arc, Mutex, PoisonError};

use anyhow::{Context, Result, bail, ensure};
use rngprobe_base::values::feed::{Domain, Feed, Native, Values};
use rngprobe_sources as source;

use super::error::Error;

/// What a generator gives: `u32`, `u64` or `f64`. Unless a source says otherwise, an integer has all
/// its bits random, and a real lies from 0 to 1.
pub trait Number: Sealed {}

type Fill<T> = Box<dyn FnMut(&mut [T]) -> Result<usize, Error> + Send>;

/// Each type has a function of its own, so that the work is compiled with this crate's settings.
pub trait Sealed: Copy + Send + 'static {
    fn source(fill: Fill<Self>) -> Source;
}

macro_rules! numbers {
    ($($type:ty: $max:expr),*) => {$(
        impl Number for $type {}

        impl Sealed for $type {
            fn source(fill: Fill<Self>) -> Source {
                let values = Values { feed: Self::erase(Box::new(FillFeed(fill))), domain: Self::domain(0, $max) };
                Source::of(Kind::Values(values))
            }
        }
    )*};
}

numbers!(u32: u32::MAX.into(), u64: u64::MAX, f64: 1);

struct FillFeed<T>(Fill<T>);

impl<T> Feed<T> for FillFeed<T> {
    fn read(&mut self, out: &mut [T]) -> Result<usize> {
        let count = self.0(out).map_err(|error| error.0)?;
        ensure!(count <= out.len(), "the source wrote {count} values into room for {}", out.len());
        Ok(count)
    }
}

/// A stream of numbers, for `Battery::test`, `compare` and `streams`.
pub struct Source {
    kind: Kind,
    label: Option<String>,
    range: Option<RangeInclusive<u64>>,
    keys: String,
}

enum Kind {
    Spec(String),
    Values(Values),
}

const UNNAMED: &str = "the generator";

impl Source {
    fn of(kind: Kind) -> Self {
        Self { kind, label: None, range: None, keys: String::new() }
    }

    /// A built-in generator, a plugin, a file or a program, as the command takes it.
    pub fn spec(spec: &str) -> Self {
        Self::of(Kind::Spec(spec.to_owned()))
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
        let Kind::Values(values) = self.kind else {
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
        matches!(self.kind, Kind::Spec(_))
    }

    pub(super) fn resolve(self) -> Result<source::ResolvedSource> {
        let label = self.label.clone();
        let mut resolved = if let Kind::Spec(spec) = &self.kind {
            ensure!(self.range.is_none(), "a spec declares its range with its own keys");
            source::ResolvedSource::resolve_with(spec, &self.keys)?
        } else {
            let (keys, values) = (self.keys.clone(), Mutex::new(Some(self.into_values()?)));
            let once = move |_| {
                values
                    .lock()
                    .unwrap_or_else(PoisonError::into_inner)
                    .take()
                    .context("it has been read already")
            };
            source::ResolvedSource::supplied(
                label.as_deref().unwrap_or(UNNAMED),
                &keys,
                Arc::new(once),
                1,
            )?
        };
        resolved.label = label.unwrap_or(resolved.label);
        Ok(resolved)
    }

    /// One source with `streams` streams, which has the label and the keys of this one.
    pub(super) fn with_streams(
        self,
        streams: u64,
        stream: impl Fn(u64) -> Result<Self, Error> + Send + Sync + 'static,
    ) -> Result<source::ResolvedSource> {
        let supply = move |index| stream(index).map_err(|error| error.0)?.into_values();
        source::ResolvedSource::supplied(
            self.label.as_deref().unwrap_or(UNNAMED),
            &self.keys,
            Arc::new(supply),
            streams,
        )
    }
}
