//! Starts a source's values again and again, without looking for the source each time.

use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use rngprobe_base::os::clock::Deadline;
use rngprobe_base::values::distribution::Distribution;
use rngprobe_base::values::feed::Values;
use rngprobe_sdk::Setup;

use super::input::{self, Input, Layout, WaitLimits};
use super::plugin::Generator;
use super::remarks::Remarks;
use super::stream::Shape;
use super::variates;
use crate::generators::Builtin;

pub struct Opener {
    pub maker: Maker,
    pub shape: Shape,
    /// The generator's own keys.
    pub parameters: Vec<(String, String)>,
    pub distribution: Option<Distribution>,
    pub timeout: Duration,
}

pub enum Maker {
    Builtin(&'static Builtin),
    Plugin(Generator),
    Input(Input, Layout),
    Supplied(Supply),
}

/// The values that a caller of the library gives for each stream.
pub type Supply = Arc<dyn Fn(u64) -> Result<Values> + Send + Sync>;

/// Which of a source's many streams is meant.
#[derive(Clone, Copy)]
pub struct Start {
    pub seed: u64,
    pub stream: u64,
}

impl Opener {
    pub fn open(&self, start: Start, deadline: Deadline, remarks: &Remarks) -> Result<Values> {
        let bare = Setup::new(start.seed).with_stream(start.stream);
        let setup = self.parameters.iter().fold(bare, |setup, (key, value)| setup.with(key, value));
        let values = match &self.maker {
            Maker::Builtin(builtin) => builtin.start(&setup)?,
            Maker::Plugin(generator) => generator.start(&setup)?,
            Maker::Supplied(supply) => supply(start.stream)?,
            Maker::Input(input, layout) => {
                let limits = WaitLimits { timeout: self.timeout, deadline };
                input::open(&input.filled_in(&setup), layout, limits, remarks)?
            }
        };
        self.shape.apply(variates::made_uniform(values, self.distribution, remarks)?, deadline)
    }
}
