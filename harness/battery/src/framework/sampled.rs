//! What all tests with independent samples of a fixed length share: cutting the stream into
//! samples, sharing them among one part for each thread, and merging the tallies.

use std::sync::Arc;

use anyhow::Result;

use super::detail::Detail;
use super::finding::{Finding, Unjudged};
use super::tally::Tally;
use super::test::{Context, Numbers, Part, Test};
use super::turns::Turns;
use super::visitor::StateVisitor;

/// About how many words a part gets at a time.
const TURN: usize = 1 << 17;

/// With more, even the fastest generator could not keep up.
const MOST_PARTS: usize = 8;

pub trait Sampled: Send + Sync + Sized + 'static {
    /// Whole numbers only, so that it does not matter how the samples were shared out.
    type Tally: Tally;

    /// What it finds.
    type Detail: Detail;

    /// The fewest samples that it will judge.
    const LEAST_SAMPLES: u64;

    /// Whether its p-values hold for any number of samples, so that fewer can still fail it.
    const IS_EXACT: bool = false;

    /// The same, for a test whose need depends on the source.
    fn least_samples(&self) -> u64 {
        Self::LEAST_SAMPLES
    }

    fn sample_length(&self) -> usize;

    /// How many samples [`count`](Self::count) would like at a time. It gets fewer only at the end.
    fn batch(&self) -> usize {
        1
    }

    /// For a test with long batches that needs only a bit or two of each word. It then gets its
    /// samples through this, and never through [`count`](Self::count).
    fn builder(self: &Arc<Self>) -> Option<Box<dyn BatchBuilder<Self::Tally>>> {
        None
    }

    fn empty_tally(&self) -> Self::Tally;

    /// Adds the whole samples that `words` consists of.
    fn count(&self, words: &[u32], tally: &mut Self::Tally);

    fn judge(&self, tally: &Self::Tally, samples: u64) -> Self::Detail;

    /// `samples` is the parameter of that name.
    fn into_test(self, samples: Option<u64>, context: &Context) -> Box<dyn Test> {
        let end = context
            .share_of(samples)
            .map(|samples| samples.saturating_mul(self.sample_length() as u64));
        let (test, parts) = (Arc::new(self), context.threads.min(MOST_PARTS));
        let part = |index| Sampler {
            test: Arc::clone(&test),
            builder: test.builder(),
            tally: test.empty_tally(),
            samples: 0,
            turns: Turns::new(index, parts),
            end,
        };
        Box::new((0..parts).map(part).collect::<Vec<_>>())
    }
}

/// Gathers a batch sample by sample, so that its words need not be copied and held.
pub trait BatchBuilder<T>: Send {
    fn samples(&self) -> usize;

    fn add(&mut self, sample: &[u32]);

    /// Adds its samples to `tally`, and is then empty.
    fn count(&mut self, tally: &mut T);

    /// Words that would give its samples again. It is then empty.
    fn take_words(&mut self) -> Vec<u32>;
}

struct Sampler<T: Sampled> {
    test: Arc<T>,
    builder: Option<Box<dyn BatchBuilder<T::Tally>>>,
    tally: T::Tally,
    samples: u64,
    turns: Turns,
    end: Option<u64>,
}

impl<T: Sampled> Part for Sampler<T> {
    fn take(&mut self, Numbers { words, .. }: Numbers) -> usize {
        let (length, position) = (self.test.sample_length(), self.turns.position());
        let batch = length * self.test.batch();
        let (start, turn) = (position - position % batch as u64, TURN.next_multiple_of(batch));
        let unit = self.end.map_or(batch, |end| (end - start).min(batch as u64) as usize);
        let Some(builder) = &mut self.builder else {
            return self.turns.take(words, turn, unit, |words| {
                self.test.count(words, &mut self.tally);
                self.samples += (words.len() / length) as u64;
            });
        };
        let words = &words[..words.len().min(unit - (position - start) as usize)];
        self.turns.take(words, turn, length, |words| {
            words.chunks(length).for_each(|sample| builder.add(sample));
            if builder.samples() * length == unit {
                self.samples += builder.samples() as u64;
                builder.count(&mut self.tally);
            }
        })
    }

    fn remaining(&self) -> Option<u64> {
        Some(self.end? - self.turns.position())
    }
}

impl<T: Sampled> Test for Vec<Sampler<T>> {
    fn parts(&mut self) -> Vec<&mut dyn Part> {
        self.iter_mut().map(|part| part as &mut dyn Part).collect()
    }

    fn visit_state(&mut self, visitor: &mut StateVisitor) -> Result<()> {
        let test = Arc::clone(&self[0].test);
        let (mut tally, mut samples) = (test.empty_tally(), 0);
        for part in self.iter_mut() {
            tally.merge(&std::mem::replace(&mut part.tally, test.empty_tally()));
            samples += std::mem::take(&mut part.samples);
            part.builder.iter_mut().for_each(|builder| part.turns.put_back(builder.take_words()));
        }
        visitor.sum("samples", &mut samples)?;
        visitor.sum("tally", &mut tally)?;
        (self[0].tally, self[0].samples) = (tally, samples);
        let turn = TURN.next_multiple_of(test.sample_length() * test.batch());
        Turns::visit_all(
            &mut self.iter_mut().map(|part| &mut part.turns).collect::<Vec<_>>(),
            turn as u64,
            visitor,
        )?;
        for Sampler { builder, turns, .. } in self {
            if let Some(builder) = builder {
                let whole = turns.take_whole(test.sample_length());
                whole.chunks(test.sample_length()).for_each(|sample| builder.add(sample));
            }
        }
        Ok(())
    }

    fn judge(&self) -> Result<Finding, Unjudged> {
        let test = &self[0].test;
        let (length, samples) =
            (test.sample_length() as u64, self.iter().map(|part| part.samples).sum());
        let finding = || {
            let mut tally = test.empty_tally();
            self.iter().for_each(|part| tally.merge(&part.tally));
            test.judge(&tally, samples).into_finding(samples)
        };
        let least = test.least_samples();
        if samples >= least {
            return Ok(finding());
        }
        let numbers = least.next_multiple_of(test.batch() as u64).saturating_mul(length);
        let too_few = Unjudged::too_few(least, numbers);
        if T::IS_EXACT && samples > 0 { finding().if_failure(too_few) } else { Err(too_few) }
    }
}
