//! At each early position, are the values of neighbouring streams independent? Their differences of
//! every order, modulo 1, are then uniform.
//!
//! A seeding rule that is linear in the seed hides from tests of pairs: drand48's seeds 1 and 2 look
//! unrelated, while 1, 2 and 3 are tied exactly. Differences over three and four streams show it.

use anyhow::Result;
use rngprobe_base::stats::fit::worst_cell;
use rngprobe_base::stats::multiplicity::{corrected, is_decisive};
use rngprobe_base::text::stream_names::StreamNames;

use super::positions;
use crate::framework::{
    Context, Curve, Definition, Group, Measure, PARALLEL_RUNS, Parameter, Persistence, Plot,
    Sampled, SelfCheck, Test, TestDefinition, detail, parameters,
};

pub(crate) const DEFINITION: Definition = Definition::of::<AcrossStreamsParams>();

parameters! {
    /// The parameters of `across-streams`.
    pub struct AcrossStreamsParams {
        positions: u64 = Parameter::count(
            "positions",
            "numbers from the start of each stream",
            1,
            4096,
            &["256"],
        ),
        samples: u64 = Parameter::count("samples", "groups of four streams", 1, 1 << 20, &["1024"]),
    }
}

detail! {
    /// What `across-streams` finds.
    pub struct AcrossStreamsDetail {
        /// How many streams the least likely statistic takes, at its position.
        tied_streams: Option<Measure>,
        /// The last position that fails, counted from 1.
        dependent_up_to: Option<f64>,
        /// The log10 p at each position.
        log10_p: Curve,
    }
}

impl TestDefinition for AcrossStreamsParams {
    type Detail = AcrossStreamsDetail;

    const NAME: &str = "across-streams";
    const GROUP: Group = Group::Streams;
    const SUMMARY: &str = "differences between neighbouring streams, at each early position";
    const USUAL_NUMBERS: u64 = 1 << 20;
    const AT_RISK: &str = PARALLEL_RUNS;

    const SELF_CHECK: SelfCheck = SelfCheck {
        cases: &["positions=7,samples=5000"],
        rejects: "ranf:every=4096",
        rejects_with: "positions=4",
        ..SelfCheck::USUAL
    };

    fn start(&self, context: &Context) -> Result<Box<dyn Test>> {
        let test = Across { positions: self.positions as usize };
        Ok(context
            .too_uneven_for_differences(BINS as u128, 1 << 16)
            .unwrap_or_else(|| test.into_test(Some(self.samples), context)))
    }

    fn range(&self, detail: &AcrossStreamsDetail) -> Option<String> {
        let last = detail.dependent_up_to?;
        let end = if last as u64 == self.positions {
            ", the last scanned".to_owned()
        } else {
            format!(" of the {} scanned", self.positions)
        };
        Some(format!("at output positions up to {last}{end}"))
    }

    fn plot(&self, detail: &AcrossStreamsDetail) -> Plot {
        positions::plot(&detail.log10_p)
    }

    fn stream_flaws(&self, detail: &AcrossStreamsDetail, names: &StreamNames) -> Vec<String> {
        flaw(detail, names).into_iter().collect()
    }

    fn persistence(&self, detail: &AcrossStreamsDetail, _has_failed: bool) -> Persistence {
        Persistence {
            related_up_to: detail.dependent_up_to.map(|last| last as u64),
            is_lasting: false,
        }
    }
}

fn flaw(detail: &AcrossStreamsDetail, names: &StreamNames) -> Option<String> {
    let tied = detail.tied_streams?;
    let at = tied.at?;
    let streams = names.plural();
    let extent = detail
        .dependent_up_to
        .map_or(String::new(), |last| format!(", and so on up to number {last}"));
    Some(match tied.value {
        1.0 => format!("number {at} is not spread evenly over the {streams}{extent}"),
        count => format!("{count} neighbouring {streams} are related at number {at}{extent}"),
    })
}

const GROUP: usize = 4;
const BINS: usize = 64;

/// How many streams each statistic takes: the value, its three differences, and the xor of a pair.
const STREAMS: [u8; 5] = [1, 2, 3, 4, 2];

struct Across {
    positions: usize,
}

impl Sampled for Across {
    type Detail = AcrossStreamsDetail;
    /// By position, statistic and bin.
    type Tally = Vec<u64>;
    const LEAST_SAMPLES: u64 = 16;

    fn sample_length(&self) -> usize {
        GROUP * self.positions
    }

    fn empty_tally(&self) -> Vec<u64> {
        vec![0; self.positions * STREAMS.len() * BINS]
    }

    fn count(&self, words: &[u32], tally: &mut Vec<u64>) {
        for group in words.chunks_exact(self.sample_length()) {
            for (position, bins) in tally.chunks_exact_mut(STREAMS.len() * BINS).enumerate() {
                let [a, b, c, d] = std::array::from_fn(|stream| {
                    std::num::Wrapping(group[stream * self.positions + position])
                });
                let [first, second, third] =
                    [b - a, c - b - (b - a), d - c - (c - b) - (c - b - (b - a))];
                // Half a bin is added, so that a blurred zero stays in one bin.
                let [first, second, third] =
                    [first, second, third].map(|difference| difference.0.wrapping_add(1 << 25));
                for (index, statistic) in
                    [a.0, first, second, third, b.0 ^ c.0].into_iter().enumerate()
                {
                    bins[index * BINS + (statistic >> 26) as usize] += 1;
                }
            }
        }
    }

    fn judge(&self, tally: &Vec<u64>, _groups: u64) -> AcrossStreamsDetail {
        let at_position = |(index, bins): (usize, &[u64])| {
            let judged = bins.chunks(BINS).zip(STREAMS).filter_map(|(bins, streams)| {
                let (_, log10_p) = worst_cell(bins, &[1.0 / BINS as f64; BINS])?;
                Some(Measure::plain(streams.into()).with_p(log10_p).at(index + 1))
            });
            Measure::worst_of(judged)
        };
        let worst: Vec<Measure> =
            tally.chunks(STREAMS.len() * BINS).enumerate().filter_map(at_position).collect();
        let log10_p = |point: &Measure| point.log10_p.unwrap_or(0.0);
        let dependent =
            worst.iter().rev().find(|point| is_decisive(corrected(log10_p(point), self.positions)));
        AcrossStreamsDetail {
            tied_streams: Measure::worst_of(worst.iter().copied()),
            dependent_up_to: dependent.and_then(|point| point.at),
            log10_p: (1..).zip(worst.iter().map(|point| Measure::plain(log10_p(point)))).collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use rngprobe_testing::words;

    use crate::testing::finding_of_words;

    #[test]
    fn three_streams_in_line_are_found_as_far_as_they_are() {
        let mut words = words("chacha20", 1, 200 * 4 * 20);
        for group in words.chunks_mut(4 * 20) {
            (0..7).for_each(|at| {
                group[40 + at] = group[20 + at].wrapping_mul(2).wrapping_sub(group[at])
            });
        }
        let found = finding_of_words("across-streams:positions=20", &words);
        assert_eq!(
            (found.measures["tied_streams"].value, found.measures["dependent_up_to"].value),
            (3.0, 7.0)
        );
    }
}
