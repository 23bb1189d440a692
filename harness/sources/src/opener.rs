//! Starts a source's values again and again, without looking for the source each time.

use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result};
use rngprobe_base::os::clock::Deadline;
use rngprobe_base::values::feed::Values;
use rngprobe_sdk::Setup;

use super::input::{self, Input, Layout, WaitLimits};
use super::plugin::Generator;
use super::remarks::Remarks;
use super::shape::Shape;
use super::variates::{self, Declared};
use super::{stream, xor};
use crate::generators::Builtin;

/// All that it takes to start a source's values for any seed and stream.
pub(crate) struct Opener {
    pub maker: Maker,
    pub shape: Shape,
    /// The generator's own keys.
    pub parameters: Vec<(String, String)>,
    pub distribution: Option<Declared>,
    pub timeout: Duration,
    /// The generator of `xor=`, with its own `seed=` if it has one.
    pub partner: Option<(Box<Self>, Option<u64>)>,
}

/// What is added to the seed for the generator of `xor=`, which may be seeded just as the source is.
const PARTNER_SEED_STEP: u64 = 1_000_003;

/// What makes a source's values. Unlike an origin, it holds a plugin that has been loaded.
pub(crate) enum Maker {
    Builtin(&'static Builtin),
    Plugin(Generator),
    Input(Input, Layout),
    Supplied(Supply),
}

/// A function from a caller of the library, which gives the values of the stream with some number.
pub(crate) type Supply = Arc<dyn Fn(u64) -> Result<Values> + Send + Sync>;

/// Which of a source's many streams is meant.
#[derive(Clone, Copy)]
pub(crate) struct Start {
    pub seed: u64,
    pub stream: u64,
}

impl Opener {
    pub(crate) fn open(
        &self,
        start: Start,
        deadline: Deadline,
        remarks: &Remarks,
    ) -> Result<Values> {
        let mut setup = Setup::new(start.seed).with_stream(start.stream);
        for (key, value) in &self.parameters {
            setup = setup.with(key, value);
        }
        let values = match &self.maker {
            Maker::Builtin(builtin) => builtin.start(&setup)?,
            Maker::Plugin(generator) => generator.start(&setup)?,
            Maker::Supplied(supply) => supply(start.stream)?,
            Maker::Input(input, layout) => {
                let limits = WaitLimits { timeout: self.timeout, deadline };
                input::open(&input.filled_in(&setup), layout, limits, remarks)?
            }
        };
        if let Some((partner, own_seed)) = &self.partner {
            let of_job = start.seed.wrapping_add(start.stream).wrapping_add(PARTNER_SEED_STEP);
            let start = Start { seed: own_seed.unwrap_or(of_job), stream: 0 };
            let second = partner.open(start, deadline, &Remarks::default()).context("xor=")?;
            let first = stream::of(Shape::PLAIN.apply(values, deadline)?, remarks.clone());
            let values = xor::values(first, stream::of(second, Remarks::default()))?;
            return self.shape.apply(values, deadline);
        }
        let is_builtin = matches!(self.maker, Maker::Builtin(_));
        remarks.get().may_be_misread = !is_builtin && self.shape.is_plain();
        let values = variates::as_declared(values, self.distribution, remarks)?;
        if let Some(distribution) = remarks.get().distribution {
            self.shape.suits(distribution)?;
        }
        self.shape.apply(values, deadline)
    }
}
