//! Do the numbers of a few streams, taken at the same position, obey a rule?
//!
//! The searches for a sum and for an xor are made twice over. One takes a single position, and has
//! groups of neighbouring streams for its samples. The other takes the first streams, however far
//! apart the tied ones are, and has the positions for its samples.

mod detail;
mod search;
mod words;

use anyhow::{Result, ensure};
use rayon::prelude::*;
use rngprobe_base::stats::multiplicity::{corrected, is_decisive};
use rngprobe_base::text::stream_names::StreamNames;
use rngprobe_base::values::resolution::{Resolution, WORDS};

pub use self::detail::TiesDetail;
use self::search::{LEAST_LEVELS, LEAST_SAMPLES, SEARCHES, Tie, search};
use super::positions;
use crate::framework::{
    Context, Definition, Detail, Finding, Group, LOG10_REACH, LikelyCause, Measure, Numbers,
    PARALLEL_RUNS, Parameter, Part, Persistence, Plot, Samples, SelfCheck, StateVisitor, Test,
    TestDefinition, Unjudged, parameters,
};

pub(crate) const DEFINITION: Definition = Definition::of::<TiesParams>();

parameters! {
    /// The parameters of `ties`.
    pub struct TiesParams {
        positions: u64 = Parameter::count(
            "positions",
            "numbers from the start of each stream",
            1,
            4096,
            &["256"],
        ),
        samples: u64 = Parameter::count("samples", "streams", 2, 1 << 16, &["4096"]),
    }
}

impl TestDefinition for TiesParams {
    type Detail = TiesDetail;

    const NAME: &str = "ties";
    const GROUP: Group = Group::Streams;
    const SUMMARY: &str = "a sum or an xor that ties streams together, found by search";
    const USUAL_NUMBERS: u64 = 1 << 20;
    const AT_RISK: &str = PARALLEL_RUNS;
    const CAUSE: LikelyCause = LikelyCause::TiedStreams;
    const SELF_CHECK: SelfCheck = SelfCheck {
        cases: &["positions=40,samples=800"],
        rejects: "ranf:every=4096",
        has_tallies: false,
        // What it finds is either certain or absent.
        has_uniform_p: false,
        ..SelfCheck::USUAL
    };

    fn check(&self) -> Result<()> {
        let (positions, streams) = (self.positions, self.samples);
        ensure!(
            positions * streams <= 1 << 24,
            "positions times samples is above its limit of 2^24"
        );
        ensure!(
            positions.max(streams / 8) >= LEAST_SAMPLES as u64,
            "it needs {LEAST_SAMPLES} positions, or {} samples",
            8 * LEAST_SAMPLES
        );
        Ok(())
    }

    fn start(&self, context: &Context) -> Result<Box<dyn Test>> {
        let test = Ties {
            positions: self.positions as usize,
            streams: self.samples as usize,
            resolution: context.resolution,
            words: Vec::new(),
            finding: None,
        };
        Ok(context.too_coarse_for(LEAST_LEVELS).unwrap_or_else(|| Box::new(test)))
    }

    fn plot(&self, detail: &TiesDetail) -> Plot {
        positions::plot(&detail.log10_p)
    }

    fn stream_flaws(&self, detail: &TiesDetail, names: &StreamNames) -> Vec<String> {
        words::flaw(self.positions, detail, names).into_iter().collect()
    }

    fn searched(&self, detail: &TiesDetail, _numbers: u64, names: &StreamNames) -> Option<String> {
        Some(words::searched(self.positions, detail, names))
    }

    fn persistence(&self, detail: &TiesDetail, _has_failed: bool) -> Persistence {
        Persistence {
            related_up_to: detail.dependent_up_to.map(|last| last as u64),
            is_lasting: detail.lasting_terms.is_some(),
        }
    }
}

/// The streams among which a tie at every position is looked for.
const MOST_ALONG: usize = 64;

/// The streams in a group, and how far apart the groups begin. The first suits ties that come again
/// every 2, 3, 4, 6, 8, 12 or 24 streams, and the second needs fewer streams.
const GROUPS: [(usize, usize); 2] = [(12, 24), (8, 8)];

