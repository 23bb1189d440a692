//! An entry in the list of built-in generators.

use anyhow::Result;
use rngprobe_base::values::feed::{Feed, Native, Values};
use rngprobe_sdk::{Generator, Setup};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::affine::Congruential;

pub struct Builtin {
    pub name: &'static str,
    pub keys: &'static [&'static str],
    family: &'static str,
    description: &'static str,
    /// The parameter that makes this a named member of its family.
    fixed: Option<(&'static str, &'static str)>,
    start: fn(&Setup) -> Result<Values>,
    congruence: fn(&Setup) -> Option<(u64, u128)>,
}

impl Builtin {
    pub const fn of<G: Generator<Value: Native>>() -> Self {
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

    /// For one that saves its state, which is how one that cannot jump is resumed quickly.
    pub const fn saved<G: Generator<Value: Native> + Serialize + DeserializeOwned>() -> Self {
        Self { start: |setup| start(setup, Saved::<G>), ..Self::of::<G>() }
    }

    pub const fn congruential<G: Generator<Value: Native> + Congruential>() -> Self {
        Self { congruence: |setup| Some(G::new(setup).ok()?.congruence()), ..Self::of::<G>() }
    }

    pub const fn member<G: Generator<Value: Native> + Serialize + DeserializeOwned>(
        name: &'static str,
        key: &'static str,
        value: &'static str,
    ) -> Self {
        Self { name, keys: &[], fixed: Some((key, value)), ..Self::saved::<G>() }
    }

    pub fn description(&self) -> String {
        match self.fixed {
            Some((key, value)) => format!("the same as {}:{key}={value}", self.family),
            None => self.description.to_owned(),
        }
    }

    /// The multiplier and the modulus of a congruential generator.
    pub fn congruence(&self, setup: &Setup) -> Option<(u64, u128)> {
        (self.congruence)(setup)
    }

    pub fn start(&self, setup: &Setup) -> Result<Values> {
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
