//! Is a number more often than chance an exact copy of one of the 32 before it, or its mirror image,
//! as 1 - u is of u? The count at each distance is binomial.
//!
//! It catches threads that share one generator without a lock, and antithetic pairs.

use anyhow::Result;
use rngprobe_base::os::simd::vectorized;
use rngprobe_base::stats::binomial::Binomial;
use rngprobe_base::text::numbers::percent;

use crate::framework::{
    BitTest, Context, Definition, Extent, Flaw, Group, LEAST_NUMBERS, LikelyCause, Measure,
    Measures, Parameter, SelfCheck, StateVisitor, Test, TestDefinition, detail, named, parameters,
    start_bit_tests, too_narrow_for,
};

pub(crate) const DEFINITION: Definition = Definition::of::<RecentCopiesParams>();

parameters! {
    /// The parameters of `recent-copies`.
    struct RecentCopiesParams {
        samples: Option<u64> = Parameter::samples("numbers"),
    }
}

named! {
    /// How a number can repeat an earlier one.
    enum CopyKind {
        Equal = "equal",
        Mirrored = "mirrored",
    }
}

detail! {
    /// What `recent-copies` finds.
    struct RecentCopiesDetail {
        /// The share of the numbers that are such a copy, at the distance where it is greatest.
        shares: Measures<CopyKind>,
    }
}

impl TestDefinition for RecentCopiesParams {
    type Detail = RecentCopiesDetail;

    const NAME: &str = "recent-copies";
    const GROUP: Group = Group::Rule;
    const SUMMARY: &str = "numbers that are exact copies or mirror images of one just before";
    const USUAL_NUMBERS: u64 = 1 << 24;
    const AT_RISK: &str = "any program that takes its numbers to be independent";
    const CAUSE: LikelyCause = LikelyCause::Copies;

    const SELF_CHECK: SelfCheck = SelfCheck {
        cases: &["samples=1e5"],
        rejects: "lcg:a=1,c=2^28,m=2^32",
        // A good generator has no copies at all, and so p = 1.
        has_uniform_p: false,
        ..SelfCheck::USUAL
    };

    fn start(&self, context: &Context) -> Result<Box<dyn Test>> {
        let test = RecentCopies {
            width: context.resolution.bits().width,
            recent: Vec::new(),
            compared: 0,
            equal: [0; DISTANCES],
            mirrored: [0; DISTANCES],
        };
        Ok(too_narrow_for(8, context)
            .unwrap_or_else(|| start_bit_tests([test], self.samples, context)))
    }

    fn flaws(&self, detail: &RecentCopiesDetail) -> Vec<Flaw> {
        detail.shares.telling().filter_map(|(kind, share)| flaw(kind, share)).collect()
    }
}

const DISTANCES: usize = 32;

fn flaw(kind: CopyKind, share: Measure) -> Option<Flaw> {
    let what = match kind {
        CopyKind::Equal => "exact copies",
        CopyKind::Mirrored => "mirror images, as 1 - u is of u or -z of z,",
    };
    let which = match share.at? {
        1.0 => "just before".to_owned(),
        distance => format!("{distance} before"),
    };
    let words = format!("{} of the numbers are {what} of the value {which}", percent(share.value));
    Some(Flaw::new(words, Extent::Leading(1)))
}

struct RecentCopies {
    width: u32,
    /// The leading 32 bits of the latest numbers, at the top of a word.
    recent: Vec<u32>,
    /// How many numbers have been compared with all of those before them.
    compared: u64,
    /// The copies at each distance, from 1 up.
    equal: [u64; DISTANCES],
    mirrored: [u64; DISTANCES],
}

impl RecentCopies {
    /// The step between the values in `recent`.
    fn step(&self) -> u32 {
        1 << (32 - self.width.min(32))
    }

