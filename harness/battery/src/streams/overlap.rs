//! Are any two streams the same, or the same but for a shift?
//!
//! Stretches of numbers are kept from the start of each stream, and from wherever a stretch has a
//! certain rare hash. Two streams that share a few thousand numbers then share a kept stretch.

use std::collections::BTreeMap;

use anyhow::{Result, ensure};
use rngprobe_base::text::numbers::count;
use rngprobe_base::text::stream_names::StreamNames;

use crate::framework::{
    Context, Curve, Definition, Detail, Finding, Group, Measure, Measures, Numbers, PARALLEL_RUNS,
    Parameter, Part, Samples, SelfCheck, StateVisitor, Test, TestDefinition, Turns, Unjudged,
    detail, named, parameters,
};

pub(crate) const DEFINITION: Definition = Definition::of::<OverlapParams>();

parameters! {
    /// The parameters of `overlap`.
    pub struct OverlapParams {
        length: u64 = Parameter::count(
            "length",
            "numbers from the start of each stream",
            128,
            1 << 22,
            &["65536"],
        ),
        samples: u64 = Parameter::count("samples", "streams", 2, 1 << 16, &["64"]),
    }
}

named! {
    /// How a stream repeats an earlier one.
    pub enum Repetition {
        /// It is the same from its start.
        Identical = "identical",
        /// It is the same but for a shift.
        Overlapping = "overlapping",
    }
}

detail! {
    /// What `overlap` finds.
    pub struct OverlapDetail {
        /// How many streams were searched.
        streams: Samples,
        /// How many streams repeat an earlier one in each way.
        counts: Measures<Repetition>,
        /// For each such stream, the earlier one.
        repeats: Curve,
        /// For each such stream, how far into the earlier one it begins.
        offset: Curve,
    }
}

impl TestDefinition for OverlapParams {
    type Detail = OverlapDetail;

    const NAME: &str = "overlap";
    const GROUP: Group = Group::Streams;
    const SUMMARY: &str = "streams that are identical, or shifted copies of one another";
    const USUAL_NUMBERS: u64 = 1 << 22;
    const AT_RISK: &str = PARALLEL_RUNS;

    const SELF_CHECK: SelfCheck = SelfCheck {
        cases: &["length=9000,samples=20"],
        rejects: "lcg:a=3533,c=1,m=2^16",
        rejects_with: "length=4000,samples=64",
        has_tallies: false,
        // What it finds is either certain or absent.
        has_uniform_p: false,
        ..SelfCheck::USUAL
    };

    fn check(&self) -> Result<()> {
        let (length, streams) = (self.length, self.samples);
        ensure!(length * streams <= 1 << 28, "length times samples is above its limit of 2^28");
        Ok(())
    }

    fn start(&self, context: &Context) -> Result<Box<dyn Test>> {
        let (length, streams) = (self.length, self.samples);
        let levels = context.resolution.levels().min(1 << 32) as f64;
        let stretch = (128.0 / libm::log2(levels)).ceil();
        let (turns, log10_chance) = (Turns::new(0, 1), -stretch * libm::log10(levels));
        let (kept, repeats) = Default::default();
        Ok(Box::new(Overlap {
            length: length as usize,
            streams,
            stretch: LEAST_STRETCH.max(stretch as usize),
            hashed: stretch as usize,
            log10_chance,
            turns,
            kept,
            repeats,
        }))
    }

    fn range(&self, _detail: &OverlapDetail) -> Option<String> {
        Some(format!("within the first {} numbers of each stream", self.length))
    }

    fn stream_flaws(&self, detail: &OverlapDetail, names: &StreamNames) -> Vec<String> {
        detail
            .counts
            .telling()
            .filter_map(|(how, count)| flaw(detail, how, count.value, names))
            .collect()
    }

    fn searched(
        &self,
        _detail: &OverlapDetail,
        _numbers: u64,
        _names: &StreamNames,
    ) -> Option<String> {
        Some(format!("overlaps were looked for in {} numbers of each stream", count(self.length)))
    }
}

/// What it means that so many `streams` repeat an earlier one in this way.
fn flaw(
    detail: &OverlapDetail,
    how: Repetition,
    streams: f64,
    names: &StreamNames,
) -> Option<String> {
    let OverlapDetail { streams: Samples(all), repeats: pairs, offset: offsets, .. } = detail;
    let is_identical = how == Repetition::Identical;
    let first = offsets.y.iter().position(|&offset| (offset == 0.0) == is_identical)?;
    let [later, earlier] =
        [pairs.x.get(first)?, pairs.y.get(first)?].map(|&at| names.of(&[at as u64]));

    let how = match is_identical {
        true => format!("identical to {earlier}"),
        false => format!("{earlier} shifted by {}", offsets.y[first]),
    };
    Some(format!("{later} is {how}; {streams} of {all} streams repeat an earlier one in that way"))
}

