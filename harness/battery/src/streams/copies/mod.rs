//! Which of very many streams are copies of one another, overlap, or fall into a short cycle?
//!
//! It reads far along the first few streams and briefly from the many after them, so one search finds
//! both an offset of millions and one bad seed in a million. It compares the source's own bits.

mod detail;
mod lengths;
mod scan;
mod words;

use anyhow::Result;
use rngprobe_base::text::stream_names::StreamNames;

pub use self::detail::{CopiesDetail, StreamFault};
pub use self::lengths::Lengths;
use self::scan::{Found, Scan};
use crate::framework::{
    Context, Curve, Definition, Detail, Finding, Group, LikelyCause, Measure, Measures, Numbers,
    PARALLEL_RUNS, Parameter, Part, Persistence, Samples, SelfCheck, StateVisitor, Test,
    TestDefinition, Unjudged, parameters,
};

pub(crate) const DEFINITION: Definition = Definition::of::<CopiesParams>();

parameters! {
    /// The parameters of `copies`.
    pub struct CopiesParams {
        reach: u64 = Parameter::count(
            "reach",
            "numbers from each of the first two streams; a sixteenth of that from stream 2, 16, 256, ... on",
            Lengths::LEAST,
            1 << 30,
            &["2^20"],
        ),
        length: Option<u64> = Parameter::count(
            "length",
            "the most numbers from any stream",
            Lengths::LEAST,
            1 << 30,
            &[],
        ),
        samples: u64 = Parameter::count("samples", "streams", 2, 1 << 22, &["4096"]),
    }
}

impl TestDefinition for CopiesParams {
    type Detail = CopiesDetail;

    const NAME: &str = "copies";
    const GROUP: Group = Group::Streams;
    const SUMMARY: &str = "copies, distant overlaps and short cycles among very many streams";
    const USUAL_NUMBERS: u64 = 1 << 23;
    const AT_RISK: &str = PARALLEL_RUNS;
    const CAUSE: LikelyCause = LikelyCause::SameStreams;
    const SELF_CHECK: SelfCheck = SelfCheck {
        cases: &["reach=2^16,samples=5000"],
        rejects: "lcg:a=3533,c=1,m=2^16",
        rejects_with: "reach=2^16,samples=64",
        has_tallies: false,
        // What it finds is either certain or absent.
        has_uniform_p: false,
        ..SelfCheck::USUAL
    };

    fn start(&self, context: &Context) -> Result<Box<dyn Test>> {
        let lengths = self.lengths();
        let test =
            Copies { lengths, total: lengths.all().sum(), position: 0, scan: Scan::default() };
        Ok(context.too_coarse_for(256).unwrap_or_else(|| Box::new(test)))
    }

    fn stream_flaws(&self, detail: &CopiesDetail, names: &StreamNames) -> Vec<String> {
        detail.counts.telling().filter_map(|(fault, _)| words::flaw(detail, fault, names)).collect()
    }

    fn searched(
        &self,
        detail: &CopiesDetail,
        _numbers: u64,
        names: &StreamNames,
    ) -> Option<String> {
        Some(words::searched(self.lengths(), detail.streams.0, names))
    }

    fn persistence(&self, detail: &CopiesDetail, has_failed: bool) -> Persistence {
        Persistence { related_up_to: None, is_lasting: has_failed && detail.parted_by.is_none() }
    }
}

impl CopiesParams {
    /// Returns how many numbers the test reads from each stream.
    pub fn lengths(&self) -> Lengths {
        Lengths {
            reach: self.reach,
            longest: self.length.unwrap_or(self.reach),
            streams: self.samples,
        }
    }
}

/// Two windows of a perfect source have the same hash with a chance far below this.
const LOG10_CHANCE: f64 = -33.0;

struct Copies {
    lengths: Lengths,
    total: u64,
    position: u64,
    scan: Scan,
}

impl Part for Copies {
    fn take(&mut self, numbers: Numbers) -> usize {
        let left = self.lengths.of(self.scan.stream()) - self.scan.at();
        let count = left.min(numbers.words.len() as u64);
        self.scan.add(numbers.slice(0..count as usize));
        if count == left {
            self.scan.end_stream();
        }
        self.position += count;
        count as usize
    }

    fn wants_bits(&self) -> bool {
        true
    }

    fn remaining(&self) -> Option<u64> {
        Some(self.total - self.position)
    }
}

fn curve<T>(found: &Found<T>, value: impl Fn(&T) -> f64) -> Curve {
    let point = |(stream, how): &(u64, T)| (*stream as usize, Measure::plain(value(how)));
    found.first.iter().map(point).collect()
}

