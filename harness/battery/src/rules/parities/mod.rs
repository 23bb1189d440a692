//! Is the xor of any two, three or four bits within a window of 256 biased? For a perfect source
//! none is.
//!
//! It catches generators that add and rotate too little, where the carries leave a trace. A search
//! proposes the bits, and only the windows that come after it give a p-value.

mod matrix;
mod search;

use anyhow::{Result, ensure};
use rngprobe_base::stats::binomial::Binomial;
use rngprobe_base::stats::multiplicity::corrected;
use rngprobe_base::text::numbers::{listed, percent_apart};
use serde::{Deserialize, Serialize};

use self::matrix::{BITS, Matrix};
use crate::framework::{
    BitTest, Context, Definition, Evidence, Extent, Finding, Flaw, Group, LOG10_REACH, Measure,
    Parameter, Params, StateVisitor, Test, fill, most_extreme, start_bit_tests,
};

pub const DEFINITION: Definition = Definition {
    name: "parities",
    group: Group::Rule,
    summary: "a biased xor of up to four nearby bits, found by search",
    parameters: &[
        Parameter::count(
            "windows",
            "the windows in a batch, a power of two",
            1 << 11,
            1 << 22,
            &["2^16"],
        ),
        Parameter::samples(
            "batches of windows; one in 32 is searched, and all test what was found",
        ),
    ],
    usual_numbers: 1 << 24,
    at_risk: "programs that combine the bits of nearby numbers",
    range: |_, finding| {
        let last = finding.curves.get("terms")?.x.last()?;
        Some(format!("over a range of {} numbers", last + 1.0))
    },
    evidence: Evidence::Flaw(flaw),
    check,
    start,
};

const SEARCHED_ONE_IN: u64 = 32;

/// Once so many are on trial, the weakest gives way.
const MOST_TRIALS: usize = 64;

fn flaw(_: &Params, finding: &Finding, name: &str) -> Option<Flaw> {
    let (share, width) = (finding.measures.get(name)?, finding.measures.get("bits")?.value);
    let terms = finding.curves.get("terms")?;
    let term = |(number, bit): (f64, Measure)| match number {
        0.0 => format!("bit {} of x[n]", bit.value),
        _ => format!("bit {} of x[n+{number}]", bit.value),
    };
    let ([seen, _], bits) =
        (percent_apart(share.value, 0.5), listed(&terms.points().map(term).collect::<Vec<_>>()));
    let what = if terms.x.len() == 1 { bits } else { format!("the xor of {bits}") };
    // An interval that fixes a bit is no longer than that bit's weight, as for any xor rule.
    let depths = || terms.y.iter().map(|bit| width - bit);
    let log10_chance = -depths().sum::<f64>() * std::f64::consts::LOG10_2;
    let log10_samples = libm::log10(25.0 / (2.0 * share.value - 1.0).powi(2)) - log10_chance;
    let extent = match Extent::of_depth(depths().fold(f64::MAX, f64::min) as u32) {
        Extent::Low => Extent::Low,
        _ if log10_samples > LOG10_REACH => Extent::Linearity,
        _ => Extent::Leading(depths().fold(0.0, f64::max) as u32),
    };
    // Only windows that follow one another were counted.
    let step = BITS / (width as usize).max(1);
    Flaw::new(
        format!("{what} is 1 in {seen} of the cases, not 50%, where n is a multiple of {step}"),
        extent,
    )
}

struct Parities {
    width: usize,
    matrix: Matrix,
    /// The numbers of up to 64 windows, which go into the matrix together.
    pending: Vec<u64>,
    batches: u64,
    trials: Vec<Trial>,
    /// How many have ever been on trial.
    proposed: usize,
}

#[derive(Serialize, Deserialize)]
struct Trial {
    /// Their places in the window.
    bits: Vec<usize>,
    windows: u64,
    ones: u64,
}

fn check(params: &Params) -> Result<()> {
    let windows = params.count("windows")?;
    ensure!(windows.is_power_of_two(), "windows={windows} is not a power of two");
    Ok(())
}

fn start(params: &Params, context: &Context) -> Result<Box<dyn Test>> {
    let width = context.resolution.bits().width as usize;
    let matrix = Matrix::new(BITS / width * width, params.count("windows")? as usize);
    let test = Parities {
        width,
        matrix,
        pending: Vec::new(),
        batches: 0,
        trials: Vec::new(),
        proposed: 0,
    };
    Ok(start_bit_tests([test], params, context))
}

impl Trial {
    fn judge(&self) -> Option<Measure> {
        Some(most_extreme(&[self.ones], Binomial { trials: self.windows, chance: 0.5 })?.1)
    }
}

impl Parities {
    fn finish_batch(&mut self) {
        for trial in &mut self.trials {
            trial.ones += self.matrix.ones(&trial.bits, self.matrix.windows());
            trial.windows += self.matrix.windows() as u64;
        }
        if self.batches.is_multiple_of(SEARCHED_ONE_IN) {
            let mut found = search::best(&self.matrix, self.width);
            found.retain(|bits| self.trials.iter().all(|trial| trial.bits != *bits));
            let strength = |trial: &Trial| {
                (2 * trial.ones).abs_diff(trial.windows) as f64 / (trial.windows as f64).sqrt()
            };
            self.trials.sort_by(|a, b| strength(b).total_cmp(&strength(a)));
            self.trials.truncate(MOST_TRIALS - found.len());
            self.proposed += found.len();
            self.trials.extend(found.into_iter().map(|bits| Trial { bits, windows: 0, ones: 0 }));
        }
        self.batches += 1;
        self.matrix.clear();
    }
}

impl BitTest for Parities {
    const MERGES: bool = false;

    fn sample_length(&self) -> u64 {
        (self.matrix.windows() * (BITS / self.width)) as u64
    }

    fn least_samples(&self) -> u64 {
        2
    }

    fn count(&mut self, mut values: &[u64]) {
        while fill(&mut self.pending, 64 * (BITS / self.width), &mut values) {
            self.matrix.add(&self.pending, self.width);
            self.pending.clear();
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
        visitor.keep("proposed", &mut self.proposed)
    }

    fn judge(&self, _samples: u64, finding: Finding) -> Finding {
        let judged = self.trials.iter().filter_map(|trial| Some((trial, trial.judge()?)));
        let worst =
            judged.min_by(|a, b| a.1.log10_p.unwrap_or(0.0).total_cmp(&b.1.log10_p.unwrap_or(0.0)));
        let Some((trial, share)) = worst else { return finding };
        let term =
            |place: &usize| (place / self.width, Measure::plain((place % self.width) as f64));
        finding
            .with("share", share.with_p(corrected(share.log10_p.unwrap_or(0.0), self.proposed)))
            .with("bits", Measure::plain(self.width as f64))
            .with_curve("terms", trial.bits.iter().map(term).collect())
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
    fn a_rule_that_only_the_search_saw_is_not_confirmed() {
        let mut words = words("chacha20", 1, 1 << 18);
        words[..1 << 16].chunks_mut(2).for_each(|pair| pair[1] = pair[1] & !1 | pair[0] & 1);
        assert!(finding_of_words("parities:windows=2^13", &words).log10_p() > -3.0);
    }
}
