//! The `key=value,...` part of a source or a test.

use std::ops::RangeInclusive;

use anyhow::{Result, bail};
use rngprobe_sdk::Setup;

use super::suggest::unknown;

/// Pairs of a key and its value, in the order in which the user wrote them.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Keys(Vec<(String, String)>);

impl Keys {
    /// Reads `key=value,...`, and refuses a malformed pair or a key that is given twice.
    pub fn parse(text: &str) -> Result<Self> {
        let mut keys = Self::default();
        for pair in text.split(',').map(str::trim).filter(|pair| !pair.is_empty()) {
            let (key, value) = pair.split_once('=').unwrap_or((pair, ""));
            let (key, value) = (key.trim(), value.trim());
            if key.is_empty() || value.is_empty() {
                bail!("'{pair}' is not of the form key=value");
            }
            if keys.text(key).is_some() {
                bail!("the key {key} is given twice");
            }
            keys.0.push((key.to_owned(), value.to_owned()));
        }
        Ok(keys)
    }

    /// Returns each key with its value, in order.
    pub fn pairs(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|(key, value)| (key.as_str(), value.as_str()))
    }

    /// Returns a copy that lacks the `unwanted` keys.
    pub fn without(&self, unwanted: &[&str]) -> Self {
        Self(self.0.iter().filter(|(key, _)| !unwanted.contains(&key.as_str())).cloned().collect())
    }

    /// Gives `key` this `value`, in place of any that it has.
    pub fn set(&mut self, key: &str, value: &str) {
        match self.0.iter_mut().find(|(own, _)| own == key) {
            Some((_, own)) => value.clone_into(own),
            None => self.0.push((key.to_owned(), value.to_owned())),
        }
    }

    /// Writes `name` with these keys after it, as a spec has them.
    pub fn after(&self, name: &str) -> String {
        let pairs: Vec<String> =
            self.pairs().map(|(key, value)| format!("{key}={value}")).collect();
        if pairs.is_empty() { name.to_owned() } else { format!("{name}:{}", pairs.join(",")) }
    }

    /// Refuses the first key that is not `known`, and suggests one that is.
    pub fn allow_only(&self, known: &[&str]) -> Result<()> {
        match self.pairs().find(|(key, _)| !known.contains(key)) {
            Some((key, _)) => Err(unknown("key", key, known)),
            None => Ok(()),
        }
    }

    /// Returns the value of `key` as it was written, if the key was given.
    pub fn text(&self, key: &str) -> Option<&str> {
        self.pairs().find_map(|(given, value)| (given == key).then_some(value))
    }

    /// Reads the value of `key`, if it was given, as a whole number within `limits`.
    pub fn count(&self, key: &str, limits: RangeInclusive<u64>) -> Result<Option<u64>> {
        self.text(key).map(|text| count_within(key, text, limits)).transpose()
    }

    /// Reads the value of `key`, if it was given, as the name of one of the `choices`.
    pub fn choice<T: Copy>(&self, key: &str, choices: &[(&str, T)]) -> Result<Option<T>> {
        let Some(text) = self.text(key) else { return Ok(None) };
        match choices.iter().find(|(name, _)| *name == text) {
            Some(&(_, choice)) => Ok(Some(choice)),
            None => {
                Err(unknown(key, text, &choices.iter().map(|(name, _)| *name).collect::<Vec<_>>()))
            }
        }
    }
}

/// Reads a count just as a generator reads its own, with the same messages.
pub fn count_within(key: &str, text: &str, limits: RangeInclusive<u64>) -> Result<u64> {
    Ok(Setup::new(0).with(key, text).count(key, limits)?.unwrap_or_default())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pairs_keep_their_order_and_lose_their_spaces() {
        let keys = Keys::parse("b=1, a = x=y:z,").unwrap();
        assert_eq!(keys.pairs().collect::<Vec<_>>(), [("b", "1"), ("a", "x=y:z")]);
    }

    #[test]
    fn malformed_pairs_are_named() {
        let message = |text| Keys::parse(text).unwrap_err().to_string();
        assert_eq!(message("every"), "'every' is not of the form key=value");
        assert_eq!(message("every="), "'every=' is not of the form key=value");
        assert_eq!(message("n=1,n=2"), "the key n is given twice");
    }
}
