use std::ops::RangeInclusive;

use crate::{Error, parse_count};

/// What the user asked of a generator: the seed, the stream number and the `key=value` parameters.
#[derive(Clone, Debug)]
pub struct Setup {
    seed: u64,
    stream: u64,
    parameters: Vec<(String, String)>,
}

impl Setup {
    /// Stream 0 of `seed`, with no parameters.
    pub fn new(seed: u64) -> Self {
        Self { seed, stream: 0, parameters: Vec::new() }
    }

    /// The same setup on another stream.
    #[must_use]
    pub fn with_stream(mut self, stream: u64) -> Self {
        self.stream = stream;
        self
    }

    /// The same setup with one more parameter.
    #[must_use]
    pub fn with(mut self, key: &str, value: &str) -> Self {
        self.parameters.push((key.to_owned(), value.to_owned()));
        self
    }

    /// The user's seed, not hashed.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// Which of the generator's own streams to start; 0 is the ordinary one. A generator that has
    /// only one may ignore this.
    pub fn stream(&self) -> u64 {
        self.stream
    }

    /// Every parameter, as key and value, in the order given.
    pub fn parameters(&self) -> impl Iterator<Item = (&str, &str)> {
        let pairs = self.parameters.iter();
        pairs.map(|(key, value)| (key.as_str(), value.as_str()))
    }

    /// The text given for `key`, if any.
    pub fn text(&self, key: &str) -> Option<&str> {
        let mut pairs = self.parameters();
        pairs.find_map(|(given, value)| (given == key).then_some(value))
    }

    /// The whole number given for `key`, if any, in any form that [`parse_count`] reads.
    ///
    /// # Errors
    ///
    /// The value is no whole number, or lies outside `limits`.
    pub fn count(&self, key: &str, limits: RangeInclusive<u64>) -> Result<Option<u64>, Error> {
        let Some(text) = self.text(key) else {
            return Ok(None);
        };
        let count = parse_count(text).map_err(|error| format!("{key}: {error}"))?;
        match u64::try_from(count) {
            Ok(count) if limits.contains(&count) => Ok(Some(count)),
            _ => {
                let (least, most) = limits.into_inner();
                Err(format!("{key}={text} is outside its limits, {least} to {most}").into())
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_are_read_and_held_to_their_limits() {
        let setup = Setup::new(1).with("rounds", "2^3").with("lag", "many");
        assert_eq!(setup.count("rounds", 1..=8), Ok(Some(8)));
        assert_eq!(setup.count("absent", 1..=8), Ok(None));
        let past = setup.count("rounds", 1..=7).unwrap_err();
        assert_eq!(past.to_string(), "rounds=2^3 is outside its limits, 1 to 7");
        let bad = setup.count("lag", 1..=7).unwrap_err();
        assert!(bad.to_string().starts_with("lag: 'many'"));
    }
}