impl Test for Copies {
    fn parts(&mut self) -> Vec<&mut dyn Part> {
        vec![self]
    }

    fn visit_state(&mut self, visitor: &mut StateVisitor) -> Result<()> {
        visitor.keep("position", &mut self.position)?;
        visitor.keep("scan", &mut self.scan)
    }

    fn judge(&self) -> Result<Finding, Unjudged> {
        let scan = &self.scan;
        if scan.stream() < 2 {
            return Err(Unjudged::too_few(2, 2 * self.lengths.of(0)));
        }
        let log10_p = libm::log10(scan.comparisons(self.position)) + LOG10_CHANCE;
        let counted = |count: u64| {
            Measure::plain(count as f64).judged(0.0, if count > 0 { log10_p } else { 0.0 })
        };
        let parted = scan.identical.first.first().and_then(|(_, twin)| twin.parted_by);
        let counts = Measures::default()
            .with(StreamFault::Identical, counted(scan.identical.count))
            .with(StreamFault::Cycling, counted(scan.cycling.count))
            .with(StreamFault::Overlapping, counted(scan.overlapping.count));
        let detail = CopiesDetail {
            streams: Samples(scan.stream()),
            counts,
            parted_by: parted.map(|at| at as f64),
            twin: curve(&scan.identical, |twin| twin.earlier as f64),
            period: curve(&scan.cycling, |&period| period as f64),
            overlapped: curve(&scan.overlapping, |repeat| repeat.earlier as f64),
            offset: curve(&scan.overlapping, |repeat| repeat.offset as f64),
        };
        Ok(detail.into_finding(scan.stream()))
    }
}

#[cfg(test)]
mod tests {
    use rngprobe_testing::words;

    use super::*;
    use crate::testing::finding_of_words;

    const LENGTHS: Lengths = Lengths { reach: 1 << 18, longest: 1 << 18, streams: 300 };

    /// What is said of this fault, when number n of stream j is `value(j, n)`.
    fn said(fault: StreamFault, value: impl Fn(&[u32], usize, usize) -> u32) -> Option<String> {
        let good = &words("chacha20", 1, 1 << 22);
        let value = &value;
        let stream = |(j, length)| (0..length as usize).map(move |n| value(good, j, n));
        let all: Vec<u32> = LENGTHS.all().enumerate().flat_map(stream).collect();
        let found = finding_of_words("copies:reach=2^18,samples=300", &all);
        words::flaw(&CopiesDetail::of_finding(&found).unwrap(), fault, &StreamNames::Numbers)
    }

    /// Where stream j begins among the good numbers, so that none overlaps another.
    fn own(j: usize) -> usize {
        LENGTHS.all().take(j).sum::<u64>() as usize
    }

    #[test]
    fn copies_are_named_with_their_pattern() {
        let starts: Vec<usize> = (0..300).map(own).collect();
        let wrapped = said(StreamFault::Identical, |good, j, n| good[starts[j % 100] + n]).unwrap();
        assert!(wrapped.starts_with("streams 100 apart give the same stream: 200 of the 300"));
        let twin = said(StreamFault::Identical, |good, j, n| {
            good[starts[if j == 299 { 7 } else { j }] + n]
        });
        assert!(twin.unwrap().starts_with("streams 7 and 299 give the same stream"));
        let parting = |good: &[u32], j, n| good[starts[if j == 1 && n < 500 { 0 } else { j }] + n];
        assert!(
            said(StreamFault::Identical, parting).unwrap().contains("begin with the same numbers")
        );
        assert_eq!(said(StreamFault::Identical, |good, j, n| good[starts[j] + n]), None);
    }

    #[test]
    fn an_overlap_has_its_offset_whichever_stream_is_ahead() {
        let ahead = said(StreamFault::Overlapping, |good, j, n| good[j * 12_345 + n]).unwrap();
        assert!(ahead.starts_with("stream 1 is stream 0 shifted by 12345 numbers"), "{ahead}");
        let behind =
            said(StreamFault::Overlapping, |good, j, n| good[(300 - j) * 999 + n]).unwrap();
        assert!(behind.starts_with("stream 0 is stream 1 shifted by 999 numbers"), "{behind}");
    }

    #[test]
    fn a_cycle_has_its_period() {
        let starts: Vec<usize> = (0..300).map(own).collect();
        for (bad, period) in [(290, 1), (290, 64), (20, 300), (3, 5000)] {
            let value =
                |good: &[u32], j, n| good[starts[j] + if j == bad { n % period } else { n }];
            let words = said(StreamFault::Cycling, value).unwrap();
            assert!(words.starts_with(&format!("stream {bad} falls into a cycle of {period} ")));
        }
    }
}
