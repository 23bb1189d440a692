//! Cut the numbers into pieces of 16 bits. How far back did each piece's value last come? The gaps
//! are geometric, with a mean of 2^16.
//!
//! It catches lagged rules that leave a value unchanged now and then, and values that come round too
//! evenly. The gaps of different values compete for places, which only narrows the spread of a count,
//! so its binomial tail is safe. Maurer 1992, "A universal statistical test for random bit generators".

use anyhow::Result;
use rngprobe_base::os::simd::{Kernels, vectorized};
use rngprobe_base::stats::fit::worst_cell;
use rngprobe_base::text::numbers::{count, roughly};

use crate::framework::{
    BITWISE_USE, BitTest, Context, Definition, Extent, Flaw, Group, Measure, Measures, Parameter,
    SelfCheck, StateVisitor, Test, TestDefinition, detail, named, parameters, start_bit_tests,
    too_narrow_for,
};

pub(crate) const DEFINITION: Definition = Definition::of::<ValueGapsParams>();

parameters! {
    /// The parameters of `value-gaps`.
    struct ValueGapsParams {
        samples: Option<u64> = Parameter::samples("numbers"),
    }
}

named! {
    /// How the gaps are grouped before they are judged.
    enum Grouping {
        /// Each short gap by itself, and long ones by a few hundred.
        Cell = "cell",
        /// From each power of two to the next.
        Octave = "octave",
    }
}

detail! {
    /// What `value-gaps` finds.
    struct ValueGapsDetail {
        /// The least likely count in each grouping, at its least gap.
        worst: Measures<Grouping>,
    }
}

impl TestDefinition for ValueGapsParams {
    type Detail = ValueGapsDetail;

    const NAME: &str = "value-gaps";
    const GROUP: Group = Group::Bits;
    const SUMMARY: &str = "the gaps between equal 16-bit pieces of the numbers";
    const USUAL_NUMBERS: u64 = 1 << 28;
    const AT_RISK: &str = BITWISE_USE;

    const SELF_CHECK: SelfCheck = SelfCheck { rejects: "drand48", ..SelfCheck::USUAL };

    fn start(&self, context: &Context) -> Result<Box<dyn Test>> {
        let width = context.resolution.bits().width;
        let piece_bits = width.min(16);
        let test = ValueGaps {
            piece_bits,
            shifts: (width % piece_bits..width).step_by(piece_bits as usize).collect(),
            kernels: context.kernels,
            latest: bytemuck::zeroed_box(),
            position: 0,
            cells: vec![0; cell(LONGEST) + 1],
        };
        Ok(too_narrow_for(14, context)
            .unwrap_or_else(|| start_bit_tests([test], self.samples, context)))
    }

    fn range(&self, detail: &ValueGapsDetail) -> Option<String> {
        let (_, worst) = detail.worst.most_significant()?;
        Some(format!("at a gap of {} pieces", worst.at?))
    }

    fn flaws(&self, detail: &ValueGapsDetail) -> Vec<Flaw> {
        detail.worst.telling().filter_map(|(grouping, measure)| flaw(grouping, measure)).collect()
    }
}

/// Gaps up to this each have a cell.
const FINE: u32 = 1 << 12;

/// Longer ones share a cell among 2 to this power.
const COARSE_BITS: u32 = 8;

/// All from this on share the last cell, and so many pieces pass before any gap is counted.
const LONGEST: u32 = 1 << 18;

fn flaw(grouping: Grouping, measure: Measure) -> Option<Flaw> {
    let ([seen, expected], gap) =
        ([measure.value, measure.expected?].map(roughly), measure.at? as u64);
    let about =
        if grouping == Grouping::Cell && gap < FINE.into() { "" } else { " or somewhat more" };
    let gap = count(gap);
    let words = format!(
        "a 16-bit piece comes again after {gap} pieces{about} {seen} times, not {expected}"
    );
    Some(Flaw::new(words, Extent::WHOLE))
}

struct ValueGaps {
    /// A source of fewer than 16 bits has one piece, of all that it has.
    piece_bits: u32,
    shifts: Vec<u32>,
    kernels: Kernels,
    /// Where each value last came, modulo 2^32.
    latest: Box<[u32; 1 << 16]>,
    position: u64,
    cells: Vec<u64>,
}

#[inline(always)]
fn cell(gap: u32) -> usize {
    gap.min(FINE - (FINE >> COARSE_BITS) + (gap.min(LONGEST) >> COARSE_BITS)) as usize
}

/// The numbers that the tuned form takes through each of its steps at a time.
const CHUNK: usize = 512;

