//! Are the counts of one bits of any two streams related, steadily or in a short pattern?
//!
//! A count does not change when the bits are rotated or permuted, so it shows ties that an output
//! function hides from every sum and xor. Streams of a generator with a power-of-two modulus whose
//! states share their low bits differ by a sequence whose low bits have a short period. So the
//! covariance is taken at each position modulo 256, and judged as a whole too.

use anyhow::Result;
use rngprobe_base::os::simd::vectorized;
use rngprobe_base::stats::multiplicity::{corrected, is_decisive};
use rngprobe_base::stats::tails::chi2_upper;
use rngprobe_base::text::numbers::{count, roughly};
use rngprobe_base::text::stream_names::StreamNames;
use rngprobe_base::values::resolution::NO_BITS;
use serde::{Deserialize, Serialize};

use crate::framework::{
    Context, Curve, Definition, Detail, Finding, Group, LikelyCause, Measure, Numbers,
    PARALLEL_RUNS, Parameter, Part, SelfCheck, StateVisitor, Test, TestDefinition, Unjudged,
    detail, parameters, too_narrow_for,
};

pub(crate) const DEFINITION: Definition = Definition::of::<PairsParams>();

parameters! {
    /// The parameters of `pairs`.
    pub struct PairsParams {
        streams: u64 =
            Parameter::count("streams", "how many take turns of 4,096 numbers", 2, 64, &["64"]),
        samples: u64 =
            Parameter::count("samples", "turns of each stream", LEAST_ROUNDS, 1 << 16, &["256"]),
    }
}

detail! {
    /// What `pairs` finds.
    pub struct PairsDetail {
        /// How many pairs fail.
        tied_pairs: Measure,
        /// The correlation of the first pair's counts of one bits.
        correlation: Option<f64>,
        /// The period with which the first pair is most clearly related.
        period: Option<f64>,
        /// In how many bits the first pair's numbers differ, on average.
        distance: Option<Measure>,
        /// The later and the earlier stream of the pairs that fail, or else of the least likely.
        partner: Curve,
    }
}

impl TestDefinition for PairsParams {
    type Detail = PairsDetail;

    const NAME: &str = "pairs";
    const GROUP: Group = Group::Streams;
    const SUMMARY: &str =
        "any two streams whose counts of one bits are related, however the bits are rearranged";
    const USUAL_NUMBERS: u64 = 1 << 26;
    const AT_RISK: &str = PARALLEL_RUNS;
    const CAUSE: LikelyCause = LikelyCause::TiedStreams;
    const SELF_CHECK: SelfCheck = SelfCheck {
        cases: &["streams=5,samples=20"],
        rejects: "drand48",
        rejects_with: "streams=4,samples=16",
        has_tallies: false,
        ..SelfCheck::USUAL
    };

    fn start(&self, context: &Context) -> Result<Box<dyn Test>> {
        let streams = self.streams as usize;
        let state = State {
            rounds: 0,
            weights: Vec::new(),
            openings: Vec::new(),
            sums: vec![0; streams * PHASES],
            squares: vec![0; streams],
            products: vec![0; pairs(streams).count() * PHASES],
        };
        let (rounds, width) = (self.samples, context.resolution.bits().width);
        Ok(too_narrow_for(1, context)
            .unwrap_or_else(|| Box::new(Pairs { streams, rounds, width, state })))
    }

    fn stream_flaws(&self, detail: &PairsDetail, names: &StreamNames) -> Vec<String> {
        flaw(detail, names).into_iter().collect()
    }

    fn searched(&self, _detail: &PairsDetail, numbers: u64, names: &StreamNames) -> Option<String> {
        let each = count(numbers.checked_div(self.streams)?);
        Some(format!(
            "all pairs of {} {} were compared over {each} numbers each",
            count(self.streams),
            names.plural()
        ))
    }
}

/// The numbers that each stream gives in a turn. The products of one phase then add up within 16 bits.
pub const TURN: usize = 4096;
const PHASES: usize = 256;
const PERIODS: [usize; 3] = [1, 16, PHASES];

/// With fewer products in a phase, their sum is too far from normal.
const LEAST_ROUNDS: u64 = 16;

const MOST_NAMED: usize = 64;

fn flaw(detail: &PairsDetail, names: &StreamNames) -> Option<String> {
    let mut pairs = detail.partner.points();
    let mut next = || pairs.next().map(|(b, a)| names.of(&[a.value as u64, b as u64]));

    let (first, distance) = (next()?, detail.distance?);
    let (width, correlation) = (2.0 * distance.expected?, detail.correlation?);
    let how = match distance.value / width {
        0.0 => "their numbers are equal".to_owned(),
        ..0.25 => {
            format!("their numbers differ in only {} of {width} bits", roughly(distance.value))
        }
        0.75.. => "each number is nearly the other's complement".to_owned(),
        _ if correlation.abs() > 0.5 => format!(
            "their numbers differ, but their counts of one bits go together (correlation \
             {correlation:.2}), as when one's bits are the other's in another order"
        ),
        _ if detail.period? == 1.0 => {
            format!("their counts of one bits have a correlation of {correlation:.4}")
        }
        _ => format!(
            "their counts of one bits are related in a pattern that comes again every {} numbers, \
             as when two states share their low bits",
            detail.period?
        ),
    };
    let more = next().map_or(String::new(), |second| {
        format!("; so are {second}, and {} pairs in all", detail.tied_pairs.value)
    });
    Some(format!("{first} are tied: {how}{more}"))
}

