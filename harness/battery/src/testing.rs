//! Helpers for the unit tests.

use std::ops::Range;

use rngprobe_base::os::simd::Kernels;
use rngprobe_base::values::resolution::Resolution;
use rngprobe_sources::ResolvedSource;

use crate::{Context, Finding, Numbers, Test, TestSpec};

pub(crate) fn start(test: &str, context: Context) -> Box<dyn Test> {
    let specs = TestSpec::parse(test).unwrap();
    assert_eq!(specs.len(), 1, "{test} is a ladder");
    specs[0].start(&context).unwrap()
}

pub(crate) fn context(resolution: Resolution) -> Context {
    Context { resolution, kernels: Kernels::chosen().unwrap(), threads: 1, replicas: 1 }
}

/// The bits of the integers that a source of this resolution would have made `words` from.
pub(crate) fn bits_of(words: &[u32], resolution: Resolution) -> Vec<u64> {
    let (levels, bits) = (resolution.levels() as u64, resolution.bits());
    words.iter().map(|&word| bits.of_value((u64::from(word) * levels + levels / 2) >> 32)).collect()
}

/// Offers the test the `numbers` at `positions`.
pub(crate) fn feed(test: &mut dyn Test, numbers: Numbers, positions: Range<usize>) {
    feed_from(test, positions.start as u64, numbers.slice(positions));
}

/// Offers the test `numbers`, the first of which is at `position` in the stream.
fn feed_from(test: &mut dyn Test, position: u64, numbers: Numbers) {
    let end = position + numbers.words.len() as u64;
    for part in test.parts() {
        let mut at = position;
        while at < end {
            let (start, length) = part.pattern().next_run(at);
            at = start.saturating_add(length).min(end);
            part.feed(
                numbers.slice((start.min(end) - position) as usize..(at - position) as usize),
            );
        }
    }
}

pub(crate) fn finding_of_words(test: &str, words: &[u32]) -> Finding {
    let mut test = start(test, context(Resolution::FULL));
    let bits = &bits_of(words, Resolution::FULL);
    feed(test.as_mut(), Numbers { words, bits }, 0..words.len());
    test.judge().unwrap()
}

/// The first position from `position` on that the test still wants, if there is one.
fn next_wanted(test: &mut dyn Test, position: u64) -> Option<u64> {
    let parts = test.parts();
    let unfinished = parts.iter().filter(|part| part.remaining() != Some(0));
    unfinished.map(|part| part.pattern().next_run(position).0).min()
}

/// Runs a test on seed 1 of a source, until it has its `samples=` or else its usual length.
pub(crate) fn finding(source: &str, test: &str) -> Finding {
    let spec = TestSpec::parse(test).unwrap().remove(0);
    let length = if spec.params.samples().is_some() { u64::MAX } else { spec.usual_numbers() };
    let mut stream = ResolvedSource::resolve(source).unwrap().open(1).unwrap();
    let mut test = spec.start(&context(stream.resolution())).unwrap();
    let mut words = vec![0; 1 << 13];
    let mut position = 0;
    while let Some(wanted) = next_wanted(test.as_mut(), position) {
        if wanted >= length {
            break;
        }
        // A test with a large stride wants a tiny part of a stream that would take hours to make.
        if wanted - position > words.len() as u64 && stream.jump(wanted - position).unwrap() {
            position = wanted;
        }
        let mut bits = Vec::new();
        let count = stream.read_numbers(&mut words, Some(&mut bits)).unwrap();
        assert_ne!(count, 0, "{source} has ended");
        feed_from(test.as_mut(), position, Numbers { words: &words[..count], bits: &bits });
        position += count as u64;
    }
    for part in test.parts() {
        while part.do_deferred(u64::MAX) {}
    }
    test.judge().unwrap()
}
