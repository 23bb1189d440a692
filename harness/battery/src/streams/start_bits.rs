//! At each early position, is every bit of the numbers random from one stream to the next?
//!
//! The other scans read the leading bits of the words. A seeding rule that mixes too little often
//! leaves its mark in the low bits of the first number, which decide the first `x % n` of each job.

use anyhow::Result;
use rngprobe_base::os::simd::vectorized;
use rngprobe_base::stats::binomial::Binomial;
use rngprobe_base::stats::multiplicity::{corrected, is_decisive};
use rngprobe_base::text::stream_names::StreamNames;
use rngprobe_base::values::resolution::{Bits, Fit, NO_BITS};
use serde::{Deserialize, Serialize};

use super::positions;
use crate::framework::{
    Context, Curve, Definition, Detail, Finding, Group, Measure, Measures, Numbers, PARALLEL_RUNS,
    Parameter, Part, Persistence, Plot, SelfCheck, StateVisitor, Test, TestDefinition, Unjudged,
    detail, named, parameters, too_narrow_for,
};

pub(crate) const DEFINITION: Definition = Definition::of::<StartBitsParams>();

/// With fewer streams, even a bit that never changes could be chance.
pub const LEAST_STREAMS: u64 = 64;

parameters! {
    /// The parameters of `start-bits`.
    pub struct StartBitsParams {
        positions: u64 = Parameter::count(
            "positions",
            "numbers from the start of each stream",
            2,
            4096,
            &["256"],
        ),
        samples: u64 = Parameter::count("samples", "streams", LEAST_STREAMS, 1 << 22, &["4096"]),
    }
}

named! {
    /// What is counted for each bit. Each happens half of the time.
    pub enum BitEvent {
        /// The bit is 1.
        One = "ones",
        /// The bit differs from the next higher one.
        UnlikeNextBit = "unlike_next_bit",
        /// The bit differs between a stream and its neighbour.
        UnlikeNeighbour = "unlike_neighbour",
    }
}

const EVENTS: [BitEvent; 3] = [BitEvent::One, BitEvent::UnlikeNextBit, BitEvent::UnlikeNeighbour];

detail! {
    /// What `start-bits` finds.
    pub struct StartBitsDetail {
        /// The share of the streams in which the least likely event happens, at its position.
        share: Measures<BitEvent>,
        /// The bit of that event, counted from 0 for the lowest.
        bit: f64,
        /// The bits that each number has.
        width: f64,
        /// The last position that fails, counted from 1.
        dependent_up_to: Option<f64>,
        /// The log10 p at each position.
        log10_p: Curve,
    }
}

impl TestDefinition for StartBitsParams {
    type Detail = StartBitsDetail;

    const NAME: &str = "start-bits";
    const GROUP: Group = Group::Streams;
    const SUMMARY: &str = "every bit of the first numbers, from one stream to the next";
    const USUAL_NUMBERS: u64 = 1 << 20;
    const AT_RISK: &str = PARALLEL_RUNS;

    const SELF_CHECK: SelfCheck = SelfCheck {
        cases: &["positions=7,samples=5000"],
        rejects: "drand48",
        rejects_with: "positions=4",
        has_tallies: false,
        ..SelfCheck::USUAL
    };

    fn start(&self, context: &Context) -> Result<Box<dyn Test>> {
        let positions = self.positions as usize;
        let state = State {
            taken: 0,
            neighbour: vec![0; positions],
            trials: vec![0; positions * EVENTS.len()],
            hits: vec![0; positions * EVENTS.len() * MOST_BITS],
        };
        let bits = context.resolution.bits();
        let test = StartBits { positions, streams: self.samples, bits, state };
        Ok(too_narrow_for(1, context).unwrap_or_else(|| Box::new(test)))
    }

    fn plot(&self, detail: &StartBitsDetail) -> Plot {
        positions::plot(&detail.log10_p)
    }

    fn stream_flaws(&self, detail: &StartBitsDetail, names: &StreamNames) -> Vec<String> {
        flaw(detail, names).into_iter().collect()
    }