/// Streams that differ in a few low bits have the same words now and then, but not so many in a row.
const LEAST_STRETCH: usize = 64;

/// One stretch in 2 to this power is kept.
const RARITY: u32 = 8;

struct Overlap {
    length: usize,
    streams: u64,
    /// The numbers in a stretch, and those of them that hold 128 bits and are hashed.
    stretch: usize,
    hashed: usize,
    /// At most this, for two given stretches to be equal.
    log10_chance: f64,
    turns: Turns,
    /// With the first stream that held each, and where.
    kept: BTreeMap<Vec<u32>, (u64, i64)>,
    /// For a stream: an earlier one that it repeats, and how far into that one it begins.
    repeats: BTreeMap<u64, (u64, i64)>,
}

fn is_rare(stretch: &[u32]) -> bool {
    let mix = |hash: u64, &word: &u32| {
        (hash.rotate_left(29) ^ u64::from(word)).wrapping_mul(0x9E37_79B9_7F4A_7C15)
    };
    stretch.iter().fold(1, mix) >> (64 - RARITY) == 0
}

impl Part for Overlap {
    fn take(&mut self, Numbers { words, .. }: Numbers) -> usize {
        let stream = self.turns.position() / self.length as u64;
        self.turns.take(words, self.length, self.length, |words| {
            let chosen = (0..)
                .zip(words.windows(self.stretch))
                .filter(|&(at, stretch)| at == 0 || is_rare(&stretch[..self.hashed]));
            for (at, stretch) in chosen {
                let &mut (first, there) = self.kept.entry(stretch.to_vec()).or_insert((stream, at));
                if first != stream {
                    self.repeats.entry(stream).or_insert((first, there - at));
                }
            }
        })
    }

    fn remaining(&self) -> Option<u64> {
        Some(self.streams * self.length as u64 - self.turns.position())
    }
}

impl Test for Overlap {
    fn parts(&mut self) -> Vec<&mut dyn Part> {
        vec![self]
    }

    fn visit_state(&mut self, visitor: &mut StateVisitor) -> Result<()> {
        self.turns.visit_state(visitor)?;
        visitor.keep("kept", &mut self.kept)?;
        // An earlier release kept shorter ones.
        self.stretch = self.kept.keys().next().map_or(self.stretch, Vec::len).max(self.hashed);
        visitor.keep("repeats", &mut self.repeats)
    }

    fn judge(&self) -> Result<Finding, Unjudged> {
        let streams = self.turns.position() / self.length as u64;
        if streams < 2 {
            return Err(Unjudged::too_few(2, 2 * self.length as u64));
        }
        let log10_p = 2.0 * libm::log10(self.turns.position() as f64) + self.log10_chance;
        let counted = |is_shifted: bool| {
            let count =
                self.repeats.values().filter(|(_, offset)| (*offset != 0) == is_shifted).count();
            Measure::plain(count as f64).judged(0.0, if count > 0 { log10_p } else { 0.0 })
        };
        let curve = |pick: fn(&(u64, i64)) -> f64| -> Curve {
            self.repeats
                .iter()
                .map(|(&later, found)| (later as usize, Measure::plain(pick(found))))
                .collect()
        };
        let detail = OverlapDetail {
            streams: Samples(streams),
            counts: Measures::default()
                .with(Repetition::Identical, counted(false))
                .with(Repetition::Overlapping, counted(true)),
            repeats: curve(|&(earlier, _)| earlier as f64),
            offset: curve(|&(_, offset)| offset as f64),
        };
        Ok(detail.into_finding(streams))
    }
}

#[cfg(test)]
mod tests {
    use rngprobe_testing::words;

    use crate::testing::finding_of_words;

    #[test]
    fn copies_are_found_with_their_shifts() {
        let [one, other] = [1, 2].map(|seed| words("chacha20", seed, 30_000));
        let streams = [
            &one[5000..15_000],
            &other[..10_000],
            &one[..10_000],
            &other[..10_000],
            &other[20_000..],
        ];
        let found = finding_of_words("overlap:length=10000,samples=5", &streams.concat());
        assert_eq!(
            (&found.curves["repeats"].x, &found.curves["repeats"].y),
            (&vec![2.0, 3.0], &vec![0.0, 1.0])
        );
        assert_eq!(found.curves["offset"].y, [-5000.0, 0.0]);
        assert_eq!(
            (found.measures["identical"].value, found.measures["overlapping"].value),
            (1.0, 1.0)
        );
    }
}
