//! What a test whose samples are paths must provide.

use fearless_simd::Simd;

use super::detail::WalkCurve;
use super::lanes::{Lanes, RUN};
use crate::framework::detail::Detail;
use crate::framework::params::{Limits, Parameter};

/// Twice this must fit in an i16.
pub(crate) const MAX_OMEGA: u64 = 16_000;

pub(crate) trait Walkers: Send + Sync + 'static {
    /// What the test finds.
    type Detail: Detail;

    /// The rising values with which a number is compared to give a step.
    const BOUNDS: &[f64];

    /// Gives the curve its name.
    fn detail(curve: WalkCurve) -> Self::Detail;

    fn walkers(&self) -> usize;

    /// The path of one sample, from each walker's block in turn.
    fn follow_plain(&self, blocks: &[&[u32]], path: &mut [i16]);

    /// The paths of a [`Batch`], from its planes.
    fn follow<S: Simd>(&self, simd: S, planes: &[Lanes], paths: &mut [[Lanes; RUN]]);

    /// The mean path that a perfect source gives, as far as `numbers` can tell.
    fn exact(&self, omega: usize, numbers: u64) -> Vec<f64>;
}

pub(crate) const fn omega(most: u64, default: &'static [&'static str]) -> Parameter {
    Parameter {
        key: "omega",
        meaning: "steps, and so numbers, for each walker",
        limits: Limits::Count(10, most),
        defaults: default,
    }
}
