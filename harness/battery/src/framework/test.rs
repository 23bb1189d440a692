//! What a test is. It sees slices of words and returns data: it never prints, and never knows where
//! the words came from or how the stream was cut into slices.

use std::ops::Range;

use anyhow::Result;
use rngprobe_base::os::simd::Kernels;
use rngprobe_base::values::resolution::Resolution;

use super::finding::{Finding, Unjudged};
use super::pattern::Pattern;
use super::visitor::StateVisitor;

/// All that a test may know besides its parameters and the words.
#[derive(Clone, Copy)]
pub struct Context {
    /// How coarse the source's values are.
    pub resolution: Resolution,
    /// Which versions of the inner loops to use. No result may depend on it.
    pub kernels: Kernels,
    /// How many parts are worth having. No result may depend on it.
    pub threads: usize,
    /// How many copies share the run; 1 if it is not split.
    pub replicas: u64,
}

/// A test that has been started.
pub trait Test: Send {
    /// The pieces that can work at the same time. Each is offered all the words of its pattern.
    fn parts(&mut self) -> Vec<&mut dyn Part>;

    /// Lists its state, once all parts have come to the same place in the stream. What it lists must
    /// not depend on the threads or the kernels.
    fn visit_state(&mut self, visitor: &mut StateVisitor) -> Result<()>;

    /// Merges the tallies of the parts, once all have come to the same place in the stream, and judges.
    fn judge(&self) -> Result<Finding, Unjudged>;

    /// Whether it may yet name a better cause for a failure.
    fn is_searching(&self) -> bool {
        false
    }
}

/// A stretch of the stream.
#[derive(Clone, Copy)]
pub struct Numbers<'a> {
    /// Each number as a fraction of 2^32.
    pub words: &'a [u32],
    /// The source's own bits for each word, in the low end. Empty unless a part has asked for them.
    pub bits: &'a [u64],
}

impl Numbers<'_> {
    /// Returns the numbers at these places in the stretch.
    pub fn slice(self, range: Range<usize>) -> Self {
        Self { bits: self.bits.get(range.clone()).unwrap_or_default(), words: &self.words[range] }
    }
}

/// A piece of a test that one thread can work on.
pub trait Part: Send {
    /// Takes one or more from the front of `numbers`, and says how many. It is never offered more
    /// than [`remaining`](Self::remaining).
    fn take(&mut self, numbers: Numbers) -> usize;

    /// Says whether it needs the source's own bits as well as the words.
    fn wants_bits(&self) -> bool {
        false
    }

    /// About how many more numbers it needs for its `samples`: 0 only when it has them all, and
    /// None when it was given no such limit.
    fn remaining(&self) -> Option<u64>;

    /// Which numbers it is offered, out of its test's share of the stream.
    fn pattern(&self) -> Pattern {
        Pattern::ALL
    }

    /// A long search may keep its numbers and put off the work on them, so as not to hold up the
    /// other tests. This does a few milliseconds of what is due when the stream has reached
    /// `position`, and says whether any was. At the end of a run, all of it is due.
    fn do_deferred(&mut self, _position: u64) -> bool {
        false
    }

    /// Takes as many of `numbers` as it needs, and says how many.
    fn feed(&mut self, numbers: Numbers) -> usize {
        let mut taken = 0;
        while let most @ 1.. =
            self.remaining().unwrap_or(u64::MAX).min((numbers.words.len() - taken) as u64)
        {
            taken += self.take(numbers.slice(taken..taken + most as usize));
        }
        taken
    }
}

/// Stands in for a test that cannot judge this source, and gives the reason.
struct Unsuited(String);

pub(crate) fn unsuited(reason: String) -> Box<dyn Test> {
    Box::new(Unsuited(reason))
}

impl Test for Unsuited {
    fn parts(&mut self) -> Vec<&mut dyn Part> {
        Vec::new()
    }

    fn visit_state(&mut self, _visitor: &mut StateVisitor) -> Result<()> {
        Ok(())
    }

    fn judge(&self) -> Result<Finding, Unjudged> {
        Err(Unjudged::unsuited(&self.0))
    }
}

impl Context {
    /// This replica's part of a test's `samples`. All take the same number, rounded up.
    pub(crate) fn share_of(&self, samples: Option<u64>) -> Option<u64> {
        Some(samples?.div_ceil(self.replicas))
    }

    /// The stand-in for a test that needs `levels` different values, if this source has fewer.
    pub(crate) fn too_coarse_for(&self, levels: u128) -> Option<Box<dyn Test>> {
        let has = self.resolution.levels();
        let reason = match self.resolution.format().radix {
            None => format!("needs a source with {levels} different values, and this has {has}"),
            Some(_) => {
                format!("needs values at most 1/{levels} apart, and near 1 these are 1/{has} apart")
            }
        };
        (has < levels).then(|| unsuited(reason))
    }

    /// The same for a test that cuts [0, 1) into `parts` equal ones, and must have them equally
    /// likely or else `levels` different values.
    pub(crate) fn too_uneven_for(&self, parts: u128, levels: u128) -> Option<Box<dyn Test>> {
        self.too_coarse_for(levels).filter(|_| !self.resolution.divides_evenly(parts))
    }

    /// The same for a test that cuts up the differences of numbers, modulo 1.
    pub(crate) fn too_uneven_for_differences(
        &self,
        parts: u128,
        levels: u128,
    ) -> Option<Box<dyn Test>> {
        let is_even = self.resolution.is_even() && self.resolution.divides_evenly(parts);
        self.too_coarse_for(levels).filter(|_| !is_even)
    }
}
