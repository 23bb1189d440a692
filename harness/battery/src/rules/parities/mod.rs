//! Is the xor of any two, three or four bits within a window of 256 biased? For a perfect source
//! none is.
//!
//! It catches generators that add and rotate too little, where the carries leave a trace. A search
//! proposes the bits, and only the windows that come after it give a p-value.

mod matrix;
mod phases;
mod screen;
mod search;

use anyhow::{Result, ensure};
use rngprobe_base::os::simd::Kernels;
use rngprobe_base::stats::binomial::Binomial;
use rngprobe_base::stats::multiplicity::corrected;
use serde::{Deserialize, Serialize};

use self::matrix::{BITS, Matrix};
use self::phases::PhaseCounts;
use self::search::{STEPS, Search};
use crate::framework::bits::xor_terms::xor_flaw;
use crate::framework::{
    BitTest, Context, Curve, Definition, Flaw, Group, Measure, Parameter, SelfCheck, StateVisitor,
    Test, TestDefinition, detail, fill, most_extreme, parameters, start_bit_tests,
};

pub(crate) const DEFINITION: Definition = Definition::of::<ParitiesParams>();

parameters! {
    /// The parameters of `parities`.
    struct ParitiesParams {
        windows: u64 = Parameter::count(
            "windows",
            "the windows in a batch, a power of two",
            1 << 11,
            1 << 22,
            &["2^16"],
        ),
        samples: Option<u64> = Parameter::samples(
            "batches of windows; one in 32 is searched, and all test what was found",
        ),
    }
}

detail! {
    /// What `parities` finds.
    struct ParitiesDetail {
        /// How often the least likely xor is 1.
        share: Measure,
        /// The width of the source.
        bits: f64,
        /// Each term of that xor: the number within the window, and its bit.
        terms: Curve,
        /// How often that xor is 1 if it begins at each number of the window, once it is suspect.
        phases: Option<Curve>,
    }
}

impl TestDefinition for ParitiesParams {
    type Detail = ParitiesDetail;

    const NAME: &str = "parities";
    const GROUP: Group = Group::Rule;
    const SUMMARY: &str = "a biased xor of up to four nearby bits, found by search";
    const USUAL_NUMBERS: u64 = 1 << 24;
    const AT_RISK: &str = "programs that combine the bits of nearby numbers";

    const SELF_CHECK: SelfCheck = SelfCheck {
        cases: &["windows=2^11,samples=3"],
        rejects: "drand48",
        has_tallies: false,
        ..SelfCheck::USUAL
    };

    fn check(&self) -> Result<()> {
        let windows = self.windows;
        ensure!(windows.is_power_of_two(), "windows={windows} is not a power of two");
        Ok(())
    }

    fn start(&self, context: &Context) -> Result<Box<dyn Test>> {
        let width = context.resolution.bits().width as usize;
        let matrix = Matrix::new(BITS / width * width, self.windows as usize);
        let test = Parities {
            width,
            kernels: context.kernels,
            matrix,
            pending: Vec::new(),
            batches: 0,
            trials: Vec::new(),
            proposed: 0,
            searched: None,
            search: None,
        };
        Ok(start_bit_tests([test], self.samples, context))
    }

    fn range(&self, detail: &ParitiesDetail) -> Option<String> {
        Some(format!("over a range of {} numbers", detail.terms.x.last()? + 1.0))
    }

    fn flaws(&self, detail: &ParitiesDetail) -> Vec<Flaw> {
        vec![flaw(detail)]
    }
}

const SEARCHED_ONE_IN: u64 = 32;

/// Once so many are on trial, the weakest gives way.
const MOST_TRIALS: usize = 64;

/// An xor whose own p-value is below this is counted at the other phases of the window too.
const LOG10_WORTH_PHASES: f64 = -6.0;

fn flaw(detail: &ParitiesDetail) -> Flaw {
    let ParitiesDetail { share, bits: width, terms, phases } = detail;
    let step = BITS / (*width as usize).max(1);
    let place = match phases {
        Some(phases) => phases::in_words(phases, share.value),
        None => format!(", at least where n is a multiple of {step}"),
    };
    xor_flaw(terms, *width, share.value, &place)
}

struct Parities {
    width: usize,
    kernels: Kernels,
    matrix: Matrix,
    /// The numbers of the windows that will go into the matrix together.
    pending: Vec<u64>,
    batches: u64,
    trials: Vec<Trial>,
    /// How many have ever been on trial.
    proposed: usize,
    /// The batch before, if it is being searched while this one comes.
    searched: Option<Matrix>,
    /// How far that search has got. A checkpoint leaves this out, and it is then begun again.
    search: Option<Search>,
}

#[derive(Serialize, Deserialize)]
struct Trial {
    /// Their places in the window.
    bits: Vec<usize>,
    windows: u64,
    ones: u64,
    #[serde(default)]
    phases: PhaseCounts,
}

impl Trial {
    fn judge(&self) -> Option<Measure> {
        Some(most_extreme(&[self.ones], Binomial { trials: self.windows, chance: 0.5 })?.1)
    }
}

impl Parities {
    /// Takes the search as far through its steps as this batch is through its windows.
    fn keep_searching(&mut self) {
        let Some(searched) = &self.searched else { return };
        let steps = STEPS * self.matrix.filled() / self.matrix.windows();
        self.search
            .get_or_insert_with(|| Search::new(searched, self.width, self.kernels))
            .advance(searched, steps);
    }

