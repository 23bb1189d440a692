//! Helpers for the unit tests.

use proptest::test_runner::{Config, RngSeed};

use crate::battery::{Context, Finding, Test, TestSpec};
use crate::engine::{self, Plan};
use crate::resolution::{Resolution, WORDS};
use crate::simd::Kernels;
use crate::source::{Source, Stream};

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

fn read(stream: &mut dyn Stream, count: usize) -> Vec<u32> {
    let mut words = vec![0; count];
    let mut filled = 0;
    while filled < count {
        filled += stream.read(&mut words[filled..]).unwrap();
    }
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
    Context { resolution, kernels: Kernels::chosen().unwrap(), threads: 1 }
}

/// `words` begin at `position` in the stream.
pub fn feed(test: &mut dyn Test, position: usize, words: &[u32]) {
    for part in test.parts() {
        let mut rest = words;
        while !rest.is_empty() {
            let at = (position + words.len() - rest.len()) as u64;
            let (start, length) = part.pattern().next_run(at);
            rest = &rest[rest.len().min((start - at) as usize)..];
            let (run, later) = rest.split_at(rest.len().min(length as usize));
            part.feed(run);
            rest = later;
        }
    }
}

pub fn finding_of_words(test: &str, words: &[u32]) -> Finding {
    let mut test = start(test, context(Resolution::FULL));
    feed(test.as_mut(), 0, words);
    test.judge().unwrap()
}

/// Runs a test that has `samples=` on seed 1 of a source.
pub fn finding(source: &str, test: &str) -> Finding {
    let plan = Plan::of(TestSpec::parse(test).unwrap(), Kernels::chosen().unwrap());
    let pool = engine::pool(1).unwrap();
    let mut run = pool.install(|| engine::run(&Source::resolve(source).unwrap(), &plan, &|_| ()));
    run.tests.swap_remove(0).finding
}