    fn persistence(&self, detail: &StartBitsDetail, _has_failed: bool) -> Persistence {
        let related_up_to = detail.dependent_up_to.map(|last| last as u64);
        Persistence { related_up_to, is_lasting: false }
    }
}

fn flaw(detail: &StartBitsDetail, names: &StreamNames) -> Option<String> {
    let (event, share) = EVENTS.into_iter().find_map(|it| Some((it, detail.share.get(it)?)))?;
    let (at, bit, streams) = (share.at?, detail.bit, names.plural());
    let part = if 2.0 * bit < detail.width { "low" } else { "leading" };
    let number = if at == 1.0 { "the first number".to_owned() } else { format!("number {at}") };
    let percent = format!("{:.0}%", 100.0 * share.value);
    let seen = match event {
        BitEvent::One => format!("is 1 for {percent} of them"),
        BitEvent::UnlikeNextBit => format!("differs from the next bit for {percent} of them"),
        BitEvent::UnlikeNeighbour => format!("differs between {percent} of the neighbours"),
    };
    let extent = match detail.dependent_up_to {
        Some(last) if last > at => format!("; the like is seen up to number {last}"),
        _ => String::new(),
    };
    Some(format!(
        "the {part} bits of {number} are not random across the {streams}: bit {bit}, counted from 0 \
         for the lowest, {seen}, where chance gives 50%{extent}"
    ))
}

const MOST_BITS: usize = 64;

/// A bit whose count is so many standard errors off all along the streams is biased by itself.
const OWN_BIAS: f64 = 4.0;

struct StartBits {
    positions: usize,
    streams: u64,
    bits: Bits,
    state: State,
}

#[derive(Serialize, Deserialize)]
struct State {
    taken: u64,
    /// The numbers of the first stream of the present pair.
    neighbour: Vec<u64>,
    /// By position and event, and by position, event and bit.
    trials: Vec<u32>,
    hits: Vec<u32>,
}

/// One event of one bit at one position.
#[derive(Clone, Copy)]
struct Cell {
    position: usize,
    event: BitEvent,
    bit: usize,
}

fn row(position: usize, event: BitEvent) -> usize {
    position * EVENTS.len() + event as usize
}

impl StartBits {
    /// Counts the event for each bit that is set in `happened`.
    #[inline(always)]
    fn count(&mut self, position: usize, event: BitEvent, happened: u64) {
        let row = row(position, event);
        self.state.trials[row] += 1;
        for (bit, hits) in self.state.hits[row * MOST_BITS..][..MOST_BITS].iter_mut().enumerate() {
            *hits += (happened >> bit & 1) as u32;
        }
    }

    #[inline(always)]
    fn add(&mut self, value: u64) {
        let (positions, may_lack_bits) = (self.positions as u64, self.bits.fit == Fit::Over);
        let has_bits = |value| !may_lack_bits || value != NO_BITS;
        let position = (self.state.taken % positions) as usize;
        let ends_pair = self.state.taken / positions % 2 == 1;
        let neighbour = std::mem::replace(&mut self.state.neighbour[position], value);
        self.state.taken += 1;
        if has_bits(value) {
            self.count(position, BitEvent::One, value);
            self.count(position, BitEvent::UnlikeNextBit, value ^ value >> 1);
            if ends_pair && has_bits(neighbour) {
                self.count(position, BitEvent::UnlikeNeighbour, value ^ neighbour);
            }
        }
    }

    /// Returns the hits and the trials.
    fn counts(&self, Cell { position, event, bit }: Cell) -> (u64, u64) {
        let row = row(position, event);
        (self.state.hits[row * MOST_BITS + bit].into(), self.state.trials[row].into())
    }

    /// Says whether an event is biased in the later half of the positions, taken together.
    fn is_always_biased(&self, event: BitEvent, bit: usize) -> bool {
        let (mut hits, mut trials) = (0, 0);
        for position in self.positions / 2..self.positions {
            let here = self.counts(Cell { position, event, bit });
            hits += here.0;
            trials += here.1;
        }
        standard_errors(hits, trials) > OWN_BIAS
    }

