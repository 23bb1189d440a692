//! Helpers for the unit tests.

use std::ops::Range;

use proptest::test_runner::{Config, RngSeed};

use crate::battery::{Context, Finding, Numbers, Test, TestSpec};
use crate::engine::{self, Plan};
use crate::os::simd::Kernels;
use crate::source::{Source, Stream};
use crate::values::feed::{Feed, Native, read_fully};
use crate::values::resolution::{Resolution, WORDS};

#[track_caller]
pub fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!(
        (found - expected).abs() <= tolerance,
        "{found} is not within {tolerance} of {expected}"
    );
}

/// Property tests that try the same cases every time.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

pub fn read(stream: &mut dyn Stream, count: usize) -> Vec<u32> {
    let mut words = vec![0; count];
    assert_eq!(read_fully(&mut words, |out| stream.read_numbers(out, None)).0, count);
    words
}

pub fn words(source: &str, seed: u64, count: usize) -> Vec<u32> {
    read(Source::resolve(source).unwrap().open(seed).unwrap().as_mut(), count)
}

/// Strictly between 0 and 1.
pub fn uniforms(seed: u64, count: usize) -> impl Iterator<Item = f64> {
    words("chacha20", seed, count).into_iter().map(|word| (f64::from(word) + 0.5) / WORDS)
}

pub fn start(test: &str, context: Context) -> Box<dyn Test> {
    let specs = TestSpec::parse(test).unwrap();
    assert_eq!(specs.len(), 1, "{test} is a ladder");
    specs[0].start(&context).unwrap()
}

pub fn context(resolution: Resolution) -> Context {
    Context { resolution, kernels: Kernels::chosen().unwrap(), threads: 1, replicas: 1 }
}

/// The bits of the integers that a source of this resolution would have made `words` from.
pub fn bits_of(words: &[u32], resolution: Resolution) -> Vec<u64> {
    let (levels, bits) = (resolution.levels() as u64, resolution.bits());
    words.iter().map(|&word| bits.of_value((u64::from(word) * levels + levels / 2) >> 32)).collect()
}

/// Offers the test the `numbers` at `positions`.
pub fn feed(test: &mut dyn Test, numbers: Numbers, positions: Range<usize>) {
    for part in test.parts() {
        let mut at = positions.start;
        while at < positions.end {
            let (start, length) = part.pattern().next_run(at as u64);
            let [start, end] = [start, start.saturating_add(length)]
                .map(|at| at.min(positions.end as u64) as usize);
            part.feed(numbers.slice(start..end));
            at = end;
        }
    }
}

pub fn finding_of_words(test: &str, words: &[u32]) -> Finding {
    let mut test = start(test, context(Resolution::FULL));
    let bits = &bits_of(words, Resolution::FULL);
    feed(test.as_mut(), Numbers { words, bits }, 0..words.len());
    test.judge().unwrap()
}

/// Runs a test that has `samples=` on seed 1 of a source.
pub fn finding(source: &str, test: &str) -> Finding {
    let plan = Plan::of(TestSpec::parse(test).unwrap(), Kernels::chosen().unwrap());
    let mut run =
        engine::with_threads(1, || engine::run(&Source::resolve(source).unwrap(), &plan, &|_| ()))
            .unwrap();
    run.tests.swap_remove(0).finding
}

/// A feed of these values, which then ends.
pub struct Listed<T>(std::vec::IntoIter<T>);

impl<T: Native> Listed<T> {
    pub fn of(values: &[T]) -> Self {
        Self(Vec::from(values).into_iter())
    }
}

impl<T: Native> Feed<T> for Listed<T> {
    fn read(&mut self, out: &mut [T]) -> anyhow::Result<usize> {
        Ok(out.iter_mut().zip(&mut self.0).map(|(out, value)| *out = value).count())
    }
}
