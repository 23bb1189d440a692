//! A test's parameters: their limits, and their values as they are typed and stored.

use std::fmt;

use anyhow::{Result, anyhow, ensure};
use indexmap::IndexMap;
use rngprobe_base::text::keys::count_within;
use rngprobe_base::text::suggest::unknown;
use serde::{Deserialize, Serialize};

const SAMPLES_KEY: &str = "samples";

/// The declaration of one of a test's parameters.
pub struct Parameter {
    /// The name that is typed before the equals sign.
    pub key: &'static str,
    /// What it sets, as `rngprobe list tests` shows it.
    pub meaning: &'static str,
    /// The values that it may take.
    pub limits: Limits,
    /// The defaults, as they would be typed. With none it is optional; with several the test runs for each.
    pub defaults: &'static [&'static str],
}

/// The values that a parameter may take.
pub enum Limits {
    /// It is a whole number from the first to the second.
    Count(u64, u64),
    /// It is a real number from the first to the second.
    Real(f64, f64),
    /// It is one of these words.
    Choice(&'static [&'static str]),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub(crate) enum Setting {
    Count(u64),
    Real(f64),
    Choice(String),
}

/// A value for each parameter, within its limits.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Params(pub(crate) IndexMap<String, Setting>);

impl Parameter {
    /// The parameter with which any test reads just what it needs.
    pub(crate) const fn samples(meaning: &'static str) -> Self {
        Self {
            key: SAMPLES_KEY,
            meaning,
            limits: Limits::Count(1, 1_000_000_000_000),
            defaults: &[],
        }
    }

    pub(crate) const fn count(
        key: &'static str,
        meaning: &'static str,
        least: u64,
        most: u64,
        defaults: &'static [&'static str],
    ) -> Self {
        Self { key, meaning, limits: Limits::Count(least, most), defaults }
    }

    pub(crate) const fn real(
        key: &'static str,
        meaning: &'static str,
        least: f64,
        most: f64,
        defaults: &'static [&'static str],
    ) -> Self {
        Self { key, meaning, limits: Limits::Real(least, most), defaults }
    }

    /// `choices` are the `NAMES` of the field's enum.
    pub(crate) const fn choice(
        key: &'static str,
        meaning: &'static str,
        choices: &'static [&'static str],
        defaults: &'static [&'static str],
    ) -> Self {
        Self { key, meaning, limits: Limits::Choice(choices), defaults }
    }

    /// Refuses a setting that is outside the limits, just as if it had been typed.
    pub(crate) fn allow(&self, setting: &Setting) -> Result<()> {
        let text = match setting {
            Setting::Count(count) => count.to_string(),
            _ => setting.to_string(),
        };
        self.read(&text).map(drop)
    }

    pub(crate) fn read(&self, text: &str) -> Result<Setting> {
        let key = self.key;
        match self.limits {
            Limits::Count(least, most) => count_within(key, text, least..=most).map(Setting::Count),
            Limits::Real(least, most) => {
                let real = parse_real(text).ok_or_else(|| {
                    anyhow!("{key}: '{text}' is not a number; write one like 0.96875 or 31/32")
                })?;
                ensure!(
                    (least..=most).contains(&real),
                    "{key}={text} is outside its limits, {}",
                    self.limits
                );
                Ok(Setting::Real(real))
            }
            Limits::Choice(choices) => {
                let found = choices.iter().find(|choice| choice.eq_ignore_ascii_case(text));
                found
                    .map(|choice| Setting::Choice((*choice).to_owned()))
                    .ok_or_else(|| unknown(key, text, choices))
            }
        }
    }
}

fn parse_real(text: &str) -> Option<f64> {
    let (numerator, denominator) = text.split_once('/').unwrap_or((text, "1"));
    Some(numerator.parse::<f64>().ok()? / denominator.parse::<f64>().ok()?)
}

impl Params {
    /// Returns the test `name` with these parameters, as `--test` would take it.
    pub fn title(&self, name: &str) -> String {
        if self.0.is_empty() { name.to_owned() } else { format!("{name}:{self}") }
    }

    /// Returns the parameters whose keys are `wanted`.
    pub fn only(&self, wanted: impl Fn(&str) -> bool) -> Self {
        Self(self.0.clone().into_iter().filter(|(key, _)| wanted(key)).collect())
    }

    /// Says whether both give this key the same value, or both give it none.
    pub fn is_same_in(&self, other: &Self, key: &str) -> bool {
        self.0.get(key) == other.0.get(key)
    }

    /// Returns the number of samples at which the test stops, if it has one.
    pub fn samples(&self) -> Option<u64> {
        match self.0.get(SAMPLES_KEY) {
            Some(Setting::Count(samples)) => Some(*samples),
            _ => None,
        }
    }

    /// Returns the same without `samples`, so that the test reads for as long as it is let.
    pub fn without_samples(&self) -> Self {
        self.only(|key| key != SAMPLES_KEY)
    }
}

/// As `--test` would take them.
impl fmt::Display for Params {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let pairs: Vec<String> =
            self.0.iter().map(|(key, value)| format!("{key}={value}")).collect();
        formatter.write_str(&pairs.join(","))
    }
}

impl fmt::Display for Setting {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (usual, other) = match *self {
            Self::Choice(ref choice) => (choice.clone(), None),
            Self::Count(count) => {
                (count.to_string(), (count >= 100_000).then(|| format!("{count:e}")))
            }
            Self::Real(real) => {
                let mut denominators = (1..=20).map(|power| f64::from(1 << power));
                let exact = denominators.find(|denominator| (real * denominator).fract() == 0.0);
                (
                    real.to_string(),
                    exact.map(|denominator| format!("{}/{denominator}", real * denominator)),
                )
            }
        };
        formatter.write_str(&other.filter(|other| other.len() < usual.len()).unwrap_or(usual))
    }
}

impl fmt::Display for Limits {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Count(least, most) => write!(formatter, "{least} to {}", Setting::Count(most)),
            Self::Real(least, most) => write!(formatter, "{least} to {}", Setting::Real(most)),
            Self::Choice(choices) => formatter.write_str(&choices.join(" or ")),
        }
    }
}