    /// Returns the events and bits to judge. A bias that lasts all along each stream is no fault of
    /// how the streams start, and is left to the battery unless no bit is free of it.
    fn judged(&self) -> Vec<(BitEvent, usize)> {
        let width = self.bits.width as usize;
        let mut all = Vec::new();
        for event in EVENTS {
            let bits = if event == BitEvent::UnlikeNextBit { width - 1 } else { width };
            all.extend((0..bits).map(|bit| (event, bit)));
        }
        let mut sound = all.clone();
        sound.retain(|&(event, bit)| {
            let own = if event == BitEvent::UnlikeNeighbour { BitEvent::One } else { event };
            !self.is_always_biased(own, bit)
        });
        if sound.is_empty() { all } else { sound }
    }

    /// Returns the least likely cell at a position, with its log10 p among all those `judged` there.
    fn worst_at(&self, position: usize, judged: &[(BitEvent, usize)]) -> (Cell, f64) {
        let mut worst = (Cell { position, event: BitEvent::One, bit: 0 }, 0.0);
        for &(event, bit) in judged {
            let cell = Cell { position, event, bit };
            let (hits, trials) = self.counts(cell);
            if standard_errors(hits, trials) > worst.1 {
                worst = (cell, standard_errors(hits, trials));
            }
        }
        let (hits, trials) = self.counts(worst.0);
        if worst.1 == 0.0 {
            return (worst.0, 0.0);
        }
        (worst.0, corrected(Binomial { trials, chance: 0.5 }.two_sided(hits), judged.len()))
    }
}

/// How far the `hits` are from half of the `trials`.
fn standard_errors(hits: u64, trials: u64) -> f64 {
    (2 * hits).abs_diff(trials) as f64 / (trials.max(1) as f64).sqrt()
}

impl Part for StartBits {
    fn take(&mut self, Numbers { bits, .. }: Numbers) -> usize {
        vectorized(
            #[inline(always)]
            || {
                for &value in bits {
                    self.add(value);
                }
            },
        );
        bits.len()
    }

    fn wants_bits(&self) -> bool {
        true
    }

    fn remaining(&self) -> Option<u64> {
        Some((self.streams * self.positions as u64).saturating_sub(self.state.taken))
    }
}

impl Test for StartBits {
    fn parts(&mut self) -> Vec<&mut dyn Part> {
        vec![self]
    }

    fn visit_state(&mut self, visitor: &mut StateVisitor) -> Result<()> {
        let sizes = |state: &State| [state.neighbour.len(), state.trials.len(), state.hits.len()];
        let own = sizes(&self.state);
        visitor.keep("state", &mut self.state)?;
        anyhow::ensure!(sizes(&self.state) == own, "the saved counts have the wrong length");
        Ok(())
    }

    fn judge(&self) -> Result<Finding, Unjudged> {
        let streams = self.state.taken / self.positions as u64;
        if streams < LEAST_STREAMS {
            return Err(Unjudged::too_few(LEAST_STREAMS, LEAST_STREAMS * self.positions as u64));
        }
        let judged = self.judged();
        let by_position: Vec<(Cell, f64)> =
            (0..self.positions).map(|position| self.worst_at(position, &judged)).collect();
        let (mut worst, mut least_p) = by_position[0];
        let mut dependent_up_to = None;
        for &(cell, log10_p) in &by_position {
            if log10_p < least_p {
                (worst, least_p) = (cell, log10_p);
            }
            if is_decisive(corrected(log10_p, self.positions)) {
                dependent_up_to = Some(cell.position as f64 + 1.0);
            }
        }
        let (hits, trials) = self.counts(worst);
        let share = Measure::plain(hits as f64 / trials.max(1) as f64)
            .judged(0.5, corrected(least_p, self.positions))
            .at(worst.position + 1);
        let detail = StartBitsDetail {
            share: Measures::default().with(worst.event, share),
            bit: worst.bit as f64,
            width: self.bits.width.into(),
            dependent_up_to,
            log10_p: (1..).zip(by_position.iter().map(|&(_, p)| Measure::plain(p))).collect(),
        };
        Ok(detail.into_finding(streams))
    }
}
