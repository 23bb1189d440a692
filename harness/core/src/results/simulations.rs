//! What a run means for a simulation, as data.

use rngprobe_battery::Quantity;
use serde::{Deserialize, Serialize};

use super::verdict::Verdict;

/// The answer for simulations, with what it rests on.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Simulations {
    pub verdict: SimulationVerdict,
    /// What the verdict means, in a sentence.
    pub answer: String,
    /// The biases or the bounds that the answer rests on, in sentences.
    pub evidence: Option<String>,
    /// The flaw that matters most, in sentences.
    pub flaw: Option<String>,
    /// Which built-in generator the source resembles, in sentences.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub generator: Option<String>,
    /// How far the answer holds, in sentences.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub limits: Option<String>,
    /// What to do now, in sentences.
    pub next_step: Option<String>,
    /// log10 of the samples that a simulation would need to notice the strongest rule.
    pub log10_samples: Option<f64>,
    /// A quantity for each simulation test that failed.
    pub biases: Vec<Deviation>,
    /// The quantities of the simulation tests that passed.
    pub bounds: Vec<Deviation>,
}

/// The answer for simulations in one word, from the best to the worst.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize,
)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum SimulationVerdict {
    NoBiasFound,
    #[default]
    NotTested,
    AtRisk,
    Biased,
}

impl SimulationVerdict {
    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::NoBiasFound => "no-bias-found",
            Self::NotTested => "not-tested",
            Self::AtRisk => "at-risk",
            Self::Biased => "biased",
        }
    }

    /// The verdict whose colour it takes.
    pub(crate) fn tone(self) -> Verdict {
        match self {
            Self::NoBiasFound => Verdict::Pass,
            Self::NotTested => Verdict::Skipped,
            Self::AtRisk => Verdict::Suspect,
            Self::Biased => Verdict::Fail,
        }
    }
}

/// A quantity of a simulation, beside its true value.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Deviation {
    pub test: String,
    pub quantity: String,
    pub setting: String,
    pub value: f64,
    pub error: f64,
    pub expected: f64,
    pub relative_error: Option<f64>,
    /// The greatest relative error that lies within two standard errors of the measured one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub within: Option<f64>,
}

impl Deviation {
    /// `test` is the title of the test that measured the quantity.
    pub(crate) fn of(test: String, quantity: &Quantity) -> Self {
        Self {
            test,
            quantity: quantity.name.clone(),
            setting: quantity.setting.clone(),
            value: quantity.value,
            error: quantity.error,
            expected: quantity.expected,
            relative_error: quantity.relative_error(),
            within: quantity.bound(),
        }
    }
}