struct Ties {
    positions: usize,
    streams: usize,
    resolution: Resolution,
    words: Vec<u32>,
    /// Once all the words are in.
    finding: Option<Finding>,
}

/// A rule that was tried, at one position or at all.
struct Tried {
    tie: Tie,
    position: Option<usize>,
    log10_p: f64,
}

impl Ties {
    fn word(&self, stream: usize, position: usize) -> u32 {
        self.words[stream * self.positions + position]
    }

    fn sample(&self, first: usize, width: usize, position: usize) -> Vec<u32> {
        (first..first + width).map(|stream| self.word(stream, position)).collect()
    }

    fn groups(&self) -> Option<(usize, usize)> {
        GROUPS.into_iter().find(|(_, spacing)| self.streams / spacing >= LEAST_SAMPLES)
    }

    /// The positions are counted from 0, and None stands for all of them.
    fn search_at(&self, position: Option<usize>) -> Vec<Tried> {
        let samples: Vec<Vec<u32>> = match (position, self.groups()) {
            (Some(position), Some((width, spacing))) => {
                let firsts = (0..self.streams / spacing).map(|group| group * spacing);
                firsts.map(|first| self.sample(first, width, position)).collect()
            }
            (None, _) if self.positions >= LEAST_SAMPLES => {
                let width = self.streams.min(MOST_ALONG);
                (0..self.positions).rev().map(|position| self.sample(0, width, position)).collect()
            }
            _ => return Vec::new(),
        };
        let tries = SEARCHES * (self.positions + 1);
        let tried = |(tie, log10_p)| Tried { tie, position, log10_p: corrected(log10_p, tries) };
        search(&samples, self.resolution).into_iter().map(tried).collect()
    }

    /// After how many streams a tie at one position comes again.
    fn period(&self, tie: &Tie, position: usize) -> Option<usize> {
        let (_, spacing) = self.groups()?;
        let of = |first: usize| tie.apply(|stream| self.word(first + stream, position));
        let held = |shift: usize| {
            let firsts = (1..self.streams / spacing - 1).map(|group| group * spacing + shift);
            firsts.filter(|&first| tie.agrees(of(first), of(0))).count()
        };
        let mut shifts = (1..=spacing).filter(|&shift| spacing.is_multiple_of(shift));
        let holds = |shift| (shift..spacing).step_by(shift).all(|by| 4 * held(by) >= 3 * held(0));
        shifts.find(|&shift| holds(shift))
    }

    /// Adds the rule itself, moved to the first streams that obey it.
    fn add_tie(&self, detail: &mut TiesDetail, Tried { tie, position, .. }: &Tried) {
        let period = position.and_then(|position| self.period(tie, position));
        let shift = period.map_or(0, |period| tie.terms[0].0 / period * period);
        let value = tie.apply(|stream| self.word(stream, position.unwrap_or(self.positions - 1)));
        let terms = tie.terms.iter().map(|&(stream, c)| (stream - shift, Measure::plain(c.into())));
        let value = Some(f64::from(value) / WORDS);
        if tie.is_xor {
            detail.xor = value;
        } else {
            detail.sum = value;
        }
        detail.period = period.map(|period| period as f64);
        detail.coefficients = Some(terms.collect());
    }

