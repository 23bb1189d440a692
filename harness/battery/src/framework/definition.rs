//! How a test declares itself: its name, its parameters with their limits, and how to start it.

use anyhow::Result;

use super::evidence::Evidence;
use super::finding::Finding;
use super::params::{Parameter, Params};
use super::regrouped::WIDTH;
use super::test::{Context, Test};

pub struct Definition {
    pub name: &'static str,
    pub group: Group,
    pub summary: &'static str,
    pub parameters: &'static [Parameter],
    /// How many numbers `--test` gives it when nothing else says.
    pub usual_numbers: u64,
    /// The kind of program that a failure puts at risk.
    pub at_risk: &'static str,
    /// Where the finding was made, as in "in blocks of 500 numbers".
    pub range: fn(&Params, &Finding) -> Option<String>,
    pub evidence: Evidence,
    /// Refuses parameters that are wrong only together. `start` gets none that this has refused.
    pub check: fn(&Params) -> Result<()>,
    pub start: fn(&Params, &Context) -> Result<Box<dyn Test>>,
}

/// What a failure of a test of streams is a danger to.
pub const PARALLEL_RUNS: &str = "parallel runs that hand out their streams in this way";

/// Each has a folder of its own.
#[derive(Clone, Copy, PartialEq)]
pub enum Group {
    Simulation,
    Rule,
    Bits,
    Distribution,
    Streams,
}

impl Definition {
    /// Its own, and those of its group.
    pub fn all_parameters(&self) -> impl Iterator<Item = &Parameter> {
        let is_of_bits = matches!(self.group, Group::Rule | Group::Bits);
        self.parameters.iter().chain(is_of_bits.then_some(&WIDTH))
    }
}

impl Group {
    /// As in the JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Simulation => "simulation",
            Self::Rule => "rule",
            Self::Bits => "bits",
            Self::Distribution => "distribution",
            Self::Streams => "streams",
        }
    }
}
