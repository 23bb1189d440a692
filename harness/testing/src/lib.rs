//! Helpers that the unit tests of several crates share.

use proptest::test_runner::{Config, RngSeed};
use rngprobe_base::values::feed::{Feed, Native, read_fully};
use rngprobe_base::values::resolution::WORDS;
use rngprobe_sources::ResolvedSource;

/// Panics unless `found` is within `tolerance` of `expected`.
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

/// The first `count` words of a source.
pub fn words(source: &str, seed: u64, count: usize) -> Vec<u32> {
    let mut stream = ResolvedSource::resolve(source).unwrap().open(seed).unwrap();
    let mut words = vec![0; count];
    assert_eq!(read_fully(&mut words, |out| stream.read_numbers(out, None)).0, count);
    words
}

/// Good random numbers strictly between 0 and 1.
pub fn uniforms(seed: u64, count: usize) -> impl Iterator<Item = f64> {
    words("chacha20", seed, count).into_iter().map(|word| (f64::from(word) + 0.5) / WORDS)
}

/// A feed of these values, which then ends.
pub struct Listed<T>(std::vec::IntoIter<T>);

impl<T: Native> Listed<T> {
    /// A feed of a copy of `values`.
    pub fn of(values: &[T]) -> Self {
        Self(Vec::from(values).into_iter())
    }
}

impl<T: Native> Feed<T> for Listed<T> {
    fn read(&mut self, out: &mut [T]) -> anyhow::Result<usize> {
        Ok(out.iter_mut().zip(&mut self.0).map(|(out, value)| *out = value).count())
    }
}
