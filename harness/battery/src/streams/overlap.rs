//! Are any two streams the same, or the same but for a shift?
//!
//! Stretches of numbers are kept from the start of each stream, and from wherever a stretch has a
//! certain rare hash. Two streams that share a few thousand numbers then share a kept stretch.

use std::collections::BTreeMap;

use anyhow::{Result, ensure};
use rngprobe_base::text::stream_names::StreamNames;

use crate::framework::{
    Context, Curve, Definition, Evidence, Finding, Group, Measure, Numbers, PARALLEL_RUNS,
    Parameter, Params, Part, StateVisitor, Test, Turns, Unjudged,
};

pub const DEFINITION: Definition = Definition {
    name: "overlap",
    group: Group::Streams,
    summary: "streams that are identical, or shifted copies of one another",
    parameters: &[
        Parameter::count(
            "length",
            "numbers from the start of each stream",
            128,
            1 << 22,
            &["65536"],
        ),
        Parameter::count("samples", "streams", 2, 1 << 16, &["64"]),
    ],
    usual_numbers: 1 << 22,
    at_risk: PARALLEL_RUNS,
    range: |params, _| {
        Some(format!("within the first {} numbers of each stream", params.count("length").ok()?))
    },
    evidence: Evidence::Streams(flaw),
    check,
    start,
};

fn flaw(_: &Params, finding: &Finding, name: &str, names: &StreamNames) -> Option<String> {
    let (pairs, offsets) = (finding.curves.get("repeats")?, finding.curves.get("offset")?);
    let is_identical = name == "identical";
    let first = offsets.y.iter().position(|&offset| (offset == 0.0) == is_identical)?;
    let [later, earlier] =
        [pairs.x.get(first)?, pairs.y.get(first)?].map(|&at| names.of(&[at as u64]));
    let (streams, all) = (finding.measures.get(name)?.value, finding.samples);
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

fn check(params: &Params) -> Result<()> {
    let (length, streams) = (params.count("length")?, params.count("samples")?);
    ensure!(length * streams <= 1 << 28, "length times samples is above its limit of 2^28");
    Ok(())
}

fn start(params: &Params, context: &Context) -> Result<Box<dyn Test>> {
    let (length, streams) = (params.count("length")?, params.count("samples")?);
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
        Ok(Finding::of(streams)
            .with("identical", counted(false))
            .with("overlapping", counted(true))
            .with_curve("repeats", curve(|&(earlier, _)| earlier as f64))
            .with_curve("offset", curve(|&(_, offset)| offset as f64)))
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
