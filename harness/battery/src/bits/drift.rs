//! Do the counts of ones, or of some pattern of nine bits, vary too much from block to block?
//!
//! It catches hardware sources whose bias wanders, and is right on the whole. Each count becomes its
//! signed root deviance, which is far nearer to normal than the count itself. The squares about their
//! mean then have the chi-square law. The patterns are those that cannot overlap themselves, as in
//! section 2.7 of Rukhin and others 2010, "A statistical test suite for random and pseudorandom number
//! generators for cryptographic applications".

use anyhow::Result;
use rngprobe_base::os::simd::{Kernels, vectorized};
use rngprobe_base::stats::tails::chi2_upper;
use rngprobe_base::text::numbers::{count, plain};
use serde::{Deserialize, Serialize};

use crate::framework::{
    BitTest, Context, Definition, Extent, Flaw, Group, Measure, Parameter, SelfCheck, StateVisitor,
    Test, TestDefinition, detail, least_likely, parameters, start_bit_tests,
};

pub(crate) const DEFINITION: Definition = Definition::of::<DriftParams>();

parameters! {
    /// The parameters of `drift`.
    struct DriftParams {
        samples: Option<u64> = Parameter::samples("numbers"),
    }
}

detail! {
    /// What `drift` finds.
    struct DriftDetail {
        /// The standard deviation of the least likely count, at the bits in its block.
        spread: Measure,
        /// The nine bits that were counted, as a number. None if it is the ones.
        pattern: Option<f64>,
    }
}

impl TestDefinition for DriftParams {
    type Detail = DriftDetail;

    const NAME: &str = "drift";
    const GROUP: Group = Group::Bits;
    const SUMMARY: &str =
        "whether the counts of ones and of short patterns vary too much from block to block";
    const USUAL_NUMBERS: u64 = 1 << 24;
    const AT_RISK: &str = "any program whose error bars take its numbers to be independent";

    const SELF_CHECK: SelfCheck = SelfCheck {
        cases: &["samples=3e5"],
        rejects: "lcg:a=1,c=1,m=2^32",
        has_tallies: false,
        // Its p-values are bounds, for the many counts that are nearly the same.
        has_uniform_p: false,
        ..SelfCheck::USUAL
    };

    fn start(&self, context: &Context) -> Result<Box<dyn Test>> {
        let width = context.resolution.bits().width;
        let patterns: Vec<usize> =
            (0..1 << LENGTH).filter(|&pattern| !overlaps_itself(pattern)).collect();
        let level = || Level {
            counts: vec![0; 1 + patterns.len()],
            sums: vec![[0.0; 2]; 1 + patterns.len()],
        };
        let state = State { levels: BLOCKS.map(|_| level()).into(), ..State::default() };
        let usual_deviances =
            (0..128).map(|count| Law::of(true, BLOCKS[0]).root_deviance(count)).collect();
        Ok(start_bit_tests(
            [Drift { width, patterns, usual_deviances, kernels: context.kernels, state }],
            self.samples,
            context,
        ))
    }

    fn flaws(&self, detail: &DriftDetail) -> Vec<Flaw> {
        let (Some(block), Some(expected)) = (detail.spread.at, detail.spread.expected) else {
            return Vec::new();
        };
        let what = match detail.pattern {
            Some(pattern) => format!("the pattern {:09b}", pattern as u16),
            None => "ones".to_owned(),
        };
        let words = format!(
            "the count of {what} in blocks of {} bits has a standard deviation of {}, where chance gives {}",
            count(block as u64),
            plain(detail.spread.value),
            plain(expected)
        );
        vec![Flaw::new(words, Extent::WHOLE)]
    }
}

/// The bits in a pattern.
const LENGTH: usize = 9;

/// The bits in a block of each level. In the shortest a pattern comes 64 times.
const BLOCKS: [u64; 5] = [1 << 15, 1 << 17, 1 << 19, 1 << 21, 1 << 24];

/// The bytes that are counted at a time, which are a shortest block.
const PIECE: usize = (BLOCKS[0] / 8) as usize;

/// With fewer blocks, one far count would weigh too much.
const LEAST_BLOCKS: u64 = 8;

fn overlaps_itself(pattern: usize) -> bool {
    (1..LENGTH).any(|shift| pattern >> shift == pattern & ((1 << (LENGTH - shift)) - 1))
}

/// The binomial law that has the mean and the variance of a count.
#[derive(Clone, Copy)]
struct Law {
    trials: f64,
    chance: f64,
}

