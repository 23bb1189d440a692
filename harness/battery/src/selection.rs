//! A battery, built in or a user's own, and the tests that it comes to.

use std::sync::LazyLock;

use anyhow::Result;

use super::framework::Share;
use super::presets::{self, Preset};
use super::spec::TestSpec;

/// The tests that were asked for, before they are parsed.
#[derive(Default)]
pub struct Selection {
    /// Each test as `--test` would take it, with its share of the stream.
    pub tests: Vec<(String, Share)>,
    /// How far they read.
    pub length: Length,
    /// Whether the run stops at its first failure.
    pub fail_fast: bool,
}

/// How far the tests that have no `samples=` read.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Length {
    /// Each reads as far as its definition says.
    #[default]
    Usual,
    /// They all read so many numbers.
    Numbers(u64),
    /// They read until the run is stopped.
    Endless,
}

impl From<&Preset> for Selection {
    fn from(preset: &Preset) -> Self {
        Self {
            tests: preset.tests.iter().map(|&(text, share)| (text.to_owned(), share)).collect(),
            length: preset.numbers.map_or(Length::Endless, Length::Numbers),
            fail_fast: preset.numbers.is_none(),
        }
    }
}

impl Selection {
    /// Adds tests that see every number.
    pub fn with(mut self, tests: &[String]) -> Self {
        self.tests.extend(tests.iter().map(|text| (text.clone(), Share::ALL)));
        self
    }

    /// Parses the tests. One that comes twice stands in its later place, with its later share.
    pub fn specs(&self) -> Result<Vec<TestSpec>> {
        let mut specs: Vec<TestSpec> = Vec::new();
        for &(ref text, share) in &self.tests {
            for mut spec in TestSpec::parse(text)? {
                let length = match self.length {
                    Length::Usual => Some(spec.usual_numbers()),
                    Length::Numbers(numbers) => Some(numbers),
                    Length::Endless => None,
                };
                // A test with `samples=` reads just what it needs.
                (spec.share, spec.length) =
                    (share, length.filter(|_| spec.params.samples().is_none()));
                specs.retain(|earlier| *earlier != spec);
                specs.push(spec);
            }
        }
        Ok(specs)
    }
}

/// Returns the name of the longest built-in battery whose tests are all among `tests`.
pub fn battery_among(tests: &[TestSpec]) -> Option<&'static str> {
    static BATTERIES: LazyLock<Vec<(&str, Vec<TestSpec>)>> = LazyLock::new(|| {
        let specs = |preset| Selection::from(preset).specs().ok();
        presets::ALL.iter().filter_map(|preset| Some((preset.name, specs(preset)?))).collect()
    });
    let mut longest_first = BATTERIES.iter().rev();
    let (name, _) = longest_first.find(|(_, own)| own.iter().all(|test| tests.contains(test)))?;
    Some(name)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Group;

    /// `deep` would otherwise fall behind `standard`.
    #[test]
    fn deep_gives_no_test_more_of_the_stream_than_standard_does() {
        let [standard, deep] =
            ["standard", "deep"].map(|name| Selection::named(name).unwrap().specs().unwrap());
        for spec in &deep {
            let own = standard.iter().filter(|usual| usual.name() == spec.name());
            if let Some(parts) = own.map(|usual| usual.share.parts).min() {
                assert!(parts <= spec.share.parts, "{spec}");
            }
        }
    }

    /// A test need not be in any of them.
    #[test]
    fn every_preset_starts_and_holds_the_tests_of_the_one_before_and_none_of_streams() {
        let mut earlier: Vec<TestSpec> = Vec::new();
        for preset in [&presets::QUICK, &presets::STANDARD, &presets::DEEP] {
            let specs = Selection::from(preset).specs().unwrap();
            for test in &earlier {
                assert!(
                    specs.iter().any(|spec| spec.name() == test.name()),
                    "{} lacks {test}",
                    preset.name
                );
            }
            for spec in &specs {
                assert_ne!(spec.group(), Group::Streams, "{} has {spec}", preset.name);
            }
            assert_eq!(battery_among(&specs), Some(preset.name));
            assert_eq!(battery_among(&specs[1..]), None);
            earlier = specs;
        }
    }
}
