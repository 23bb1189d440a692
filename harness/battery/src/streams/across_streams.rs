//! At each early position, are the values of neighbouring streams independent? Their differences of
//! every order, modulo 1, are then uniform.
//!
//! A seeding rule that is linear in the seed hides from tests of pairs: drand48's seeds 1 and 2 look
//! unrelated, while 1, 2 and 3 are tied exactly. Differences over three and four streams show it.

use anyhow::Result;
use rngprobe_base::stats::fit::worst_cell;
use rngprobe_base::stats::multiplicity::{corrected, is_decisive};
use rngprobe_base::text::stream_names::StreamNames;

use crate::framework::{
    Context, Definition, Evidence, Finding, Group, Measure, PARALLEL_RUNS, Parameter, Params,
    Sampled, Test,
};

pub const DEFINITION: Definition = Definition {
    name: "across-streams",
    group: Group::Streams,
    summary: "differences between neighbouring streams, at each early position",
    parameters: &[
        Parameter::count("positions", "numbers from the start of each stream", 1, 4096, &["256"]),
        Parameter::count("samples", "groups of four streams", 1, 1 << 20, &["1024"]),
    ],
    usual_numbers: 1 << 20,
    at_risk: PARALLEL_RUNS,
    range: |params, finding| {
        let (last, scanned) =
            (finding.measures.get("dependent_up_to")?.value, params.count("positions").ok()?);
        let end = if last as u64 == scanned {
            ", the last scanned".to_owned()
        } else {
            format!(" of the {scanned} scanned")
        };
        Some(format!("at output positions up to {last}{end}"))
    },
    evidence: Evidence::Streams(flaw),
    check: |_| Ok(()),
    start,
};

fn flaw(_: &Params, finding: &Finding, name: &str, names: &StreamNames) -> Option<String> {
    let (tied, streams) = (finding.measures.get(name)?, names.plural());
    let (at, last) = (tied.at?, finding.measures.get("dependent_up_to"));
    let extent =
        last.map_or(String::new(), |last| format!(", and so on up to number {}", last.value));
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

fn start(params: &Params, context: &Context) -> Result<Box<dyn Test>> {
    let test = Across { positions: params.count("positions")? as usize };
    Ok(context
        .too_uneven_for_differences(BINS as u128, 1 << 16)
        .unwrap_or_else(|| test.into_test(params, context)))
}

impl Sampled for Across {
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

    fn judge(&self, tally: &Vec<u64>, groups: u64) -> Finding {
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
        Finding::of(groups)
            .with("tied_streams", Measure::worst_of(worst.iter().copied()))
            .with("dependent_up_to", dependent.and_then(|point| point.at).map(Measure::plain))
            .with_curve(
                "log10_p",
                (1..).zip(worst.iter().map(|point| Measure::plain(log10_p(point)))).collect(),
            )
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