impl Law {
    /// Two places of a pattern exclude each other if they overlap, and are independent otherwise.
    fn of(is_pattern: bool, block: u64) -> Self {
        if !is_pattern {
            return Self { trials: block as f64, chance: 0.5 };
        }
        let overlapping = (2 * LENGTH - 1) as f64;
        Self { trials: block as f64 / overlapping, chance: overlapping / f64::from(1 << LENGTH) }
    }

    fn variance(self) -> f64 {
        self.trials * self.chance * (1.0 - self.chance)
    }

    fn root_deviance(self, count: u64) -> f64 {
        let term =
            |count: f64, mean: f64| if count > 0.0 { count * libm::log(count / mean) } else { 0.0 };
        let (count, mean) = (count as f64, self.trials * self.chance);
        let deviance = 2.0 * (term(count, mean) + term(self.trials - count, self.trials - mean));
        deviance.max(0.0).sqrt().copysign(count - mean)
    }
}

struct Drift {
    width: u32,
    patterns: Vec<usize>,
    /// The root deviance of each likely count of a pattern in a shortest block, where most are needed.
    usual_deviances: Vec<f64>,
    kernels: Kernels,
    state: State,
}

#[derive(Default, Serialize, Deserialize)]
struct State {
    /// The bits that do not yet make a byte, and their number.
    pending: (u128, u32),
    /// The source's bits, as the bytes that a file of them would have.
    bytes: Vec<u8>,
    pieces: u64,
    levels: Vec<Level>,
}

/// The blocks of one length. The ones come first, and then each pattern.
#[derive(Serialize, Deserialize)]
struct Level {
    /// In the block that is under way.
    counts: Vec<u64>,
    /// Over the finished blocks: the sum of the root deviances, and that of their squares.
    sums: Vec<[f64; 2]>,
}

/// Counts each pattern that begins in one of the `bytes` but the last, the top bit of a byte first.
fn patterns_plain(bytes: &[u8]) -> Vec<u32> {
    let bit = |index: usize| usize::from(bytes[index / 8] >> (7 - index % 8) & 1);
    let mut counts = vec![0; 1 << LENGTH];
    for first in 0..8 * (bytes.len() - 1) {
        counts[(first..first + LENGTH).fold(0, |pattern, index| pattern << 1 | bit(index))] += 1;
    }
    counts
}

/// The same. It counts twelve bits at each half of a byte, which hold four patterns.
#[inline(always)]
fn patterns(bytes: &[u8]) -> Vec<u32> {
    let mut twelves = [0_u32; 1 << 12];
    for pair in bytes.windows(2) {
        let both = usize::from(u16::from_be_bytes([pair[0], pair[1]]));
        twelves[both >> 4] += 1;
        twelves[both & 0xFFF] += 1;
    }
    let mut counts = vec![0_u32; 1 << LENGTH];
    let mut halved = [0; 1 << 11];
    // Each round counts the patterns that end at the last bit, and then drops that bit.
    for bits in (LENGTH..=12).rev() {
        for same_start in twelves[..1 << bits].chunks_exact(1 << LENGTH) {
            for (count, more) in counts.iter_mut().zip(same_start) {
                *count = count.wrapping_add(*more);
            }
        }
        let half = 1 << (bits - 1);
        for (sum, [zero, one]) in halved[..half].iter_mut().zip(twelves.as_chunks().0) {
            *sum = zero.wrapping_add(*one);
        }
        twelves[..half].copy_from_slice(&halved[..half]);
    }
    counts
}

impl Drift {
    fn count_piece(&mut self) {
        let bytes = &self.state.bytes[..=PIECE];
        let of_patterns = match self.kernels {
            Kernels::Plain => patterns_plain(bytes),
            Kernels::Tuned(_) => vectorized(
                #[inline(always)]
                || patterns(bytes),
            ),
        };
        // The patterns that begin with a one are those in the upper half.
        let ones: u32 = of_patterns[1 << (LENGTH - 1)..].iter().sum();
        self.state.pieces += 1;
        for (level, block) in self.state.levels.iter_mut().zip(BLOCKS) {
            let counts = std::iter::once(ones)
                .chain(self.patterns.iter().map(|&pattern| of_patterns[pattern]));
            for (total, count) in level.counts.iter_mut().zip(counts) {
                *total += u64::from(count);
            }
            if self.state.pieces.is_multiple_of(block / BLOCKS[0]) {
                for (index, (count, [sum, squares])) in
                    level.counts.iter_mut().zip(&mut level.sums).enumerate()
                {
                    let count = std::mem::take(count);
                    let z = match self.usual_deviances.get(count as usize) {
                        Some(&z) if index > 0 && block == BLOCKS[0] => z,
                        _ => Law::of(index > 0, block).root_deviance(count),
                    };
                    (*sum, *squares) = (*sum + z, *squares + z * z);
                }
            }
        }
        self.state.bytes.drain(..PIECE);
    }
}