struct Pairs {
    streams: usize,
    rounds: u64,
    width: u32,
    state: State,
}

#[derive(Serialize, Deserialize)]
struct State {
    rounds: u64,
    /// Of this round, less half the width.
    weights: Vec<i16>,
    /// The first few numbers of each stream.
    openings: Vec<u64>,
    /// By stream and phase, by stream, and by pair and phase.
    sums: Vec<i32>,
    squares: Vec<i64>,
    products: Vec<i32>,
}

struct Judged {
    pair: [usize; 2],
    correlation: f64,
    period: usize,
    log10_p: f64,
}

fn pairs(streams: usize) -> impl Iterator<Item = [usize; 2]> {
    (1..streams).flat_map(|later| (0..later).map(move |earlier| [earlier, later]))
}

/// Adds the products of two turns, phase by phase.
#[inline(always)]
fn add_products(a: &[i16], b: &[i16], totals: &mut [i32]) {
    let mut sums = [0_i16; PHASES];
    for (a, b) in a.as_chunks::<PHASES>().0.iter().zip(b.as_chunks::<PHASES>().0) {
        for phase in 0..PHASES {
            sums[phase] = sums[phase].wrapping_add(a[phase].wrapping_mul(b[phase]));
        }
    }
    for (total, sum) in totals.iter_mut().zip(sums) {
        *total = total.wrapping_add(sum.into());
    }
}

impl Pairs {
    fn end_round(&mut self) {
        let State { rounds, weights, sums, squares, products, .. } = &mut self.state;
        let turn = |stream: usize| &weights[stream * TURN..][..TURN];
        vectorized(
            #[inline(always)]
            || {
                for (stream, sums) in sums.chunks_exact_mut(PHASES).enumerate() {
                    add_products(turn(stream), &[1; TURN], sums);
                    let mut own = [0; PHASES];
                    add_products(turn(stream), turn(stream), &mut own);
                    squares[stream] += i64::from(own.iter().sum::<i32>());
                }
                for ([a, b], totals) in pairs(self.streams).zip(products.chunks_exact_mut(PHASES)) {
                    add_products(turn(a), turn(b), totals);
                }
            },
        );
        weights.clear();
        *rounds += 1;
    }

    /// The numbers of one stream in each phase.
    fn rows(&self) -> f64 {
        self.state.rounds as f64 * (TURN / PHASES) as f64
    }

    fn sums(&self, stream: usize) -> impl Iterator<Item = f64> {
        self.state.sums[stream * PHASES..][..PHASES].iter().map(|&sum| sum.into())
    }

    /// About each phase's own mean, so that a stream's own bias or pattern ties it to no other.
    fn variance(&self, stream: usize) -> f64 {
        let of_means = self.sums(stream).map(|sum| sum * sum).sum::<f64>() / self.rows();
        (self.state.squares[stream] as f64 - of_means) / ((self.rows() - 1.0) * PHASES as f64)
    }

    fn judge_pair(&self, pair @ [a, b]: [usize; 2], products: &[i32], spread: f64) -> Judged {
        let rows = self.rows();
        let means = self.sums(a).zip(self.sums(b)).map(|(a, b)| a * b / rows);
        // Two streams that never vary go together perfectly.
        let correlation = |(&product, of_means): (&i32, f64)| match spread > 0.0 {
            true => (f64::from(product) - of_means) / ((rows - 1.0) * spread),
            false => 1.0,
        };
        let by_phase: Vec<f64> = products.iter().zip(means).map(correlation).collect();
        let of_period = |period: usize| {
            let sum = |first: usize| by_phase[first..].iter().step_by(period).sum::<f64>();
            let squares: f64 = (0..period).map(|first| sum(first).powi(2)).sum();
            let (freedom, merged) = (period as f64, (PHASES / period) as f64);
            // A product of two normal numbers has a kurtosis of 9, which widens the spread.
            let excess = squares * (rows - 1.0) / merged - freedom;
            let chi2 = freedom + excess / (1.0 + 3.0 / (rows * merged)).sqrt();
            (period, chi2_upper(chi2, freedom))
        };
        let worst = PERIODS.map(of_period).into_iter().min_by(|a, b| a.1.total_cmp(&b.1));
        let (period, log10_p) = worst.unwrap_or_default();
        let log10_p = corrected(log10_p, PERIODS.len() * self.state.products.len() / PHASES);
        Judged { pair, correlation: by_phase.iter().sum::<f64>() / PHASES as f64, period, log10_p }
    }