    fn put_on_trial(&mut self, mut found: Vec<Vec<usize>>) {
        found.retain(|bits| self.trials.iter().all(|trial| trial.bits != *bits));
        let strength = |trial: &Trial| {
            (2 * trial.ones).abs_diff(trial.windows) as f64 / (trial.windows as f64).sqrt()
        };
        self.trials.sort_by(|a, b| strength(b).total_cmp(&strength(a)));
        self.trials.truncate(MOST_TRIALS - found.len());
        self.proposed += found.len();
        for bits in found {
            self.trials.push(Trial { bits, windows: 0, ones: 0, phases: PhaseCounts::default() });
        }
    }

    fn finish_batch(&mut self) {
        if let (Some(searched), Some(search)) = (self.searched.take(), self.search.take()) {
            self.put_on_trial(search.finish(&searched));
        }
        for trial in &mut self.trials {
            trial.ones += self.matrix.ones(&trial.bits, self.matrix.windows());
            trial.windows += self.matrix.windows() as u64;
            if trial.judge().is_some_and(|share| share.log10_p < Some(LOG10_WORTH_PHASES)) {
                trial.phases.add(&self.matrix, &trial.bits, self.width);
            }
        }
        if self.batches.is_multiple_of(SEARCHED_ONE_IN) {
            self.searched = Some(self.matrix.clone());
        }
        self.batches += 1;
        self.matrix.clear();
    }
}

impl BitTest for Parities {
    type Detail = Option<ParitiesDetail>;

    const MERGES: bool = false;

    fn sample_length(&self) -> u64 {
        (self.matrix.windows() * (BITS / self.width)) as u64
    }

    fn least_samples(&self) -> u64 {
        2
    }

    fn count(&mut self, mut values: &[u64]) {
        let numbers = BITS / self.width;
        while fill(&mut self.pending, self.matrix.next_windows() * numbers, &mut values) {
            self.matrix.add(&self.pending, self.width);
            self.pending.clear();
            self.keep_searching();
            if self.matrix.is_full() {
                self.finish_batch();
            }
        }
    }

    fn visit_state(&mut self, visitor: &mut StateVisitor) -> Result<()> {
        visitor.keep("matrix", &mut self.matrix)?;
        visitor.keep("pending", &mut self.pending)?;
        visitor.keep("batches", &mut self.batches)?;
        visitor.keep("trials", &mut self.trials)?;
        visitor.keep("proposed", &mut self.proposed)?;
        if visitor.has("searched") { visitor.keep("searched", &mut self.searched) } else { Ok(()) }
    }

    fn judge(&self, _samples: u64) -> Option<ParitiesDetail> {
        let judged = self.trials.iter().filter_map(|trial| Some((trial, trial.judge()?)));
        let worst =
            judged.min_by(|a, b| a.1.log10_p.unwrap_or(0.0).total_cmp(&b.1.log10_p.unwrap_or(0.0)));
        let (trial, share) = worst?;
        let term =
            |place: &usize| (place / self.width, Measure::plain((place % self.width) as f64));
        Some(ParitiesDetail {
            share: share.with_p(corrected(share.log10_p.unwrap_or(0.0), self.proposed)),
            bits: self.width as f64,
            terms: trial.bits.iter().map(term).collect(),
            phases: trial.phases.shares(),
        })
    }
}

#[cfg(test)]
mod tests {
    use rngprobe_testing::words;

    use crate::testing::finding_of_words;

    /// The rule is forced in one window of five, so the xor is 1 in two of five.
    #[test]
    fn a_planted_rule_of_two_three_or_four_bits_is_written_down() {
        for terms in [
            &[(0, 31), (7, 0)][..],
            &[(0, 4), (0, 9), (3, 17)],
            &[(0, 30), (2, 5), (5, 5), (6, 31)],
        ] {
            let mut words = words("chacha20", 1, 1 << 20);
            for window in words.chunks_mut(8).step_by(5) {
                let xor =
                    terms.iter().fold(0, |xor, &(number, bit)| xor ^ window[number] >> bit & 1);
                window[0] ^= xor << terms[0].1;
            }
            let found = finding_of_words("parities", &words);
            let written = found.curves["terms"]
                .points()
                .map(|(number, bit)| (number as usize, bit.value as u32));
            assert!(written.eq(terms.iter().copied()), "{found:?}");
            assert!((found.measures["share"].value - 0.4).abs() < 0.01);
        }
    }

    #[test]
    fn a_finding_has_its_own_period_and_not_that_of_the_window() {
        for (period, ending) in [(1, "is always 0"), (2, "multiple of 2"), (4, "multiple of 4")] {
            let mut words = words("chacha20", 1, 1 << 17);
            for n in (0..words.len() - 5).step_by(period) {
                words[n + 5] = words[n + 5] & !(1 << 9) | (words[n] >> 30 & 1) << 9;
            }
            let found = finding_of_words("parities:windows=2^11,samples=7", &words);
            let params = crate::TestSpec::parse("parities").unwrap().remove(0).params;
            let words = &(super::DEFINITION.flaws)(&params, &found)[0].words;
            assert!(words.ends_with(ending), "{words}");
        }
    }

    #[test]
    fn a_rule_that_only_the_search_saw_is_not_confirmed() {
        let mut words = words("chacha20", 1, 1 << 18);
        words[..1 << 16].chunks_mut(2).for_each(|pair| pair[1] = pair[1] & !1 | pair[0] & 1);
        assert!(finding_of_words("parities:windows=2^13", &words).log10_p() > -3.0);
    }
}