    fn find(&self) -> Finding {
        let places: Vec<_> = (0..self.positions).map(Some).chain([None]).collect();
        let tried = places.par_iter().flat_map_iter(|&at| self.search_at(at));
        // Any generator with a small state ties enough of its streams by some rule, so one counts
        // only if a simulation could notice it.
        let (tried, remote): (Vec<Tried>, Vec<Tried>) =
            tried.partition(|tried| tried.tie.log10_samples() <= LOG10_REACH);
        let remote = remote.iter().filter(|tried| is_decisive(tried.log10_p));
        let remote = remote.map(|tried| tried.tie.log10_samples()).reduce(f64::min);
        let least = |tried: &mut dyn Iterator<Item = &Tried>| {
            tried.map(|tried| tried.log10_p).fold(0.0, f64::min)
        };
        let confirmed = || tried.iter().filter(|tried| is_decisive(tried.log10_p));
        let simplest = confirmed().min_by_key(|tried| tried.tie.terms.len());
        let last = confirmed().filter_map(|tried| tried.position).max();
        let lasting = confirmed().filter(|tried| tried.position.is_none());
        let lasting = lasting.map(|tried| &tried.tie).min_by_key(|tie| tie.terms.len());
        let terms = Measure::plain(simplest.map_or(0, |tried| tried.tie.terms.len()) as f64);
        let at = simplest.and_then(|tried| tried.position).map(|at| at as f64 + 1.0);
        let by_position = (0..self.positions).filter(|_| self.groups().is_some()).map(|at| {
            let here = &mut tried.iter().filter(|tried| tried.position == Some(at));
            (at + 1, Measure::plain(least(here)))
        });
        let mut detail = TiesDetail {
            streams: Samples(self.streams as u64),
            terms: Measure { at, ..terms }.with_p(least(&mut tried.iter())),
            dependent_up_to: last.map(|last| last as f64 + 1.0),
            lasting_terms: lasting.map(|tie| tie.terms.len() as f64),
            lasting_log10_samples: lasting.map(Tie::log10_samples),
            remote_log10_samples: remote,
            xor: None,
            sum: None,
            period: None,
            log10_p: by_position.collect(),
            coefficients: None,
        };
        if let Some(simplest) = simplest {
            self.add_tie(&mut detail, simplest);
        }
        detail.into_finding(self.streams as u64)
    }

    fn finish(&mut self) {
        if self.finding.is_none() && self.remaining() == Some(0) {
            self.finding = Some(self.find());
        }
    }
}

impl Part for Ties {
    fn take(&mut self, Numbers { words, .. }: Numbers) -> usize {
        self.words.extend(words);
        self.finish();
        words.len()
    }

    fn remaining(&self) -> Option<u64> {
        Some((self.streams * self.positions).saturating_sub(self.words.len()) as u64)
    }
}

impl Test for Ties {
    fn parts(&mut self) -> Vec<&mut dyn Part> {
        vec![self]
    }

    fn visit_state(&mut self, visitor: &mut StateVisitor) -> Result<()> {
        visitor.keep("words", &mut self.words)?;
        self.finish();
        Ok(())
    }

    fn judge(&self) -> Result<Finding, Unjudged> {
        let too_few =
            Unjudged::too_few(self.streams as u64, (self.streams * self.positions) as u64);
        self.finding.clone().ok_or(too_few)
    }
}

#[cfg(test)]
mod tests {
    use rngprobe_testing::words;

    use super::*;
    use crate::testing::finding_of_words;

    /// What is said of 1,024 streams of 40 good numbers, after `spoil` has had the streams.
    fn said(spoil: impl Fn(&mut [[u32; 40]])) -> Option<String> {
        let mut all = words("chacha20", 1, 1024 * 40);
        spoil(all.as_chunks_mut().0);
        let found = finding_of_words("ties:positions=40,samples=1024", &all);
        words::flaw(40, &TiesDetail::of_finding(&found).unwrap(), &StreamNames::Numbers)
    }

    #[test]
    fn a_blurred_sum_at_one_position_is_written_down() {
        let words = said(|streams| {
            for [a, b, c] in streams.as_chunks_mut().0 {
                c[4] = b[4].wrapping_mul(3).wrapping_sub(a[4]).wrapping_add(c[4] >> 12);
            }
        });
        let words = words.unwrap();
        assert!(words.starts_with("streams 0, 1 and 2 are tied"), "{words}");
        assert!(
            words.contains("x0 - 3 x1 + x2 is nearly 0") && words.contains("number 5"),
            "{words}"
        );
        assert!(words.contains("every 3 streams"), "{words}");
    }

    #[test]
    fn an_xor_of_distant_streams_at_every_position_is_written_down() {
        let words = said(|s| s[50] = std::array::from_fn(|at| s[3][at] ^ s[21][at] ^ 0xABCD_0000));
        let words = words.unwrap();
        assert!(words.starts_with("streams 3, 21 and 50 are tied"), "{words}");
        assert!(words.contains("x0 xor x1 xor x2 is constant"), "{words}");
        assert_eq!(said(|_| ()), None);
    }
}
