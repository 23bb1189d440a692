//! Does some bit follow exactly from others nearby, by xor, or by xor and products of two or three?
//!
//! Each window gives a row of its bits and their products. A rule is a set of columns whose xor is the
//! same in every row, which elimination finds however many terms it has. The rule is then tried on
//! fresh windows. For a perfect source a polynomial of degree d is 0 in at most 1 - 2^-d of them.
//!
//! It catches lagged generators that rotate or accumulate, since the lowest bit of a sum is an xor,
//! and the carries of an addition, which are products.

mod elimination;
mod ladder;
mod rule;

use anyhow::Result;
use rngprobe_base::os::simd::Kernels;
use rngprobe_base::stats::binomial::Binomial;
use rngprobe_base::stats::multiplicity::{corrected, is_decisive};
use serde::{Deserialize, Serialize};

use self::ladder::Rung;
use self::rule::{Rule, RuleDetail};
use crate::framework::{
    BitTest, Context, Definition, Flaw, Group, Measure, Parameter, SelfCheck, StateVisitor, Test,
    TestDefinition, detail, fill, parameters, start_bit_tests,
};

pub(crate) const DEFINITION: Definition = Definition::of::<BitRulesParams>();

parameters! {
    /// The parameters of `bit-rules`.
    struct BitRulesParams {
        terms: u64 = Parameter::count(
            "terms",
            "the most bits and products in one search, whose time grows as the cube of this",
            1100,
            20_000,
            &["8300"],
        ),
        samples: Option<u64> = Parameter::samples("numbers"),
    }
}

detail! {
    /// What `bit-rules` finds.
    struct BitRulesDetail {
        /// The share of fresh windows in which the best rule held.
        held: Measure,
        /// How many searches have finished.
        searches: f64,
        /// None until a search has proposed one.
        rule: Option<RuleDetail>,
    }
}

impl TestDefinition for BitRulesParams {
    type Detail = BitRulesDetail;

    const NAME: &str = "bit-rules";
    const GROUP: Group = Group::Rule;
    const SUMMARY: &str =
        "an exact rule among any nearby bits and their products, found by elimination";
    const USUAL_NUMBERS: u64 = 1 << 26;
    const AT_RISK: &str = "programs that combine the bits of nearby numbers";

    const SELF_CHECK: SelfCheck = SelfCheck {
        cases: &["terms=2200"],
        rejects: "taus88",
        has_tallies: false,
        // A good generator has nothing proposed, and so p = 1.
        has_uniform_p: false,
        ..SelfCheck::USUAL
    };

    fn start(&self, context: &Context) -> Result<Box<dyn Test>> {
        let width = context.resolution.bits().width as usize;
        let ladder = ladder::up_to(self.terms as usize, width);
        let test = BitRules { ladder, width, kernels: context.kernels, state: State::default() };
        Ok(start_bit_tests([test], self.samples, context))
    }

    fn range(&self, detail: &BitRulesDetail) -> Option<String> {
        Some(format!("over a range of {} numbers", detail.rule.as_ref()?.span()))
    }

    fn flaws(&self, detail: &BitRulesDetail) -> Vec<Flaw> {
        detail.rule.iter().map(|rule| rule.flaw(detail.held.value)).collect()
    }
}

/// With so many more rows than columns, chance hardly ever gives a rule.
const SPARE_ROWS: usize = 64;

/// The fresh windows of a trial. A rule of degree 3 that holds in all has p = 1e-29.
const FRESH_WINDOWS: u64 = 512;

/// A rule is also tried at each of so many later numbers, in this many of the fresh windows, to learn at
/// which n it holds.
const SHIFTS: usize = 128;
const SHIFTED_WINDOWS: u64 = 48;

struct BitRules {
    ladder: Vec<Rung>,
    width: usize,
    kernels: Kernels,
    state: State,
}

#[derive(Default, Serialize, Deserialize)]
struct State {
    /// The rung that is being searched, and so the number of those that are done.
    rung: usize,
    /// The numbers to pass over before the next window begins.
    skip: u64,
    window: Vec<u64>,
    /// The chosen bits of each window so far.
    rows: Vec<u64>,
    under_way: Option<Trial>,
    best: Option<Trial>,
    proposed: usize,
}

#[derive(Serialize, Deserialize)]
struct Trial {
    rule: Rule,
    windows: u64,
    held: u64,
    /// Whether it has always held so many numbers further on.
    holds_at: Vec<bool>,
}

impl Trial {
    fn add(&mut self, window: &[u64]) {
        self.held += u64::from(self.rule.holds_in(window));
        if self.windows < SHIFTED_WINDOWS {
            for (shift, holds) in self.holds_at.iter_mut().enumerate().skip(1) {
                *holds = *holds && self.rule.holds_in(&window[shift..]);
            }
        }
        self.windows += 1;
    }

    fn log10_p(&self) -> f64 {
        let chance = 1.0 - libm::exp2(-(self.rule.degree() as f64));
        Binomial { trials: self.windows, chance }.upper(self.held)
    }
}

impl BitRules {
    /// Adds the window to the rung's rows, and searches them once there are enough.
    fn search(&mut self) {
        let (rung, state) = (&self.ladder[self.state.rung], &mut self.state);
        rung.add_row(&state.window, &mut state.rows);
        if state.rows.len() < (rung.columns() + SPARE_ROWS) * rung.words_in_a_row() {
            return;
        }
        let mut matrix = rung.with_products(&std::mem::take(&mut state.rows));
        match elimination::first_dependency(&mut matrix, self.kernels) {
            Some(columns) => {
                let (rule, holds_at) = (rung.rule(&columns), vec![true; SHIFTS]);
                state.under_way = Some(Trial { rule, windows: 0, held: 0, holds_at });
                state.proposed += 1;
            }
            None => state.rung += 1,
        }
    }