impl ValueGaps {
    fn count_plain(&mut self, values: &[u64]) {
        for value in values {
            for shift in &self.shifts {
                self.position += 1;
                let now = self.position as u32;
                let piece = (value >> shift) as u16;
                let latest = std::mem::replace(&mut self.latest[usize::from(piece)], now);
                if self.position >= LONGEST.into() {
                    self.cells[cell(now.wrapping_sub(latest))] += 1;
                }
            }
        }
    }

    /// The same for at most [`CHUNK`] numbers of `PIECES` pieces, once every gap counts.
    #[inline(always)]
    fn count_chunk<const PIECES: usize>(&mut self, values: &[u64]) {
        let mut room = [[0; PIECES]; CHUNK];
        let (latest, lowest, before) = (&mut *self.latest, self.shifts[0], self.position as u32);
        let mut now = before;
        for (value, earlier) in values.iter().zip(&mut room) {
            for (index, earlier) in earlier.iter_mut().enumerate() {
                now = now.wrapping_add(1);
                let piece = (value >> lowest >> (16 * index)) as u16;
                *earlier = std::mem::replace(&mut latest[usize::from(piece)], now);
            }
        }
        let entries = room[..values.len()].as_flattened_mut();
        let mut now = before;
        for entry in entries.iter_mut() {
            now = now.wrapping_add(1);
            *entry = cell(now.wrapping_sub(*entry)) as u32;
        }
        let cells = &mut self.cells[..];
        for &entry in entries.iter() {
            cells[entry as usize] += 1;
        }
        self.position += entries.len() as u64;
    }
}

impl BitTest for ValueGaps {
    type Detail = ValueGapsDetail;

    fn least_samples(&self) -> u64 {
        2 * u64::from(LONGEST) / self.shifts.len() as u64
    }

    fn count(&mut self, values: &[u64]) {
        for values in values.chunks(CHUNK) {
            if matches!(self.kernels, Kernels::Plain) || self.position < LONGEST.into() {
                self.count_plain(values);
                continue;
            }
            vectorized(
                #[inline(always)]
                || match self.shifts.len() {
                    1 => self.count_chunk::<1>(values),
                    2 => self.count_chunk::<2>(values),
                    3 => self.count_chunk::<3>(values),
                    _ => self.count_chunk::<4>(values),
                },
            );
        }
    }

    fn visit_state(&mut self, visitor: &mut StateVisitor) -> Result<()> {
        visitor.keep_slice("latest", &mut self.latest[..1 << self.piece_bits])?;
        visitor.keep("position", &mut self.position)?;
        visitor.sum("gaps", &mut self.cells)
    }

    fn judge(&self, _samples: u64) -> ValueGapsDetail {
        let ln_miss = libm::log1p(-0.5_f64.powi(self.piece_bits as i32));
        let at_least = |gap: u32| libm::exp(f64::from(gap - 1) * ln_miss);
        let all = self.cells.iter().sum::<u64>() as f64;
        // Each of `firsts` is the least gap of a group of cells.
        let worst = |firsts: Vec<u32>| {
            let ends = || firsts.iter().skip(1).map(|&next| Some(next)).chain([None]);
            let group = |(&first, end): (&u32, Option<u32>)| {
                let count: u64 =
                    self.cells[cell(first)..end.map_or(self.cells.len(), cell)].iter().sum();
                (count, at_least(first) - end.map_or(0.0, at_least))
            };
            let (counts, chances): (Vec<u64>, Vec<f64>) =
                firsts.iter().zip(ends()).map(group).unzip();
            let (index, log10_p) = worst_cell(&counts, &chances)?;
            Some(
                Measure::plain(counts[index] as f64)
                    .judged(all * chances[index], log10_p)
                    .at(firsts[index] as usize),
            )
        };
        let cells = (1..FINE).chain((FINE..=LONGEST).step_by(1 << COARSE_BITS));
        let octaves = (0..=LONGEST.ilog2()).map(|power| 1 << power);
        let worst = Measures::default()
            .with(Grouping::Cell, worst(cells.collect()))
            .with(Grouping::Octave, worst(octaves.collect()));
        ValueGapsDetail { worst }
    }
}

#[cfg(test)]
mod tests {
    use rngprobe_testing::words;

    use crate::testing::finding_of_words;

    #[test]
    fn a_piece_that_comes_again_now_and_then_is_found_at_its_gap() {
        let mut words = words("chacha20", 1, 1 << 20);
        (1000..words.len())
            .step_by(4001)
            .for_each(|n| words[n] = words[n] << 16 | words[n - 607] & 0xFFFF);
        let found = finding_of_words("value-gaps", &words);
        assert_eq!(found.measures["cell"].at, Some(1214.0));
        assert!(found.log10_p() < -30.0);
    }
}