impl BitTest for Drift {
    type Detail = Option<DriftDetail>;

    const MERGES: bool = false;

    fn least_samples(&self) -> u64 {
        (LEAST_BLOCKS * BLOCKS[0] + 8).div_ceil(self.width.into())
    }

    fn count(&mut self, values: &[u64]) {
        for values in values.chunks(PIECE / 8) {
            let ((mut bits, mut count), bytes) = (self.state.pending, &mut self.state.bytes);
            for &value in values {
                (bits, count) = (bits | u128::from(value) << count, count + self.width);
                if count >= 64 {
                    bytes.extend_from_slice(&(bits as u64).to_le_bytes());
                    (bits, count) = (bits >> 64, count - 64);
                }
            }
            bytes.extend_from_slice(&bits.to_le_bytes()[..count as usize / 8]);
            self.state.pending = (bits >> (count / 8 * 8), count % 8);
            while self.state.bytes.len() > PIECE {
                self.count_piece();
            }
        }
    }

    fn visit_state(&mut self, visitor: &mut StateVisitor) -> Result<()> {
        visitor.keep("blocks", &mut self.state)
    }

    fn judge(&self, _samples: u64) -> Option<DriftDetail> {
        let mut judged = Vec::new();
        for (level, block) in self.state.levels.iter().zip(BLOCKS) {
            let blocks = self.state.pieces / (block / BLOCKS[0]);
            for (index, [sum, squares]) in
                level.sums.iter().enumerate().filter(|_| blocks >= LEAST_BLOCKS)
            {
                let (law, freedom) = (Law::of(index > 0, block), blocks as f64 - 1.0);
                // The variance of a root deviance is above 1 by a little less than this.
                let allowance = 1.0 + 0.25 / (law.trials * law.chance);
                let chi2 = (squares - sum * sum / blocks as f64).max(0.0) / allowance;
                let spread =
                    Measure::plain((law.variance() * chi2 / freedom).sqrt()).at(block as usize);
                let pattern = index.checked_sub(1).map(|index| self.patterns[index] as f64);
                // No count has a chance above 1 in 10, which bounds that of the same one in every block.
                let is_frozen = chi2 < 1e-6;
                let log10_p = if is_frozen { -freedom } else { chi2_upper(chi2, freedom) };
                judged.push((pattern, spread.judged(law.variance().sqrt(), log10_p)));
            }
        }
        let (pattern, spread) = least_likely(judged)?;
        Some(DriftDetail { spread, pattern })
    }
}

#[cfg(test)]
mod tests {
    use rngprobe_testing::{assert_close, words};

    use super::*;
    use crate::testing::finding_of_words;

    /// NIST's list of such patterns has 148.
    #[test]
    fn the_patterns_are_those_of_the_published_list() {
        assert_eq!((0..512).filter(|&pattern| !overlaps_itself(pattern)).count(), 148);
        assert!(!overlaps_itself(0b110_010_010));
    }

    /// A bit is forced in one word of 4, so a block of 2^17 bits has 512 ones too many or too few.
    #[test]
    fn a_bias_that_changes_its_sign_is_found_with_its_spread() {
        let mut words = words("chacha20", 1, 96 << 12);
        for (index, block) in words.chunks_mut(1 << 12).enumerate() {
            for word in block.iter_mut().step_by(4) {
                *word = *word & !1 | index as u32 & 1;
            }
        }
        let found = finding_of_words("drift", &words);
        let spread = found.measures["spread"];
        assert!(!found.measures.contains_key("pattern") && found.log10_p() < -100.0);
        let (block, excess) = (spread.at.unwrap(), spread.at.unwrap() / 256.0);
        assert_close(spread.value / (block / 4.0 + excess * excess).sqrt(), 1.0, 0.1);
    }

    #[test]
    fn a_pattern_that_comes_in_bursts_is_named() {
        let mut bytes: Vec<u8> =
            words("chacha20", 1, 96 << 12).iter().flat_map(|word| word.to_le_bytes()).collect();
        for block in bytes.chunks_mut(1 << 14).step_by(2) {
            for pair in block.chunks_mut(256) {
                (pair[0], pair[1]) = (0b1100_1001, pair[1] & 0x7F);
            }
        }
        let words: Vec<u32> =
            bytes.as_chunks().0.iter().map(|&four| u32::from_le_bytes(four)).collect();
        let found = finding_of_words("drift", &words);
        assert_eq!(found.measures["pattern"].value, f64::from(0b110_010_010));
        assert!(found.log10_p() < -20.0);
    }
}
