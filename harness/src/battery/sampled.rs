//! What all tests with independent samples of a fixed length share: cutting the stream into
//! samples, spreading them over threads, and merging the tallies.

use rayon::prelude::*;

use super::carry::Carry;
use super::{Finding, Params, Tally, Test, Unjudged};

/// About how many words one task gets.
const TASK: usize = 1 << 18;

pub trait Sampled: Send + Sync + Sized + 'static {
    /// Whole numbers only, so that neither the order of merging nor the cuts matter.
    type Tally: Tally;

    /// The fewest samples that it will judge.
    const LEAST_SAMPLES: u64;

    fn sample_length(&self) -> usize;

    /// Counts the whole samples that `words` consists of, which may be none.
    fn count(&self, words: &[u32]) -> Self::Tally;

    fn judge(&self, tally: &Self::Tally, samples: u64) -> Finding;

    fn into_test(self, params: &Params) -> Box<dyn Test> {
        let (tally, limit) = (self.count(&[]), params.samples());
        Box::new(Sampler { test: self, tally, samples: 0, limit, carry: Carry::default() })
    }
}

struct Sampler<T: Sampled> {
    test: T,
    tally: T::Tally,
    samples: u64,
    limit: Option<u64>,
    carry: Carry,
}

impl<T: Sampled> Test for Sampler<T> {
    fn take(&mut self, words: &[u32]) -> usize {
        let length = self.test.sample_length();
        let most = self.limit.map_or(u64::MAX, |limit| limit - self.samples);
        self.carry.take(words, length, most, |words| {
            let tasks = words.par_chunks(TASK.next_multiple_of(length));
            let tallies: Vec<T::Tally> = tasks.map(|words| self.test.count(words)).collect();
            tallies.iter().for_each(|tally| self.tally.merge(tally));
            self.samples += (words.len() / length) as u64;
        })
    }

    fn remaining(&self) -> Option<u64> {
        let numbers = (self.limit? - self.samples).saturating_mul(self.test.sample_length() as u64);
        Some(numbers - self.carry.len() as u64)
    }

    fn judge(&self) -> Result<Finding, Unjudged> {
        if self.samples < T::LEAST_SAMPLES {
            let samples = T::LEAST_SAMPLES;
            return Err(Unjudged::TooFew {
                samples,
                numbers: samples * self.test.sample_length() as u64,
            });
        }
        Ok(self.test.judge(&self.tally, self.samples))
    }
}