    /// The mean count of bits in which the first numbers of two streams differ.
    fn distance(&self, pair: [usize; 2]) -> Measure {
        let [a, b] = pair.map(|stream| &self.state.openings[stream * PHASES..][..PHASES]);
        let mask = u64::MAX >> (64 - self.width);
        let bits: u32 = a.iter().zip(b).map(|(a, b)| ((a ^ b) & mask).count_ones()).sum();
        Measure::plain(f64::from(bits) / PHASES as f64).expecting(f64::from(self.width) / 2.0)
    }
}

impl Part for Pairs {
    fn take(&mut self, Numbers { bits, .. }: Numbers) -> usize {
        let State { rounds, weights, openings, .. } = &mut self.state;
        let (at, half) = (weights.len() % TURN, self.width as i16 / 2);
        let bits = &bits[..bits.len().min(TURN - at)];
        openings.extend(bits.iter().take(if *rounds == 0 { PHASES.saturating_sub(at) } else { 0 }));
        let first = weights.len();
        weights.resize(first + bits.len(), 0);
        vectorized(
            #[inline(always)]
            || {
                for (weight, &bits) in weights[first..].iter_mut().zip(bits) {
                    *weight = if bits == NO_BITS { 0 } else { bits.count_ones() as i16 - half };
                }
            },
        );
        if weights.len() == self.streams * TURN {
            self.end_round();
        }
        bits.len()
    }

    fn wants_bits(&self) -> bool {
        true
    }

    fn remaining(&self) -> Option<u64> {
        let left = self.rounds.saturating_sub(self.state.rounds) * (self.streams * TURN) as u64;
        Some(left.saturating_sub(self.state.weights.len() as u64))
    }
}

impl Test for Pairs {
    fn parts(&mut self) -> Vec<&mut dyn Part> {
        vec![self]
    }

    fn visit_state(&mut self, visitor: &mut StateVisitor) -> Result<()> {
        visitor.keep("state", &mut self.state)
    }

    fn judge(&self) -> Result<Finding, Unjudged> {
        if self.state.rounds < LEAST_ROUNDS {
            return Err(Unjudged::too_few(
                LEAST_ROUNDS,
                LEAST_ROUNDS * (self.streams * TURN) as u64,
            ));
        }
        let spreads: Vec<f64> = (0..self.streams).map(|own| self.variance(own).sqrt()).collect();
        let all = pairs(self.streams).zip(self.state.products.chunks(PHASES));
        let all = all.map(|([a, b], own)| self.judge_pair([a, b], own, spreads[a] * spreads[b]));
        let mut tied: Vec<Judged> = all.collect();
        let least = tied.iter().map(|judged| judged.log10_p).fold(0.0, f64::min);
        tied.retain(|judged| is_decisive(judged.log10_p) || judged.log10_p == least && least < 0.0);
        let count = tied.iter().filter(|judged| is_decisive(judged.log10_p)).count();
        let partners = tied
            .iter()
            .take(MOST_NAMED)
            .map(|Judged { pair: [a, b], .. }| (*b, Measure::plain(*a as f64)));
        let first = tied.first();
        let detail = PairsDetail {
            tied_pairs: Measure::plain(count as f64).judged(0.0, least),
            correlation: first.map(|first| first.correlation),
            period: first.map(|first| first.period as f64),
            distance: first.map(|first| self.distance(first.pair)),
            partner: partners.collect(),
        };
        Ok(detail.into_finding(self.state.rounds))
    }
}

#[cfg(test)]
mod tests {
    use rngprobe_testing::words;

    use super::*;
    use crate::testing::finding_of_words;

    /// What is said when stream 3 is `tied(its own number, stream 1's, the position)`.
    fn said(tied: impl Fn(u32, u32, usize) -> u32) -> String {
        let mut all = words("chacha20", 1, 16 * 4 * TURN);
        for round in all.chunks_mut(4 * TURN) {
            for at in 0..TURN {
                round[3 * TURN + at] = tied(round[3 * TURN + at], round[TURN + at], at);
            }
        }
        let found = finding_of_words("pairs:streams=4,samples=16", &all);
        assert_eq!(found.measures["tied_pairs"].value, 1.0);
        flaw(&PairsDetail::of_finding(&found).unwrap(), &StreamNames::Numbers).unwrap()
    }

    #[test]
    fn each_kind_of_tie_is_told_from_the_others() {
        let flipped = said(|own, other, _| other ^ 1 << (own % 32));
        assert_eq!(flipped, "streams 1 and 3 are tied: their numbers differ in only 1 of 32 bits");
        assert!(said(|_, other, _| !other).contains("complement"));
        assert!(said(|own, other, _| other.rotate_left(own)).contains("(correlation 1.00)"));
        let by_turns =
            |own, other: u32, at| own & !15 | (if at & 8 == 0 { other } else { !other }) & 15;
        assert!(said(by_turns).contains("every 16 numbers"));
    }
}
