//! What all tests with independent samples of a fixed length share: cutting the stream into
//! samples, dealing them to one part for each thread, and merging the tallies.

use std::sync::Arc;

use anyhow::Result;

use super::turns::Turns;
use super::{Context, Finding, Ledger, Numbers, Params, Part, Tally, Test, Unjudged};

/// About how many words a part gets at a time.
const TURN: usize = 1 << 17;

/// With more, even the fastest generator could not keep up.
const MOST_PARTS: usize = 8;

pub trait Sampled: Send + Sync + Sized + 'static {
    /// Whole numbers only, so that it does not matter how the samples were dealt.
    type Tally: Tally;

    /// The fewest samples that it will judge.
    const LEAST_SAMPLES: u64;

    fn sample_length(&self) -> usize;

    /// How many samples [`count`](Self::count) would like at a time. It gets fewer only at the end.
    fn batch(&self) -> usize {
        1
    }

    fn empty_tally(&self) -> Self::Tally;

    /// Adds the whole samples that `words` consists of.
    fn count(&self, words: &[u32], tally: &mut Self::Tally);

    fn judge(&self, tally: &Self::Tally, samples: u64) -> Finding;

    fn into_test(self, params: &Params, context: &Context) -> Box<dyn Test> {
        let end = context
            .samples(params)
            .map(|samples| samples.saturating_mul(self.sample_length() as u64));
        let (test, parts) = (Arc::new(self), context.threads.min(MOST_PARTS));
        let part = |index| Sampler {
            test: Arc::clone(&test),
            tally: test.empty_tally(),
            samples: 0,
            turns: Turns::new(index, parts),
            end,
        };
        Box::new((0..parts).map(part).collect::<Vec<_>>())
    }
}

struct Sampler<T: Sampled> {
    test: Arc<T>,
    tally: T::Tally,
    samples: u64,
    turns: Turns,
    end: Option<u64>,
}

impl<T: Sampled> Part for Sampler<T> {
    fn take(&mut self, Numbers { words, .. }: Numbers) -> usize {
        let batch = self.test.sample_length() * self.test.batch();
        let start = self.turns.position() - self.turns.position() % batch as u64;
        let unit = self.end.map_or(batch, |end| (end - start).min(batch as u64) as usize);
        self.turns.take(words, TURN.next_multiple_of(batch), unit, |words| {
            self.test.count(words, &mut self.tally);
            self.samples += (words.len() / self.test.sample_length()) as u64;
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

    fn record(&mut self, ledger: &mut Ledger) -> Result<()> {
        let test = Arc::clone(&self[0].test);
        let (mut tally, mut samples) = (test.empty_tally(), 0);
        for part in self.iter_mut() {
            tally.merge(&std::mem::replace(&mut part.tally, test.empty_tally()));
            samples += std::mem::take(&mut part.samples);
        }
        ledger.sum("samples", &mut samples)?;
        ledger.sum("tally", &mut tally)?;
        (self[0].tally, self[0].samples) = (tally, samples);
        let turn = TURN.next_multiple_of(test.sample_length() * test.batch());
        Turns::record_all(
            &mut self.iter_mut().map(|part| &mut part.turns).collect::<Vec<_>>(),
            turn as u64,
            ledger,
        )
    }

    fn judge(&self) -> Result<Finding, Unjudged> {
        let test = &self[0].test;
        let (length, samples) =
            (test.sample_length() as u64, self.iter().map(|part| part.samples).sum());
        if samples < T::LEAST_SAMPLES {
            return Err(Unjudged::too_few(
                T::LEAST_SAMPLES,
                T::LEAST_SAMPLES.next_multiple_of(test.batch() as u64) * length,
            ));
        }
        let mut tally = test.empty_tally();
        self.iter().for_each(|part| tally.merge(&part.tally));
        Ok(test.judge(&tally, samples))
    }
}
