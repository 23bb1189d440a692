//! An entry in the list of built-in generators.

use std::ops::RangeInclusive;

use anyhow::Result;
use rngprobe_base::values::feed::{AnyFeed, Domain, Feed, Native, Values};
use rngprobe_sdk::{Generator, Setup};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::affine::Congruential;

/// A built-in generator: its name, its keys, and how to start it.
pub struct Builtin {
    /// The name that a spec calls the generator by.
    pub name: &'static str,
    /// The keys that the generator takes, beyond those that any source does.
    pub(crate) keys: &'static [&'static str],
    family: &'static str,
    description: &'static str,
    /// The parameter that makes this a named member of its family.
    fixed: Option<(&'static str, &'static str)>,
    start: fn(&Setup) -> Result<Values>,
    congruence: fn(&Setup) -> Option<(u64, u128)>,
}

impl Builtin {
    /// Makes the entry of a generator that does not save its state.
    pub(crate) const fn of<G: Generator<Value: Native>>() -> Self {
        Self {
            name: G::NAME,
            keys: G::KEYS,
            family: G::NAME,
            description: G::DESCRIPTION,
            fixed: None,
            start: |setup| start(setup, Endless::<G>),
            congruence: |_| None,
        }
    }

    /// Makes the entry of a generator that saves its state, which is how one that cannot jump is
    /// resumed quickly.
    pub(crate) const fn saved<G: Generator<Value: Native> + Serialize + DeserializeOwned>() -> Self
    {
        Self { start: |setup| start(setup, Saved::<G>), ..Self::of::<G>() }
    }

    /// Makes the entry of a generator that can tell its multiplier and its modulus.
    pub(crate) const fn congruential<G: Generator<Value: Native> + Congruential>() -> Self {
        Self { congruence: |setup| Some(G::new(setup).ok()?.congruence()), ..Self::of::<G>() }
    }

    /// Makes the entry that gives a `name` to one member of a family, whose `key` has this `value`.
    pub(crate) const fn member<G: Generator<Value: Native> + Serialize + DeserializeOwned>(
        name: &'static str,
        key: &'static str,
        value: &'static str,
    ) -> Self {
        Self { name, keys: &[], fixed: Some((key, value)), ..Self::saved::<G>() }
    }

    /// Returns one line that says what the generator is.
    pub fn description(&self) -> String {
        match self.fixed {
            Some((key, value)) => format!("the same as {}:{key}={value}", self.family),
            None => self.description.to_owned(),
        }
    }

    /// The multiplier and the modulus of a congruential generator.
    pub(crate) fn congruence(&self, setup: &Setup) -> Option<(u64, u128)> {
        (self.congruence)(setup)
    }

    /// Returns the first values that a seed gives, with their range. None if the seed is refused.
    pub fn first_values(&self, seed: u64, count: usize) -> Option<(Vec<u64>, RangeInclusive<u64>)> {
        fn read<T: Native>(feed: &mut dyn Feed<T>, count: usize) -> Option<Vec<u64>> {
            let mut values = vec![T::zeroed(); count];
            feed.read(&mut values).ok()?;
            Some(values.into_iter().map(T::integer).collect())
        }
        let Values { feed, domain } = self.start(&Setup::new(seed)).ok()?;
        let Domain::Integers { min, max } = domain else { return None };
        let values = match feed {
            AnyFeed::U32(mut feed) => read(feed.as_mut(), count),
            AnyFeed::U64(mut feed) => read(feed.as_mut(), count),
            AnyFeed::F64(_) => None,
        };
        Some((values?, min..=max))
    }

    pub(crate) fn start(&self, setup: &Setup) -> Result<Values> {
        match self.fixed {
            Some((key, value)) => (self.start)(&setup.clone().with(key, value)),
            None => (self.start)(setup),
        }
    }
}

fn start<G: Generator<Value: Native>, F: Feed<G::Value> + 'static>(
    setup: &Setup,
    feed: fn(G) -> F,
) -> Result<Values> {
    let generator = G::new(setup)?;
    let (min, max) = generator.range().into_inner();
    let feed = G::Value::erase(Box::new(feed(generator)));
    Ok(Values { feed, domain: G::Value::domain(min, max) })
}

struct Endless<G>(G);

impl<G: Generator> Feed<G::Value> for Endless<G> {
    fn read(&mut self, out: &mut [G::Value]) -> Result<usize> {
        self.0.fill(out);
        Ok(out.len())
    }

    fn jump(&mut self, steps: u64) -> Result<bool> {
        Ok(self.0.jump(steps))
    }
}

struct Saved<G>(G);

impl<G: Generator + Serialize + DeserializeOwned> Feed<G::Value> for Saved<G> {
    fn read(&mut self, out: &mut [G::Value]) -> Result<usize> {
        self.0.fill(out);
        Ok(out.len())
    }

    fn jump(&mut self, steps: u64) -> Result<bool> {
        Ok(self.0.jump(steps))
    }

    fn save(&mut self) -> Result<Option<Vec<u8>>> {
        Ok(Some(rmp_serde::to_vec_named(&self.0)?))
    }

    /// A state from before the generator's fields changed is declined.
    fn restore(&mut self, state: &[u8]) -> Result<bool> {
        Ok(rmp_serde::from_slice(state).map(|generator| self.0 = generator).is_ok())
    }
}
