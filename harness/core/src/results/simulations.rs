//! What a run means for a simulation, as data.

use rngprobe_battery::Quantity;
use serde::{Deserialize, Serialize};

use super::verdict::Verdict;

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Simulations {
    pub verdict: SimulationVerdict,
    /// In sentences: what the verdict means, what it rests on, the flaw, and what to do.
    pub answer: String,
    pub evidence: Option<String>,
    pub flaw: Option<String>,
    pub next_step: Option<String>,
    /// Of the rule that a simulation would notice soonest.
    pub log10_samples: Option<f64>,
    /// A quantity for each simulation test that failed.
    pub biases: Vec<Deviation>,
    /// Those of the tests that passed.
    pub bounds: Vec<Deviation>,
}

/// From the best to the worst.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize,
)]
#[serde(rename_all = "kebab-case")]
pub enum SimulationVerdict {
    NoBiasFound,
    #[default]
    NotTested,
    AtRisk,
    Biased,
}

impl SimulationVerdict {
    pub fn word(self) -> &'static str {
        match self {
            Self::NoBiasFound => "no-bias-found",
            Self::NotTested => "not-tested",
            Self::AtRisk => "at-risk",
            Self::Biased => "biased",
        }
    }

    /// The verdict whose colour it takes.
    pub fn tone(self) -> Verdict {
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
pub struct Deviation {
    pub test: String,
    pub quantity: String,
    pub setting: String,
    pub value: f64,
    pub error: f64,
    pub expected: f64,
    pub relative_error: Option<f64>,
    /// The greatest relative error within two standard errors of that.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub within: Option<f64>,
}

impl Deviation {
    pub fn of(test: String, quantity: &Quantity) -> Self {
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