    /// `by_chance` is the share that a perfect source gives.
    fn worst(&self, counts: &[u64; DISTANCES], by_chance: f64) -> Option<Measure> {
        let trials = self.compared.max(1);
        // Values that are merely uneven are equal too often at every distance. Other tests name that.
        let mut sorted = *counts;
        sorted.sort_unstable();
        let usual = sorted[DISTANCES / 2] as f64 / trials as f64;
        let law = Binomial { trials, chance: (2.0 * usual).clamp(by_chance, 0.5) };
        Measure::worst_of(counts.iter().zip(1..).map(|(&count, distance)| {
            let share = Measure::plain(count as f64 / trials as f64);
            share.judged(by_chance, law.upper(count)).at(distance)
        }))
    }
}

impl BitTest for RecentCopies {
    type Detail = RecentCopiesDetail;

    const IS_EXACT: bool = true;

    fn least_samples(&self) -> u64 {
        LEAST_NUMBERS
    }

    fn count(&mut self, values: &[u64]) {
        let (unused, step) = (64 - self.width, self.step());
        self.recent.extend(values.iter().map(|value| (value << unused >> 32) as u32));
        let Some(later) = self.recent.get(DISTANCES..) else { return };
        vectorized(
            #[inline(always)]
            || {
                for index in 0..DISTANCES {
                    let earlier = &self.recent[DISTANCES - 1 - index..];
                    let (mut equal, mut mirrored) = (0_u32, 0_u32);
                    for (&one, &other) in later.iter().zip(earlier) {
                        // A value and its mirror image add up to the whole range, or to one step less.
                        let is_mirrored = one.wrapping_add(other).wrapping_add(step) <= step;
                        equal = equal.wrapping_add(u32::from(one == other));
                        mirrored = mirrored.wrapping_add(u32::from(is_mirrored));
                    }
                    self.equal[index] += u64::from(equal);
                    self.mirrored[index] += u64::from(mirrored);
                }
            },
        );
        let compared = later.len();
        self.compared += compared as u64;
        self.recent.drain(..compared);
    }

    fn visit_state(&mut self, visitor: &mut StateVisitor) -> Result<()> {
        visitor.keep("recent", &mut self.recent)?;
        visitor.sum("compared", &mut self.compared)?;
        visitor.sum("equal", &mut self.equal)?;
        visitor.sum("mirrored", &mut self.mirrored)
    }

    fn judge(&self, _samples: u64) -> RecentCopiesDetail {
        let one_value = libm::exp2(-f64::from(self.width.min(32)));
        let shares = Measures::default()
            .with(CopyKind::Equal, self.worst(&self.equal, one_value))
            .with(CopyKind::Mirrored, self.worst(&self.mirrored, 2.0 * one_value));
        RecentCopiesDetail { shares }
    }
}

#[cfg(test)]
mod tests {
    use rngprobe_testing::words;

    use super::DEFINITION;
    use crate::testing::finding_of_words;

    #[test]
    fn planted_copies_are_named_with_their_share_and_their_distance() {
        type Change = fn(u32) -> u32;
        let cases: [(usize, Change, &str); 3] = [
            (3, |word| word, "0.1% of the numbers are exact copies of the value 3 before"),
            (32, |word| word, "0.1% of the numbers are exact copies of the value 32 before"),
            (
                1,
                |word| !word,
                "mirror images, as 1 - u is of u or -z of z, of the value just before",
            ),
        ];
        for (distance, change, expected) in cases {
            let mut words = words("chacha20", 1, 100_000);
            for at in (500..words.len()).step_by(1000) {
                words[at] = change(words[at - distance]);
            }
            let found = finding_of_words("recent-copies", &words);
            let flaws = (DEFINITION.flaws)(&Default::default(), &found);
            assert!(flaws[0].words.ends_with(expected), "{}", flaws[0].words);
            assert!(found.log10_p() < -300.0);
        }
    }

    #[test]
    fn few_different_values_are_no_copies() {
        let words: Vec<u32> = words("chacha20", 1, 100_000).iter().map(|word| word >> 24).collect();
        assert_eq!(finding_of_words("recent-copies", &words).log10_p(), 0.0);
    }
}