    fn try_rule(&mut self, mut trial: Trial) {
        let state = &mut self.state;
        trial.add(&state.window);
        if trial.windows < FRESH_WINDOWS {
            state.under_way = Some(trial);
            return;
        }
        // One rule is enough to name the flaw.
        state.rung =
            if is_decisive(trial.log10_p() + 10.0) { self.ladder.len() } else { state.rung + 1 };
        if state.best.as_ref().is_none_or(|best| trial.log10_p() < best.log10_p()) {
            state.best = Some(trial);
        }
    }
}

impl BitTest for BitRules {
    type Detail = BitRulesDetail;

    const MERGES: bool = false;

    fn least_samples(&self) -> u64 {
        let first = &self.ladder[0];
        ((first.columns() + SPARE_ROWS) * first.step + FRESH_WINDOWS as usize * first.numbers)
            as u64
    }

    fn count(&mut self, mut values: &[u64]) {
        while let Some(&Rung { numbers, step, .. }) = self.ladder.get(self.state.rung) {
            let state = &mut self.state;
            let skipped = state.skip.min(values.len() as u64);
            (values, state.skip) = (&values[skipped as usize..], state.skip - skipped);
            let length = if state.under_way.is_some() { numbers + SHIFTS } else { numbers };
            if state.skip > 0 || !fill(&mut state.window, length, &mut values) {
                return;
            }
            match state.under_way.take() {
                Some(trial) => self.try_rule(trial),
                None => self.search(),
            }
            // The windows of a search may overlap. Those of a trial must not, and must keep their phase.
            let state = &mut self.state;
            let advance =
                if state.under_way.is_some() { numbers.next_multiple_of(step) } else { step };
            state.skip = advance.saturating_sub(state.window.len()) as u64;
            state.window.drain(..advance.min(state.window.len()));
        }
    }

    fn visit_state(&mut self, visitor: &mut StateVisitor) -> Result<()> {
        visitor.keep("search", &mut self.state)
    }

    fn judge(&self, _samples: u64) -> BitRulesDetail {
        let State { rung, under_way, best, proposed, .. } = &self.state;
        let searches = *rung as f64;
        let tried = under_way.iter().chain(best).filter(|trial| trial.windows >= SHIFTED_WINDOWS);
        let Some(trial) = tried.min_by(|a, b| a.log10_p().total_cmp(&b.log10_p())) else {
            return BitRulesDetail { held: Measure::plain(0.0).with_p(0.0), searches, rule: None };
        };
        let share = Measure::plain(trial.held as f64 / trial.windows as f64);
        BitRulesDetail {
            held: share.with_p(corrected(trial.log10_p(), *proposed)),
            searches,
            rule: Some(trial.rule.detail(self.width, &trial.holds_at)),
        }
    }
}

#[cfg(test)]
mod tests {
    use rngprobe_testing::words;

    use super::DEFINITION;
    use crate::TestSpec;
    use crate::testing::finding_of_words;

    fn flaw_of(test: &str, words: &[u32]) -> String {
        let found = finding_of_words(test, words);
        assert!(found.log10_p() < -25.0, "{found:?}");
        let params = TestSpec::parse(test).unwrap().remove(0).params;
        (DEFINITION.flaws)(&params, &found).remove(0).words
    }

    /// The lowest bit of a sum has no carry.
    #[test]
    fn the_rule_of_a_lagged_generator_that_rotates_is_written_down() {
        let mut words = words("chacha20", 1, 17);
        for n in 17..100_000 {
            words.push(words[n - 17].rotate_right(9).wrapping_add(words[n - 5].rotate_right(13)));
        }
        assert_eq!(
            flaw_of("bit-rules:terms=1100", &words),
            "the xor of bit 9 of x[n], bit 13 of x[n+12] and bit 0 of x[n+17] is always 0"
        );
    }

    #[test]
    fn a_product_of_two_bits_is_found_with_its_period() {
        let mut words = words("chacha20", 1, 200_000);
        for pair in words.chunks_mut(2) {
            pair[1] = pair[1] & !(1 << 20) | (pair[0] >> 3 & pair[0] >> 30 & 1) << 20;
        }
        let flaw = flaw_of("bit-rules:terms=2200", &words);
        let rule = "(bit 3 of x[n] and bit 30 of x[n]) and bit 20 of x[n+1] is always 0";
        assert_eq!(flaw, format!("the xor of {rule}, for 1 of every 2 values of n"));
    }

    /// Each block of 37 is made forwards and handed out backwards, so no rule holds at every n.
    #[test]
    fn a_rule_that_holds_at_some_places_of_a_block_is_found() {
        let (mut state, mut words) = (words("chacha20", 1, 37), Vec::new());
        while words.len() < 1 << 24 {
            for at in 0..37 {
                state[at] =
                    state[at].rotate_right(7).wrapping_add(state[(at + 13) % 37].rotate_right(18));
            }
            words.extend(state.iter().rev());
        }
        assert!(flaw_of("bit-rules:terms=4200", &words).ends_with("of every 37 values of n"));
    }
}
